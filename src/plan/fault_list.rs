//! A CSV file of the very faults to run, as `sabot export` writes one.

use std::collections::HashMap;

use clap::ValueEnum;
use indexmap::IndexSet;

use super::Plan;
use super::effects::{self, Variant};
use crate::base::diagnostic::{Diagnostic, Result, error, suggest, warning};
use crate::base::input::{Field, Found, Source, Table, unmarked};
use crate::campaign::{Campaign, Lifetime, Model, Quantity, Time, Value};
use crate::design::sites::SiteFinder;
use crate::plan::stream::Fault;

const SITE: &[&str] = &["site", "site_name"];
const MODEL: &[&str] = &["model", "fault_model"];
/// The columns that only some models have.
const VALUES: &[&str] = &["duration", "size", "width", "phase"];

fn table(file: &Source) -> Result<Table<'_>> {
    Table::with_columns(file, &[SITE, &["cycle"], MODEL, VALUES, &["group"]])
}

/// Where the column of one of [`VALUES`] is.
fn value_column(table: &Table, name: &str) -> Result<Option<usize>> {
    match name {
        "duration" => return table.numbers(name, &["cycle"]),
        "size" => return table.numbers(name, &["bit"]),
        _ => {}
    }
    let wanted = format!("{name}_ns");
    match table.column_in(&[name], |unit| unit.eq_ignore_ascii_case("ns"), &wanted)? {
        Some(Found { unit: None, .. }) => Err(error!("the column `{name}` has no unit")
            .at(table.locate_header())
            .help(format!("give it in nanoseconds, and call it `{wanted}`"))),
        found => Ok(found.map(|found| found.index)),
    }
}

/// The model that the list's first row names, if it names one.
pub(crate) fn model_of(file: &Source) -> Result<Option<Model>> {
    let mut table = table(file)?;
    let column = table.names(MODEL)?;
    let row = table.next_row()?;
    Ok(column.zip(row).and_then(|(column, row)| Model::from_str(row[column].text, true).ok()))
}

/// One fault as a user writes it. What is left out comes from the campaign.
pub(crate) struct Written<'a> {
    pub site: &'a str,
    pub cycle: &'a str,
    /// A duration, a size, or a width in nanoseconds.
    pub value: Option<&'a str>,
    /// In nanoseconds.
    pub phase: Option<&'a str>,
}

/// The place among [`Written`]'s fields of the one that is wrong, and the error.
type Refusal = (usize, Diagnostic);

struct Reader<'a> {
    plan: &'a Plan,
    sites: SiteFinder<'a>,
    /// The sites whose names a table cannot hold exactly, by what is read in their place.
    altered_names: HashMap<String, u32>,
    /// The campaign's value, if it has exactly one.
    only_value: Option<u64>,
    values: IndexSet<u64>,
}

