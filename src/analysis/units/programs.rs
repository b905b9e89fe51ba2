//! Test programs: their duty factors, and what was measured under each.

use std::path::Path;

use crate::analysis::quantity::{Dimension, Kind, Quantity, flags};
use crate::analysis::sheet::{Column, Row, Sheet};
use crate::analysis::study::Study;
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, suggest};
use crate::base::input::plain;

const ERRORS: &[&str] = &["errors", "failures", "failure", "events", "upsets", "total"];
const CROSS_SECTION: &[&str] = &["cross_section", "sigma"];
const RESULTS: &[&str] = &["results"];
const FLUENCE: &[&str] = &["fluence"];
const FAULTS: &[&str] = &["faults", "injected", "injections"];
const CLOCK: &[&str] = &["clock", "clock_rate", "frequency", "freq"];
const NAME: &[&str] = &["program", "name", "test"];

pub(super) struct Programs {
    pub file: String,
    pub units: Vec<String>,
    /// Those that were measured, and those to predict.
    pub all: Vec<Program>,
    /// What the measurements are in.
    pub measure: &'static str,
    pub warnings: Vec<Diagnostic>,
}

pub(super) struct Program {
    pub name: String,
    pub duties: Vec<f64>,
    pub hertz: Option<f64>,
    pub measured: Option<f64>,
    /// The fluence or the number of faults that its errors were divided by.
    pub exposure: Option<f64>,
}

struct Measurements {
    errors: Column,
    cross_section: Column,
    results: Column,
    fluence: Column,
    faults: Column,
}

impl Programs {
    pub fn read(path: &Path) -> Result<Self> {
        let sheet =
            Sheet::read(path, &[ERRORS, CROSS_SECTION, RESULTS, FLUENCE, FAULTS, CLOCK, NAME])?;
        let measurements = Measurements::find(&sheet)?;
        let (clock, name) = (sheet.column(CLOCK)?, sheet.column(NAME)?);

        // A table library writes its row numbers under an empty heading.
        let duties: Vec<_> =
            sheet.other_numbers().into_iter().filter(|c| !c.title.is_empty()).collect();
        if duties.is_empty() {
            let error = sheet.at_header(error!("there are no duty factors"));
            return Err(error.help("add a column for each unit, such as `alu`"));
        }
        let units = duties.iter().map(|column| column.name().to_owned()).collect();
        let mut programs =
            Self { file: sheet.name(), units, all: Vec::new(), measure: "", warnings: Vec::new() };
        sheet.each_row(|row| {
            let measured = measurements.read(row, &sheet, &mut programs.warnings)?;
            if let Some((_, measure)) = measured
                && !["", measure].contains(&std::mem::replace(&mut programs.measure, measure))
            {
                return Err(error!("this row is in {measure}, and those above are not")
                    .at(row.locate(&name))
                    .help("measure every program the same way"));
            }
            let hertz = match row.quantity(&clock, Kind::CLOCK)? {
                Some(Quantity { value: 0.0, .. }) => {
                    return Err(row.refuse(&clock, "must be more than 0").help("correct it"));
                }
                Some(Quantity { value, dimension: Dimension::TIME }) => Some(1.0 / value),
                rate if clock.exists() => Some(row.needs(&clock, rate)?.value),
                _ => None,
            };
            let number = programs.all.len() + 1;
            programs.all.push(Program {
                name: row.label(&name).map_or(number.to_string(), str::to_owned),
                duties: duties
                    .iter()
                    .map(|c| row.needs(c, row.share(c)?))
                    .collect::<Result<_>>()?,
                hertz,
                measured: measured.map(|(value, _)| value),
                exposure: measured.and_then(|_| measurements.exposure(row)),
            });
            Ok(())
        })?;
        programs.warnings.extend(sheet.warnings());
        Ok(programs)
    }

