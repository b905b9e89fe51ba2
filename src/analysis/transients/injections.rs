//! Transient faults and what came of each, from CSV or from our own campaigns.

use std::path::Path;

use super::Transients;
use super::moments::{Class, Injection, Tallies};
use super::time_unit::TimeUnit;
use crate::analysis::findings::{Findings, format};
use crate::analysis::quantity::{Dimension, Kind, Quantity, Timebase, Unit};
use crate::analysis::sheet::{Column, Row, Sheet};
use crate::analysis::study::{Draw, Study};
use crate::base::diagnostic::{Result, error, warning};
use crate::base::input::plain;
use crate::plan::PERMANENT;
use crate::results::estimate::Event;

const DURATION: &[&str] = &["duration", "width", "twidth"];
const FIRST: &[&str] = &["first_error", "first_mismatch"];
const LAST: &[&str] = &["last_error", "last_mismatch"];
const RECONFIGURED: &[&str] = &["reconfigured", "reconfiguration", "alarm"];
const CLASS: &[&str] = &["persistence"];
const START: &[&str] = &["cycle"];

impl Tallies {
    /// Faults that nothing watched would be pooled as if they had gone unnoticed.
    fn add_input(&mut self, name: &str, has_reconfiguration: bool) -> Result<()> {
        let is_first = self.unit.is_none();
        if !is_first && has_reconfiguration != self.has_reconfiguration {
            return Err(error!("only some of the inputs up to {name} record reconfigurations")
                .help(
                    "give each an `--alarm` or a `reconfigured` column, or analyse them separately",
                ));
        }
        self.has_reconfiguration = has_reconfiguration;
        Ok(())
    }
}

impl Transients {
    pub(super) fn read_folder(
        &self,
        path: &Path,
        all: &mut Tallies,
        findings: &mut Findings,
    ) -> Result<()> {
        if !self.only.is_empty() || self.threshold.is_some() {
            return Err(error!(
                "`--only` and `--threshold` are for CSV, and {} is a folder",
                path.display()
            )
            .help("leave them out: a campaign knows which of its faults were persistent"));
        }
        let study = Study::open(path, None)?;
        study.require_single_faults("transients")?;
        let plan =
            study.plan().filter(|plan| plan.model.stuck_level().is_some() && plan.watch.to_end);
        let plan = plan.ok_or_else(|| {
            error!("{} is not a stuck campaign that watched each run to its end", study.name)
                .help("run one with `--model stuck0 --duration 1..100 --watch`, and an `--alarm`")
        })?;
        all.add_input(&study.name, !plan.watch.alarms.is_empty())?;
        let period = self.period.or(study.period());
        let unit = all.unit.get_or_insert(TimeUnit::cycles(period)).clone();
        if period.is_some() && unit.base.is_in_cycles && unit.base.period != period {
            return Err(error!(
                "{} has another clock period than the inputs before it",
                study.name
            )
            .help("their cycles cannot be pooled: give them one at a time"));
        }
        let cycle = unit.convert(Quantity { value: 1.0, dimension: Dimension::CYCLES })?;
        all.is_exact &= study.draw == Draw::Exhaustive;
        let mut unfinished = 0;
        study.each_record(|record, run_weight| {
            let since = |at: u32| f64::from(at.saturating_sub(record.fault.cycle)) * cycle;
            let cycles = plan.effects.value_of(record.fault).filter(|&cycles| cycles != PERMANENT);
            unfinished += u64::from(cycles.is_some() && plan.end_of(record.fault) == u32::MAX);
            let class = match Event::persistence(record) {
                Event::Null => Class::Null,
                Event::Benign => Class::Benign,
                _ => Class::Persistent,
            };
            let (last_error, reconfigured) =
                (record.details.last_mismatch().map(since), record.details.alarm().map(since));
            all.add(
                Injection {
                    duration: cycles.map(|n| n as f64 * cycle),
                    class,
                    last_error,
                    reconfigured,
                },
                run_weight,
            );
        })?;
        study.warnings.iter().for_each(|warning| findings.warn(warning.clone().about(&study.name)));
        if unfinished > 0 {
            findings.warn(
                warning!(
                    "{} faults in {} outlasted their runs, so none of them can be benign",
                    format::count(unfinished),
                    study.name
                )
                .help(
                    "keep more cycles than the longest duration free of faults, with `--observe N`",
                ),
            );
        }
        findings.assume(
            "In a campaign, an error is a mismatch and the alarm is the reconfiguration. A fault is \
             persistent unless the state has rejoined the golden one when its run ends, and its Z \
             then stops at that end. The figures hold for the campaign's workload and weights.",
        );
        Ok(())
    }

