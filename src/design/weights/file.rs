//! The weights file.

use clap::ValueEnum;

use super::rules::{Rule, Target};
use crate::base::diagnostic::{Diagnostic, Result, error, suggest};
use crate::base::input::{Field, Numbers, Source, Table, unmarked};
use crate::campaign::{Model, WeightUnit};

const CLASS: &[&str] = &["class", "class_name"];
const SITE: &[&str] = &["site", "site_name"];
const MODEL: &[&str] = &["model", "fault_model"];

/// The rows that apply to `model`. One that names it replaces a general one of the same pattern.
pub(super) fn read(
    source: &Source,
    model: Model,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Rule>> {
    let mut table = Table::with_columns(source, &[CLASS, SITE, &["weight", "fit"], MODEL])?;
    table.refuse_typos()?;
    let (class, site, only_for) = (table.names(CLASS)?, table.names(SITE)?, table.names(MODEL)?);
    let (weight, fit) = (table.numbers("weight", &["relative"])?, table.numbers("fit", &["fit"])?);
    if class.or(site).and(weight.or(fit)).is_none() {
        warnings.extend(table.warnings());
        return Err(error!("this is not the header of a weights file")
            .at(table.locate_header())
            .help("it needs a `class` or a `site` column, and a `weight` or a `fit` column"));
    }
    let (mut general, mut specific) = (Vec::new(), Vec::new());
    let mut numbers = Numbers::default();
    while let Some(row) = table.next_row()? {
        let at = |field: Field| source.locate(field.offset);
        let filled = |column: Option<usize>| column.map(|c| row[c]).filter(|f| !f.text.is_empty());
        let (target, name) = match (filled(class), filled(site)) {
            (_, Some(name)) => (Target::Site, name),
            (Some(name), None) => (Target::Class, name),
            (None, None) => {
                let error = error!("this row names no class or site").at(at(row[0]));
                return Err(error.help("name one, or remove the row"));
            }
        };
        let (unit, value) = match (filled(weight), filled(fit)) {
            (Some(value), None) => (WeightUnit::Relative, value),
            (None, Some(value)) => (WeightUnit::Fit, value),
            _ => {
                let error = error!("`{}` needs exactly one weight", name.text).at(at(name));
                return Err(error.help("give it a number, under either `weight` or `fit`"));
            }
        };
        let weight = numbers.read(value).ok_or_else(|| {
            error!("the weight of `{}` is `{}`, which is not a number", name.text, value.text)
                .at(at(value))
                .help("write it like 0.022 or 2.2e-2, with no unit")
        })?;
        let class = filled(class).filter(|_| target == Target::Site);
        let (pattern, class) =
            (unmarked(name.text).to_owned(), class.map(|own| unmarked(own.text).to_owned()));
        let rule = Rule { target, pattern, class, weight, unit, offset: Some(name.offset) };
        match filled(only_for).map(|field| (field, Model::from_str(field.text, true))) {
            None => general.push(rule),
            Some((_, Ok(own))) if own == model => specific.push(rule),
            // One file can serve every model.
            Some((_, Ok(_))) => {}
            Some((field, Err(_))) => {
                let models = Model::value_variants().iter().map(Model::to_string);
                let help =
                    suggest(field.text, models, "leave it empty for a row that is for all models");
                return Err(error!("unknown model `{}`", field.text).at(at(field)).help(help));
            }
        }
    }
    numbers.check(source, "weights")?;
    warnings.extend(table.warnings());
    let replaced: std::collections::HashSet<_> = specific.iter().map(Rule::key).collect();
    general.retain(|rule| !replaced.contains(&rule.key()));
    general.extend(specific);
    Ok(general)
}
