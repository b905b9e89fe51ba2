//! Failures that were counted in service.

use serde_json::json;

use super::Predict;
use super::beam::{ERRORS, UPSETS};
use crate::analysis::findings::{Axis, Findings, Plot, Table, format};
use crate::analysis::quantity::{DAY, Kind};
use crate::analysis::sheet::Sheet;
use crate::base::diagnostic::Result;
use crate::results::estimate::Interval;

pub(super) const TIME: &[&str] = &["time", "duration", "online_time", "days", "hours"];

impl Predict {
    pub(super) fn field(&self, sheet: &Sheet, findings: &mut Findings) -> Result<()> {
        let errors = sheet.column(if sheet.has(ERRORS) { ERRORS } else { UPSETS })?;
        let (time, name) = (sheet.column(TIME)?, sheet.column(&["name", "mission", "period"])?);
        let named_unit =
            ["days", "hours"].into_iter().find(|unit| time.name().eq_ignore_ascii_case(unit));
        let (time, mut spells) = (time.or_in(named_unit), Vec::new());
        sheet.each_row(|row| {
            let name = row.label(&name).map_or((spells.len() + 1).to_string(), str::to_owned);
            spells.push((
                name,
                row.needs(&errors, row.count(&errors)?)?,
                row.needs(&time, row.positive(&time, Kind::TIME)?)?,
            ));
            Ok(())
        })?;
        let rate = |errors: u64, seconds: f64| {
            Interval::poisson(errors, 1.0 - self.confidence).map(|count| count / seconds)
        };
        let total = rate(
            spells.iter().fold(0, |sum: u64, spell| sum.saturating_add(spell.1)),
            spells.iter().map(|spell| spell.2).sum(),
        );
        self.totals(total, None, findings);
        let a_day = |(_, errors, seconds): &(String, u64, f64)| rate(*errors, seconds / DAY);
        let row = |spell: &(String, u64, f64)| {
            [spell.0.clone(), format::count(spell.1), format::number(spell.2 / DAY)]
                .into_iter()
                .chain(format::with_limits(a_day(spell), format::number))
                .collect()
        };
        findings.section("In service");
        findings.table(Table::new(
            &["row", "errors", "days", "errors a day", &format::interval(self.confidence)],
            spells.iter().map(row),
        ));
        findings.plot(Plot::ranges(
            "Errors a day",
            Axis::linear("errors a day"),
            spells.iter().take(40).map(|spell| (spell.0.clone(), a_day(spell))),
        ));
        findings.set(
            "rows",
            spells
                .iter()
                .map(|spell| json!({ "name": spell.0, "errors_per_day": a_day(spell) }))
                .collect::<Vec<_>>(),
        );
        findings.assume("Errors come as a Poisson process at one rate, for which the rows are pooled. The limits are exact.");
        Ok(())
    }
}