impl Plan {
    /// Makes the faults of `file` this plan's.
    pub(super) fn list(
        &mut self,
        file: &Source,
        campaign: &Campaign,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let mut table = table(file)?;
        let own_values =
            [self.model.quantity().map(Quantity::key), self.model.is_pulse().then_some("phase")];
        let [value, phase] =
            own_values.map(|name| name.map_or(Ok(None), |name| value_column(&table, name)));
        let columns = [table.names(SITE)?, table.numbers("cycle", &["cycle"])?, value?, phase?];
        let (model, group, header) =
            (table.names(MODEL)?, table.names(&["group"])?, table.locate_header());
        let ([Some(site), Some(cycle), ..], false) = (columns, table.has(&["run"])) else {
            return Err(error!("this is not the header of a list of single faults")
                .at(header)
                .help("it needs a `site` and a `cycle` column; runs of Poisson arrivals cannot be listed"));
        };
        // A list that was cut from one of several models has their columns too, but empty.
        let mut of_other_models = Vec::new();
        for &name in VALUES.iter().filter(|&&name| !own_values.contains(&Some(name))) {
            let Ok(Some(column)) = value_column(&table, name) else { continue };
            if model.is_none() && name != "phase" {
                let heading = table.headings().nth(column).map_or(name, |own| own.text);
                return Err(error!("the model `{}` has no `{heading}`", self.model)
                    .at(header)
                    .help("name the list's own model, with `--model` or in a `model` column"));
            }
            of_other_models.push((name, column));
        }
        let (mut reader, mut faults) = (Reader::new(self, campaign), Vec::new());
        let mut groups = Vec::new();
        while let Some(row) = table.next_row()? {
            let filled = |column: Option<usize>| Some(row[column?]).filter(|f| !f.text.is_empty());
            let at = |field: Field| file.locate(field.offset);
            if let Some(other) =
                filled(model).filter(|f| Model::from_str(f.text, true) != Ok(self.model))
            {
                return Err(error!("this fault's model is `{}`, not `{}`", other.text, self.model)
                    .at(at(other))
                    .help("list faults of one model, and name it with `--model`"));
            }
            of_other_models.retain(|&(name, column)| {
                let Some(field) = filled(Some(column)) else { return true };
                let (file, model) = (file.file_name(), self.model);
                let warning = warning!(
                    "the column `{name}` of {file} is not used, since the model `{model}` has none"
                );
                warnings.push(
                    warning.at(at(field)).help("correct the model, or leave the column empty"),
                );
                false
            });
            let [value, phase] = [2, 3].map(|part| filled(columns[part]).map(|field| field.text));
            let written = Written { site: row[site].text, cycle: row[cycle].text, value, phase };
            let place = |(part, error): Refusal| error.at(at(row[columns[part].unwrap_or(site)]));
            faults.push(reader.fault(&written).map_err(place)?);
            groups.extend(filled(group).map(|f| (faults.len() - 1, f.text.to_owned(), f.offset)));
        }
        warnings.extend(table.warnings());
        if faults.is_empty() {
            return Err(error!("this list has no faults").at(header).help("add a row for each"));
        }
        (self.effects.variants, self.max_faults) = (reader.variants(), faults.len() as u64);
        self.listed = faults;
        let is_other = |(fault, group, _): &&(usize, String, usize)| {
            unmarked(group) != as_read(&self.group_names(self.listed[*fault]))
        };
        groups.iter().find(is_other).map_or(Ok(()), |(_, _, offset)| {
            Err(error!("this site has other neighbours in this campaign")
                .at(file.locate(*offset))
                .help("give the same `--groups` and scope as when the list was made"))
        })
    }

    /// This plan with one fault alone.
    pub(crate) fn for_one(&self, written: &Written, campaign: &Campaign) -> Result<Self> {
        let mut reader = Reader::new(self, campaign);
        let fault = reader.fault(written).map_err(|(_, error)| error)?;
        let mut plan = Self { listed: vec![fault], max_faults: 1, ..self.clone() };
        plan.sampling = crate::campaign::Sampling::Listed;
        (plan.effects.variants, plan.effects.rate) = (reader.variants(), None);
        plan.effects.check_widths(plan.model)?;
        Ok(plan)
    }

    /// The names of the sites that `fault` upsets.
    pub(crate) fn group_names(&self, fault: Fault) -> String {
        let group = self.effects.group_of(fault, self.sites.len());
        group.map(|site| self.sites.name(site)).collect::<Vec<_>>().join(" ")
    }
}

impl<'a> Reader<'a> {
    fn new(plan: &'a Plan, campaign: &Campaign) -> Self {
        let values = effects::values(campaign).unwrap_or_default();
        let ranges = plan.sites.ranges().iter().filter(|own| own.bits.is_none());
        let altered =
            ranges.filter(|own| own.name.contains('\r') || own.name.ends_with(char::is_whitespace));
        Self {
            plan,
            altered_names: altered.map(|own| (as_read(&own.name), own.first)).collect(),
            sites: plan.sites.finder(),
            only_value: (values.len() == 1).then(|| values[0].0),
            values: IndexSet::new(),
        }
    }

