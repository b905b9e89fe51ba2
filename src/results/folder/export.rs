//! Records as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Results;
use crate::base::input::marked_as_text;
use crate::campaign::Lifetime;
use crate::plan::stream::Fault;
use crate::plan::{Effects, PERMANENT, Plan};
use crate::results::estimate::Event;
use crate::results::record::{Outcome, Record};

/// A column's name, and its text for the record with a given number.
type Column<'a> = (&'static str, Box<dyn Fn(u64, &Record) -> Option<Cow<'a, str>> + 'a>);

impl Results {
    /// Writes the records as CSV, in campaign order.
    ///
    /// An error is either `output`'s own, or holds a [`Diagnostic`](crate::Diagnostic).
    pub fn export(&self, output: impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(output);
        let columns = columns(self.plan(), self.has_mismatches());
        writer.write_record(columns.iter().map(|(name, _)| name)).map_err(io_error)?;
        for (number, record) in
            (self.plan().numbers().start..).zip(self.runs().map_err(io::Error::other)?)
        {
            let record = record.map_err(io::Error::other)?;
            for (_, text) in &columns {
                let text = text(number, &record).unwrap_or_default();
                writer.write_field(text.as_bytes()).map_err(io_error)?;
            }
            writer.write_record(None::<&[u8]>).map_err(io_error)?;
        }
        writer.flush()
    }
}

fn column<'a, T: ToString>(
    name: &'static str,
    value: impl Fn(&Record) -> Option<T> + 'a,
) -> Column<'a> {
    (name, Box::new(move |_, record| Some(value(record)?.to_string().into())))
}

/// The columns that every campaign has, then its model's, then those of what it watches for.
fn columns(plan: &Plan, has_mismatches: bool) -> Vec<Column<'_>> {
    // A run of Poisson arrivals may have had no fault.
    let fault = |record: &Record| Some(record.fault).filter(|f| f.cycle < plan.fault_cycles);
    let site = move |record: &Record| Some(fault(record)?.site);
    let mut columns: Vec<Column> = vec![
        ("site", Box::new(move |_, record| Some(marked_as_text(plan.sites.name(site(record)?))))),
        (
            "class",
            Box::new(move |_, record| {
                Some(marked_as_text(Cow::Borrowed(&plan.sites.range_of(site(record)?).class)))
            }),
        ),
        column("cycle", move |record| Some(fault(record)?.cycle)),
        column("outcome", |record| Some(record.outcome)),
        column("first_mismatch", move |record| record.first_mismatch().filter(|_| has_mismatches)),
        column("mismatch_code", move |record| match record.outcome {
            Outcome::Failure { code, .. } if has_mismatches => Some(format!("{code:#x}")),
            _ => None,
        }),
        column("model", |_| Some(plan.model)),
        column("site_number", site),
    ];
    if let Some(quantity) = plan.model.quantity() {
        columns.push(column(quantity.column(), move |record| Some(value_of(plan, fault(record)?))));
    }
    if plan.model.upsets_neighbours() {
        let names = move |fault| marked_as_text(plan.group_names(fault).into()).into_owned();
        columns.push(column("group", move |record| fault(record).map(names)));
    }
    if let Some(period) = plan.effects.period.filter(|_| plan.model.is_pulse()) {
        let step = period.nanoseconds() / Fault::PHASES;
        let decimals = (1.0 - step.log10()).ceil().max(0.0) as usize;
        let text = move |phase| format!("{:.decimals$}", (f64::from(phase) + 0.5) * step);
        let phase =
            move |record: &Record| plan.effects.pulses.has_phase.then(|| text(record.fault.phase));
        columns.push(column("phase_ns", phase));
    }
    if plan.effects.rate.is_some() {
        columns.push(("run", Box::new(|number, _| Some(number.to_string().into()))));
    }
    if plan.watch.to_end {
        columns.push(column("last_mismatch", |record| record.details.last_mismatch()));
        columns.push(column("mismatches", |record| Some(record.details.mismatches())));
        columns.push(column("persistence", |record| Some(Event::persistence(record))));
    }
    if !plan.watch.alarms.is_empty() {
        columns.push(column("alarm", |record| record.details.alarm()));
        columns.push(column("detection", Event::detection));
    }
    if plan.watch.done.is_some() {
        columns.push(column("done", |record| record.details.done()));
        columns.push(column("completion", |record| Some(Event::completion(record, plan.cycles))));
    }
    columns
}

/// The fault's duration, width or size, as a fault list takes it.
fn value_of(plan: &Plan, fault: Fault) -> String {
    let end = plan.end_of(fault);
    let value = if plan.model.upsets_neighbours() {
        plan.effects.group_of(fault, plan.sites.len()).len() as u64
    } else if plan.model.lifetime() == Lifetime::UntilScrubbed && end != u32::MAX {
        (end - fault.cycle).into()
    } else {
        plan.effects.value_of(fault).unwrap_or(PERMANENT)
    };
    Effects::number(plan.model, value).map_or("permanent".to_owned(), |number| number.to_string())
}

/// Keeps the kind, by which a closed pipe is known.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
