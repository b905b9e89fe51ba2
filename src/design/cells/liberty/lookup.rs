//! Liberty's tables of times, with their templates and units.

use super::syntax::Group;
use crate::base::diagnostic::{Diagnostic, Location, Result, counted, error};
use crate::base::input::Source;
use crate::base::time_units::femtoseconds_in;

/// A time by slews and loads.
pub(crate) struct Lookup {
    axes: Vec<(Variable, Vec<f64>)>,
    /// The last axis runs fastest.
    values: Vec<f64>,
}

/// Where to look a time up.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    /// Of the input, or of the clock.
    pub slew: f64,
    pub load: f64,
    /// Of the pin that has a setup or a hold time.
    pub data_slew: f64,
}

#[derive(Clone, Copy)]
enum Variable {
    Slew,
    Load,
    DataSlew,
    /// Another pin's load, which is taken at its lightest.
    Other,
}

/// Reads one library's tables.
pub(super) struct Tables<'a> {
    source: &'a Source,
    library: &'a Group<'a>,
    femtoseconds: f64,
    femtofarads: f64,
}

impl Lookup {
    /// Linear in each variable, and beyond the table's edges too.
    pub fn at(&self, point: Point) -> f64 {
        interpolate(&self.axes, &self.values, point)
    }
}

fn interpolate(axes: &[(Variable, Vec<f64>)], values: &[f64], point: Point) -> f64 {
    let Some(((variable, index), inner)) = axes.split_first() else { return values[0] };
    let row = |row: usize| {
        interpolate(
            inner,
            &values[row * values.len() / index.len()..][..values.len() / index.len()],
            point,
        )
    };
    let wanted = match variable {
        _ if index.len() == 1 => return row(0),
        Variable::Slew => point.slew,
        Variable::Load => point.load,
        Variable::DataSlew => point.data_slew,
        Variable::Other => return row(0),
    };
    let high = index.partition_point(|&own| own < wanted).clamp(1, index.len() - 1);
    let share = (wanted - index[high - 1]) / (index[high] - index[high - 1]);
    row(high - 1) * (1.0 - share) + row(high) * share
}

impl<'a> Tables<'a> {
    pub fn new(source: &'a Source, library: &'a Group<'a>) -> Result<Self> {
        let mut tables = Self { source, library, femtoseconds: 1e6, femtofarads: 1e3 };
        if let Some(text) = library.attribute("time_unit") {
            let number = text.trim_end_matches(char::is_alphabetic);
            let unit = femtoseconds_in(&text[number.len()..]);
            let unit = unit.ok_or_else(|| tables.wrong(text, "this is not a unit of time"))?;
            tables.femtoseconds = tables.number(number.trim())? * unit;
        }
        if let Some(unit) = library.groups(&["capacitive_load_unit"]).next() {
            tables.femtofarads = match unit.arguments[..] {
                [number, unit] if unit.eq_ignore_ascii_case("pf") => tables.number(number)? * 1e3,
                [number, unit] if unit.eq_ignore_ascii_case("ff") => tables.number(number)?,
                _ => return Err(tables.wrong(unit.kind, "this is not a number and `pf` or `ff`")),
            };
        }
        Ok(tables)
    }

    pub fn capacitance(&self, text: &str) -> Result<f64> {
        Ok(self.number(text)? * self.femtofarads)
    }

    pub fn read(&self, table: &Group) -> Result<Lookup> {
        let mut templates = self.library.groups(&["lu_table_template"]);
        let template = templates.find(|own| own.arguments.first() == table.arguments.first());
        let mut axes = Vec::new();
        for axis in 1..=3 {
            let Some(name) = template.and_then(|own| own.attribute(&format!("variable_{axis}")))
            else {
                break;
            };
            let (variable, unit) = match name {
                "input_net_transition" | "related_pin_transition" => {
                    (Variable::Slew, self.femtoseconds)
                }
                "constrained_pin_transition" => (Variable::DataSlew, self.femtoseconds),
                "total_output_net_capacitance" => (Variable::Load, self.femtofarads),
                _ if name.starts_with("related_out_") => (Variable::Other, self.femtofarads),
                _ => {
                    return Err(self.wrong(name, &format!("times by `{name}` cannot be looked up")));
                }
            };
            let key = format!("index_{axis}");
            let lists =
                [table].into_iter().chain(template).find_map(|own| own.groups(&[&key]).next());
            let index = self.numbers(lists, unit)?;
            if index.is_empty() || !index.is_sorted_by(|one, next| one < next) {
                return Err(self.wrong(table.kind, &format!("this table has no rising `{key}`")));
            }
            axes.push((variable, index));
        }
        let values = self.numbers(table.groups(&["values"]).next(), self.femtoseconds)?;
        let wanted = axes.iter().fold(1, |size: usize, axis| size.saturating_mul(axis.1.len()));
        if values.len() != wanted {
            let found = counted(values.len(), "value");
            let cause = match template {
                Some(_) => format!("this table has {found}, but its indices call for {wanted}"),
                None => format!("this table has {found}, and its template is not in the library"),
            };
            return Err(self.wrong(table.kind, &cause));
        }
        Ok(Lookup { axes, values })
    }

    fn numbers(&self, lists: Option<&Group>, unit: f64) -> Result<Vec<f64>> {
        let lists = lists.iter().flat_map(|lists| &lists.arguments);
        let words =
            lists.flat_map(|list| list.split(|c: char| c.is_whitespace() || ",\\".contains(c)));
        words.filter(|word| !word.is_empty()).map(|word| Ok(self.number(word)? * unit)).collect()
    }

    fn number(&self, text: &str) -> Result<f64> {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.wrong(text, &format!("`{text}` is not a number")))
    }

    pub fn locate(&self, part: &str) -> Location {
        self.source.locate(self.source.offset_of(part))
    }

    fn wrong(&self, part: &str, cause: &str) -> Diagnostic {
        let help = "correct the library, or do without its delays with `--delays zero`";
        error!("{cause}").at(self.locate(part)).help(help)
    }
}