    /// Adds a program to predict, from `UNIT=DUTY,…`.
    pub fn add(&mut self, text: &str) -> Result<()> {
        let refuse = |cause: String| error!("in `--predict {text}`, {cause}");
        let example =
            format!("write it like {}=14/32, with commas between the units", self.units[0]);
        let (mut duties, mut hertz) = (vec![None; self.units.len()], None);
        for part in text.split(',') {
            let explain = |cause| refuse(cause).help(&example);
            let (name, value) = flags::pair(part).map_err(explain)?;
            if let Some(unit) = self.units.iter().position(|unit| plain(unit) == plain(&name)) {
                let duty = flags::any(Kind::NUMBER, &value).map_err(explain)?.value;
                duties[unit] = Some(duty).filter(|&duty| duty <= 1.0);
            } else if CLOCK.contains(&plain(&name).as_str()) && self.all[0].hertz.is_some() {
                hertz = Some(1.0 / flags::period(&value).map_err(explain)?);
            } else {
                let help = suggest(&name, &self.units, &format!("use {}", first_few(&self.units)));
                return Err(refuse(format!("`{name}` is not a column of {}", self.file)).help(help));
            }
        }
        if let Some(unit) = duties.iter().position(Option::is_none) {
            let cause = format!("`{}` has no duty factor from 0 to 1", self.units[unit]);
            return Err(refuse(cause).help(example));
        }
        let duties = duties.into_iter().flatten().collect();
        self.all.push(Program {
            name: text.to_owned(),
            duties,
            hertz,
            measured: None,
            exposure: None,
        });
        Ok(())
    }
}

impl Measurements {
    fn find(sheet: &Sheet) -> Result<Self> {
        let all = Self {
            errors: sheet.column(ERRORS)?,
            cross_section: sheet.column(CROSS_SECTION)?,
            results: sheet.column(RESULTS)?,
            fluence: sheet.column(FLUENCE)?,
            faults: sheet.column(FAULTS)?,
        };
        if !(all.errors.exists() || all.cross_section.exists() || all.results.exists()) {
            sheet.required(
                ERRORS,
                "each program's errors, unless there is a `cross_section` or a `results` column",
            )?;
        }
        Ok(all)
    }

    fn exposure(&self, row: &Row) -> Option<f64> {
        row.text(&self.errors)?;
        let faults = || Some(row.count(&self.faults).ok()?? as f64);
        row.positive(&self.fluence, Kind::FLUENCE).ok()?.or_else(faults)
    }

    /// The row's measurement, and what it is in.
    fn read(
        &self,
        row: &Row,
        sheet: &Sheet,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<(f64, &'static str)>> {
        if let Some(folder) = row.label(&self.results) {
            let study = Study::open(&sheet.folder().join(folder), None)?;
            study.require_single_faults("units")?;
            warnings.extend(study.doubts().into_iter().map(|doubt| doubt.about(&study.name)));
            let (probability, rate) = (study.failure_probability().estimate, study.raw_fit());
            return Ok(Some(rate.map_or((probability, "failures for each fault"), |raw| {
                (raw * probability, "FIT")
            })));
        }
        if let Some(area) = row.quantity(&self.cross_section, Kind::CROSS_SECTION)? {
            return Ok(Some((
                area.value,
                if area.dimension == Dimension::AREA { "cm²" } else { "cm²/bit" },
            )));
        }
        // Errors are counts as a rule, but means and scaled counts are as good.
        let count = row.count(&self.errors).map(|count| count.map(|count| count as f64));
        let errors = count.or_else(|not_a_count| match row.text(&self.errors) {
            Some(text) if text.rsplit(['.', ',']).next().is_some_and(|end| end.len() == 3) => {
                Err(not_a_count)
            }
            _ => row.value(&self.errors, Kind::NUMBER),
        })?;
        let Some(errors) = errors else { return Ok(None) };
        Ok(Some(if self.fluence.exists() {
            (errors / row.needs(&self.fluence, row.positive(&self.fluence, Kind::FLUENCE)?)?, "cm²")
        } else if self.faults.exists() {
            let faults = row.needs(&self.faults, row.count(&self.faults)?.filter(|&n| n > 0))?;
            (errors / faults as f64, "failures for each fault")
        } else {
            (errors, "errors")
        }))
    }
}
