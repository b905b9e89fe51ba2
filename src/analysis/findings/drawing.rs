//! A plot's shapes, placed in percent of its area.
//!
//! The shapes stretch with the page while the text keeps its size, so one drawing serves a phone,
//! a desk and a printer.

use std::fmt::Write;

use serde::Serialize;

use super::axis::{Scale, Tick};
use super::plot::{HeatMap, Plot, Series, Style};
use crate::results::estimate::Interval;

const SHADES: usize = 8;
/// A heat map with no more rows than this has a name beside each.
const NAMED_ROWS: usize = 48;
const LETTERS_OF_A_NAME: usize = 15;

#[derive(Serialize)]
pub(super) struct Drawing<'a> {
    title: &'a str,
    x_label: &'a str,
    y_label: &'a str,
    /// In pixels.
    height: usize,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    marks: Vec<Tick>,
    /// Names inside the area, for a plot of ranges.
    rows: Vec<Tick>,
    series: Vec<Shapes<'a>>,
    heat_map: Option<Shading<'a>>,
}

#[derive(Serialize)]
struct Shapes<'a> {
    name: &'a str,
    style: Style,
    /// SVG paths.
    stroke: String,
    fill: String,
    dots: Vec<(f64, f64)>,
}

#[derive(Serialize)]
struct Shading<'a> {
    columns: usize,
    names: &'a [String],
    /// The cells without faults, those without failures, and then those of each shade.
    paths: Vec<String>,
    has_gaps: bool,
}

impl Plot {
    pub(super) fn drawing(&self) -> Drawing<'_> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let ends = |interval: &Interval| [interval.estimate, interval.low, interval.high];
        let map_ends = self.heat_map.iter().flat_map(|map| [0.0, map.width]);
        let marks = self.marks.iter().map(|mark| mark.0);
        let x = self.x.fit(points().flat_map(|(x, _)| ends(x)).chain(map_ends).chain(marks));
        let whole = (!self.rows.is_empty()).then_some(1.0);
        let y = self.y.fit(points().flat_map(|(_, y)| ends(y)).chain(whole));
        let row = |(row, name): (usize, &String)| Tick {
            at: 100.0 - 100.0 * (row as f64 + 0.42) / self.rows.len() as f64,
            label: name.clone(),
        };
        let mark = |(at, name): &(f64, String)| Tick { at: x.place(*at), label: name.clone() };
        let series = self.series.iter().map(|series| self.shapes(series, &x, &y)).collect();
        let (height, y_ticks) = match &self.heat_map {
            Some(map) => ((map.names.len() * 13).clamp(60, 13 * NAMED_ROWS), row_names(map)),
            None if self.rows.is_empty() => (250, y.ticks),
            None => (44 * self.rows.len(), Vec::new()),
        };
        Drawing {
            title: &self.title,
            x_label: &self.x.label,
            y_label: &self.y.label,
            height,
            marks: self.marks.iter().map(mark).collect(),
            x_ticks: x.ticks,
            y_ticks,
            rows: self.rows.iter().enumerate().map(row).collect(),
            series,
            heat_map: self.heat_map.as_ref().map(shading),
        }
    }

    fn shapes<'a>(&self, series: &'a Series, x: &Scale, y: &Scale) -> Shapes<'a> {
        let (mut stroke, mut fill, mut dots) = (String::new(), String::new(), Vec::new());
        let down = |value| ((100.0 - y.place(value)) * 100.0).round() / 100.0;
        let at = |across, up| format!("{} {}", x.place(across), down(up));
        let shown = series.points.iter().filter(|(x, _)| self.x.shows(x.estimate) || !x.is_exact());
        match series.style {
            Style::Line | Style::Dashed => {
                let line = shown.clone().filter(|(_, y)| self.y.shows(y.estimate));
                let line: Vec<_> = line.map(|(x, y)| at(x.estimate, y.estimate)).collect();
                stroke = if line.is_empty() { stroke } else { format!("M{}", line.join("L")) };
                if shown.clone().any(|(_, y)| !y.is_exact()) {
                    let over = shown.clone().map(|(x, y)| at(x.estimate, y.high));
                    let under = shown.rev().map(|(x, y)| at(x.estimate, y.low));
                    fill = format!("M{}Z", over.chain(under).collect::<Vec<_>>().join("L"));
                }
            }
            Style::Points => {
                for (across, up) in shown {
                    let ends = [at(across.low, up.low), at(across.high, up.high)];
                    _ = write!(stroke, "M{}", ends.join("L"));
                    let has_place = self.x.shows(across.estimate) && self.y.shows(up.estimate);
                    dots.extend(has_place.then(|| (x.place(across.estimate), down(up.estimate))));
                }
            }
            Style::Bars => {
                for (across, up) in shown.filter(|(_, up)| up.estimate > 0.0) {
                    let (right, top) = (x.place(across.high), down(up.estimate));
                    _ = write!(fill, "M{} 100V{top}H{right}V100Z", x.place(across.low));
                }
            }
        }
        Shapes { name: &series.name, style: series.style, stroke, fill, dots }
    }
}

/// The ends of the names tell them apart best.
fn row_names(map: &HeatMap) -> Vec<Tick> {
    let rows = map.names.len();
    let tick = |(row, name): (usize, &String)| {
        let name = name.split(" … ").next().unwrap_or_default();
        let cut = name.chars().count().saturating_sub(LETTERS_OF_A_NAME);
        let end: String = name.chars().skip(cut + usize::from(cut > 0)).collect();
        let at = 100.0 - 100.0 * (row as f64 + 0.5) / rows as f64;
        Tick { at, label: if cut > 0 { format!("…{end}") } else { end } }
    };
    map.names.iter().enumerate().step_by(rows.div_ceil(NAMED_ROWS).max(1)).map(tick).collect()
}

fn shading(map: &HeatMap) -> Shading<'_> {
    let shade = |share: &Option<f64>| {
        share.map_or(0, |share| 1 + ((share * SHADES as f64).ceil() as usize).min(SHADES))
    };
    let mut paths = vec![String::new(); SHADES + 2];
    for (row, shares) in map.shares.iter().enumerate() {
        let mut column = 0;
        for alike in shares.chunk_by(|one, other| shade(one) == shade(other)) {
            _ = write!(paths[shade(&alike[0])], "M{column} {row}h{0}v1h-{0}z", alike.len());
            column += alike.len();
        }
    }
    let columns = map.shares.first().map_or(1, Vec::len);
    Shading { columns, names: &map.names, has_gaps: !paths[0].is_empty(), paths }
}