    fn fault(&mut self, written: &Written) -> std::result::Result<Fault, Refusal> {
        let Plan { model, fault_cycles, .. } = *self.plan;
        // `export` puts a quote before a name that a spreadsheet would run.
        let names = written.site.strip_prefix('\'').into_iter().chain([written.site]);
        let site = names.filter_map(|name| self.sites.find(name)).next();
        let site = site
            .or_else(|| self.altered_names.get(unmarked(written.site)).copied())
            .ok_or_else(|| {
                let advice = format!("`sabot inspect --model {model} --sites` lists the names");
                let known = self.plan.sites.sample_names();
                let error = error!("there is no site `{}` in the model `{model}`", written.site);
                (0, error.help(suggest(written.site, known, &advice)))
            })?;
        let cycle = whole(written.cycle).parse().ok().filter(|&cycle| cycle < fault_cycles);
        let cycle = cycle.ok_or_else(|| {
            let error = error!("a fault cannot be in cycle `{}`", written.cycle);
            (1, error.help(format!("give a cycle from 0 to {}", fault_cycles - 1)))
        })?;
        let mut fault = Fault::at(site, cycle);
        if let Some(value) = self.value(fault, written.value).map_err(|error| (2, error))? {
            let many = || error!("there are too many different values").help("round them");
            fault.variant = self.values.insert_full(value).0.try_into().map_err(|_| (2, many()))?;
        }
        if let Some(period) = self.plan.effects.period.filter(|_| model.is_pulse()) {
            let nanoseconds = written.phase.and_then(|text| text.replace(',', ".").parse().ok());
            fault.phase = nanoseconds.and_then(|ns| phase_at(ns, period)).ok_or_else(|| {
                let help = format!("give when in its cycle it starts, from 0 to under {period}");
                (3, error!("this pulse has no phase that can be used").help(help))
            })?;
        }
        Ok(fault)
    }

    fn value(&self, fault: Fault, text: Option<&str>) -> Result<Option<u64>> {
        let model = self.plan.model;
        let Some(quantity) = model.quantity() else { return Ok(None) };
        let (key, column) = (quantity.key(), quantity.column());
        let Some(text) = text else {
            let scrubbed = self.plan.effects.until_scrubbed(fault).unwrap_or(effects::PERMANENT);
            let value = self
                .only_value
                .or((model.lifetime() == Lifetime::UntilScrubbed).then_some(scrubbed));
            let help = format!("give the campaign a single one, or a list a `{column}` column");
            return value.map(Some).ok_or_else(|| error!("this fault has no {key}").help(help));
        };
        let value: Option<Value> = match quantity {
            Quantity::Width => {
                format!("{}ns", text.replace(',', ".").trim_end_matches("ns")).parse().ok()
            }
            _ => whole(text).parse().ok(),
        };
        let wrong = || error!("`{column}` cannot be `{text}`").help("give a number above 0");
        value.and_then(|value| quantity.accept(value)).map(Some).ok_or_else(wrong)
    }

    fn variants(self) -> Vec<Variant> {
        self.values.into_iter().map(|value| Variant { value, range: 1 }).collect()
    }
}

/// What reading a table makes of a name in it.
fn as_read(name: &str) -> String {
    Source::new("", name.trim_end()).text
}

/// Data frames and spreadsheets may write a whole number as in `5.0` or `5e0`.
fn whole(text: &str) -> String {
    text.parse::<f64>().map_or_else(|_| text.to_owned(), |number| number.to_string())
}

/// The phase whose part of the period holds this instant.
fn phase_at(nanoseconds: f64, period: Time) -> Option<u16> {
    let share = nanoseconds / period.nanoseconds();
    (0.0..1.0).contains(&share).then_some((share * Fault::PHASES) as u16)
}
