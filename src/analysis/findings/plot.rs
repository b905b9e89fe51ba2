//! What a plot shows.

use super::Axis;
use crate::results::estimate::Interval;

pub(crate) struct Plot {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
    /// Named places along x.
    pub(super) marks: Vec<(f64, String)>,
    /// Names for the rows of a plot of ranges, from the top.
    pub(super) rows: Vec<String>,
    pub(super) heat_map: Option<HeatMap>,
}

pub(super) struct Series {
    pub name: String,
    pub style: Style,
    pub points: Vec<(Interval, Interval)>,
}

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Style {
    /// With a band for its intervals.
    Line,
    Dashed,
    /// With a whisker for each interval.
    Points,
    /// Each as wide as its interval along x.
    Bars,
}

/// Shares from 0 to 1, in rows from the top. A cell without one had no faults.
pub(crate) struct HeatMap {
    pub names: Vec<String>,
    pub shares: Vec<Vec<Option<f64>>>,
    /// Where the last column ends along x.
    pub width: f64,
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        let (series, marks, rows) = Default::default();
        Self { title: title.into(), x, y, series, marks, rows, heat_map: None }
    }

    /// Named estimates and their intervals, one below the other.
    pub fn ranges(
        title: &str,
        x: Axis,
        rows: impl IntoIterator<Item = (String, Interval)>,
    ) -> Self {
        let (rows, intervals): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let height = |row: usize| 1.0 - (row as f64 + 0.72) / rows.len() as f64;
        let points = intervals.into_iter().enumerate().map(|(row, x)| (x, height(row)));
        let plot = Self::new(title, x, Axis::linear("")).with("", Style::Points, points);
        Self { rows, ..plot }
    }

    pub fn heat_map(title: &str, x: Axis, y: Axis, map: HeatMap) -> Self {
        Self { heat_map: Some(map), ..Self::new(title, x.tight(), y) }
    }

    /// Adds a series, unless it is empty.
    pub fn with<X: Into<Interval>, Y: Into<Interval>>(
        mut self,
        name: &str,
        style: Style,
        points: impl IntoIterator<Item = (X, Y)>,
    ) -> Self {
        let points: Vec<_> = points.into_iter().map(|(x, y)| (x.into(), y.into())).collect();
        if !points.is_empty() {
            self.series.push(Series { name: name.to_owned(), style, points });
        }
        self
    }

    /// Adds bars, each from its first value along x to its second.
    pub fn with_bars(self, name: &str, bars: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let bar = |(low, high, y)| (Interval { estimate: high, low, high }, y);
        self.with(name, Style::Bars, bars.into_iter().map(bar))
    }

    pub fn marking(mut self, name: &str, x: Option<f64>) -> Self {
        self.marks.extend(x.filter(|&x| self.x.shows(x)).map(|x| (x, name.to_owned())));
        self
    }
}
