//! What an analysis found, held once and shown as text, JSON or a page.

mod axis;
mod drawing;
pub(crate) mod format;
mod page;
mod plot;
mod text;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::base::diagnostic::Diagnostic;
use crate::results::estimate::Interval;
pub(crate) use axis::Axis;
pub(crate) use plot::{HeatMap, Plot, Style};

/// What an analysis found. It displays as tables, and serialises to the object that `--json` prints.
pub struct Findings {
    title: String,
    sections: Vec<Section>,
    assumptions: Vec<String>,
    warnings: Vec<Diagnostic>,
    values: Map<String, Value>,
}

#[derive(Default)]
struct Section {
    heading: String,
    /// Whether it is a part of the last section that is not.
    is_part: bool,
    is_page_only: bool,
    blocks: Vec<Block>,
}

enum Block {
    Text(String),
    Figures(Vec<Figure>),
    Table(Table),
    Plot(Plot),
    Code(String),
}

/// A headline value.
#[derive(Serialize)]
pub(crate) struct Figure {
    label: String,
    value: String,
    note: String,
}

#[derive(Default)]
pub(crate) struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// How many columns, from the left, hold names and not numbers.
    names: usize,
    /// Present where it can be sorted and searched: the name of its CSV file.
    list: Option<&'static str>,
    /// The column of percentages that is drawn as bars.
    bars: Option<usize>,
}

impl Figure {
    pub fn new(label: &str, value: String, note: impl Into<String>) -> Self {
        Self { label: label.to_owned(), value, note: note.into() }
    }

    pub fn of(
        label: &str,
        interval: Interval,
        confidence: f64,
        show: impl Fn(f64) -> String,
    ) -> Self {
        let [value, limits] = format::with_limits(interval, show);
        let note = format!("{} interval {limits}", format::level(confidence));
        Self::new(label, value, if interval.is_exact() { String::new() } else { note })
    }

    /// A time to failure. Where none was seen, its lower limit is all that is known.
    pub fn of_time(
        label: &str,
        time: Interval,
        confidence: f64,
        show: impl Fn(f64) -> String,
    ) -> Self {
        match time.estimate {
            f64::INFINITY if time.low.is_finite() => {
                let level = format::level(confidence);
                let note = format!("no failure was seen; the lower end of a {level} interval");
                Self::new(label, format!("over {}", show(time.low)), note)
            }
            f64::INFINITY => Self::new(label, show(time.estimate), "it need never fail"),
            _ => Self::of(label, time, confidence, show),
        }
    }

    /// The same, for results that may have latent faults. If those are all that they have, a time
    /// from the failures alone would be false comfort. Returns the limits that hold, too.
    pub fn of_time_with_latent(
        label: &str,
        [time, with_latent]: [Interval; 2],
        confidence: f64,
        show: impl Fn(f64) -> String,
    ) -> (Self, Interval) {
        if time.estimate.is_finite() || !with_latent.estimate.is_finite() {
            return (Self::of_time(label, time, confidence, show), time);
        }
        let note = format!(
            "no fault failed, but if the latent ones do, it is {}",
            show(with_latent.estimate)
        );
        (Self::new(label, "unknown".to_owned(), note), Interval { low: with_latent.low, ..time })
    }

    /// Gives it a note, unless it has one.
    pub fn or_note(self, note: &str) -> Self {
        Self { note: if self.note.is_empty() { note.to_owned() } else { self.note }, ..self }
    }
}

impl Table {
    pub fn new<S: ToString>(header: &[S], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let header = header.iter().map(S::to_string).collect();
        Self { header, rows: rows.into_iter().collect(), names: 1, ..Self::default() }
    }

    pub fn with_names(self, names: usize) -> Self {
        Self { names, ..self }
    }

    /// Makes it a long list, of which the first rows are shown and all can be searched.
    pub fn listed_as(self, name: &'static str) -> Self {
        Self { list: Some(name), ..self }
    }

    pub fn with_bars(self, column: &str) -> Self {
        Self { bars: self.header.iter().position(|heading| heading == column), ..self }
    }

    fn drop_empty_columns(&mut self) {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| ["", format::NONE].contains(&row[column].as_str())) {
                self.header.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
                self.names -= usize::from(column < self.names);
                let kept = self.bars.filter(|&bars| bars != column);
                self.bars = kept.map(|bars| bars - usize::from(column < bars));
            }
        }
    }
}

impl Findings {
    /// Reasons not to take the figures at their face value.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            sections: vec![Section::default()],
            assumptions: Vec::new(),
            warnings: Vec::new(),
            values: Map::new(),
        }
    }

    pub(crate) fn section(&mut self, heading: impl Into<String>) {
        self.sections.push(Section { heading: heading.into(), ..Section::default() });
    }

    /// Makes the current section a part of the one before.
    pub(crate) fn nest(&mut self) {
        self.current().is_part = true;
    }

    /// Keeps the current section out of the text.
    pub(crate) fn only_on_page(&mut self) {
        self.current().is_page_only = true;
    }

    pub(crate) fn text(&mut self, text: impl Into<String>) {
        self.current().blocks.push(Block::Text(text.into()));
    }

    pub(crate) fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) {
        self.current().blocks.push(Block::Figures(figures.into_iter().collect()));
    }

    /// Puts figures above all the sections.
    pub(crate) fn headline(&mut self, figures: Vec<Figure>) {
        self.sections[0].blocks.insert(0, Block::Figures(figures));
    }

    /// Columns with nothing in them are left out, and so is a table without rows.
    pub(crate) fn table(&mut self, mut table: Table) {
        if !table.rows.is_empty() {
            table.drop_empty_columns();
            self.current().blocks.push(Block::Table(table));
        }
    }

    pub(crate) fn plot(&mut self, plot: Plot) {
        self.current().blocks.push(Block::Plot(plot));
    }

    pub(crate) fn code(&mut self, code: String) {
        self.current().blocks.push(Block::Code(code));
    }

    pub(crate) fn assume(&mut self, assumption: impl Into<String>) {
        let assumption = assumption.into();
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    pub(crate) fn warn(&mut self, warning: Diagnostic) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Adds a field to the JSON. An unbounded value becomes null.
    pub(crate) fn set(&mut self, key: &str, value: impl Serialize) {
        self.values.insert(key.to_owned(), serde_json::to_value(value).expect("keys are text"));
    }

    fn current(&mut self) -> &mut Section {
        self.sections.last_mut().expect("there is always one")
    }
}

impl Serialize for Findings {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let warnings = self.warnings.iter().map(Diagnostic::message).collect();
        let notes = [("assumptions", self.assumptions.clone().into()), ("warnings", warnings)];
        let values = self.values.iter().map(|(key, value)| (key.as_str(), value));
        serializer.collect_map(values.chain(notes.iter().map(|(key, value)| (*key, value))))
    }
}