    pub(super) fn read_sheet(
        &self,
        path: &Path,
        all: &mut Tallies,
        findings: &mut Findings,
    ) -> Result<()> {
        let sheet = Sheet::read(path, &[DURATION, FIRST, LAST, RECONFIGURED, CLASS, START])?;
        // In what `export` writes, times are cycles from the start of the run.
        let start =
            if sheet.has(&["first_mismatch"]) { sheet.column(START)? } else { Column::default() };
        let otherwise = self.time_unit.as_deref().or(start.exists().then_some("cycles"));
        let duration = sheet.required(DURATION, "how long each fault was held")?.or_in(otherwise);
        let last =
            sheet.required(LAST, "the time from each injection to its last error, if any")?;
        let [first, last, reconfigured, start] =
            [sheet.column(FIRST)?, last, sheet.column(RECONFIGURED)?, start]
                .map(|column| column.or_in(otherwise));
        let stated = sheet.column(CLASS)?;
        all.add_input(&sheet.name(), reconfigured.exists())?;
        let unit = all.unit.get_or_insert_with(|| self.unit_of([&last, &duration])).clone();
        let threshold =
            self.threshold.map_or_else(|| usual_threshold(&unit), |given| unit.convert(given))?;
        let filter = |(name, value): &(String, String)| {
            Ok((sheet.required(&[&plain(name)], "what `--only` asks for")?, value.clone()))
        };
        let filters = self.only.iter().map(filter).collect::<Result<Vec<_>>>()?;
        all.is_exact = false;
        sheet.each_row(|row| {
            if !filters.iter().all(|(column, value)| {
                row.label(column).unwrap_or_default().eq_ignore_ascii_case(value)
            }) {
                return Ok(());
            }
            let time = |column: &Column| {
                row.quantity(column, Kind::SPAN)?.map(|time| unit.convert(time)).transpose()
            };
            let injected = time(&start)?.unwrap_or(0.0);
            let since = |column: &Column| match time(column)? {
                Some(time) if time < injected => {
                    Err(row.refuse(column, "is before the fault").help("correct it"))
                }
                time => Ok(time.map(|time| time - injected)),
            };
            let (first_error, last_error, at) =
                (since(&first)?, since(&last)?, since(&reconfigured)?);
            if first_error.is_some_and(|first| last_error.is_none_or(|last| last < first)) {
                return Err(row
                    .refuse(&first, "has no last error at or after it")
                    .help("give both times, or neither"));
            }
            let class = match (class_in(row, &stated)?, last_error, at) {
                (Some(class), ..) => class,
                (_, None, _) => Class::Null,
                (_, Some(last), Some(at)) if at - last <= threshold * (1.0 + 1e-9) => {
                    Class::Persistent
                }
                _ => Class::Benign,
            };
            let text = row.needs(&duration, row.text(&duration))?.to_lowercase();
            let duration = if ["permanent", "inf", "∞"].contains(&text.as_str()) {
                None
            } else {
                time(&duration)?
            };
            all.add(Injection { duration, class, last_error, reconfigured: at }, 1.0);
            Ok(())
        })?;
        if !stated.exists() {
            all.threshold = Some(threshold).filter(|_| reconfigured.exists());
            findings.assume(format!(
                "A fault with errors is persistent if it was reconfigured no more than {} after the \
                 last of them, and benign otherwise. `--threshold` sets that time.",
                unit.show(threshold)
            ));
        }
        sheet.report_unused(findings);
        Ok(())
    }

    fn unit_of(&self, columns: [&Column; 2]) -> TimeUnit {
        let name = columns.into_iter().find_map(Column::unit).unwrap_or("ms");
        let base = Timebase { is_in_cycles: false, period: self.period };
        match Unit::parse(name) {
            Some(Unit { factor, dimension: Dimension::TIME }) => {
                TimeUnit { name: name.to_lowercase(), base, size: factor }
            }
            _ => TimeUnit::cycles(self.period),
        }
    }
}

/// The memo's 5 ms, or as many cycles.
fn usual_threshold(unit: &TimeUnit) -> Result<f64> {
    if unit.base.is_in_cycles {
        Ok(5.0)
    } else {
        unit.convert(Quantity { value: 5e-3, dimension: Dimension::TIME })
    }
}

fn class_in(row: &Row, column: &Column) -> Result<Option<Class>> {
    match row.label(column).map(str::to_lowercase).as_deref() {
        None => Ok(None),
        Some("null") => Ok(Some(Class::Null)),
        Some("benign") => Ok(Some(Class::Benign)),
        Some("persistent") => Ok(Some(Class::Persistent)),
        Some(_) => Err(row
            .refuse(column, "is not a kind of fault")
            .help("write null, benign or persistent")),
    }
}
