//! The weights file.

use clap::ValueEnum;

use super::{Pattern, Rule, Target};
use crate::base::diagnostic::{Result, error, suggest};
use crate::base::input::{Field, Numbers, Source, Table};
use crate::campaign::{Model, WeightUnit};

const COLUMNS: [&str; 5] = ["class", "site", "weight", "fit", "model"];

/// The rows that apply to `model`. One that names it replaces a general one of the same pattern.
pub(super) fn read(source: &Source, model: Model) -> Result<Vec<Rule>> {
    let mut table = Table::new(source, |name| COLUMNS.contains(&&*name.to_lowercase()))?;
    let [class, site, weight, fit, only_for] = columns(&table)?;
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
        let pattern = Pattern::new(name.text);
        let class =
            filled(class).filter(|_| target == Target::Site).map(|class| Pattern::new(class.text));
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
    let replaced: std::collections::HashSet<_> = specific.iter().map(Rule::key).collect();
    general.retain(|rule| !replaced.contains(&rule.key()));
    general.extend(specific);
    Ok(general)
}

/// Where each of [`COLUMNS`] is. Other columns are notes, unless they look like a slip.
fn columns(table: &Table) -> Result<[Option<usize>; 5]> {
    let header: Vec<_> = table.header().collect();
    let mut places = [None; 5];
    for (place, &field) in header.iter().enumerate() {
        let name = field.text.to_lowercase();
        let slip = |column: &&str| strsim::osa_distance(&name, column) == 1 && name.len() > 3;
        match COLUMNS.iter().position(|&column| column == name) {
            Some(column) if places[column].replace(place).is_none() => {}
            Some(_) => {
                let error = error!("there are two `{name}` columns").help("remove one");
                return Err(error.at(table.locate(field)));
            }
            None => {
                let Some(meant) = COLUMNS.into_iter().find(slip) else { continue };
                let error = error!("unknown column `{}`", field.text).at(table.locate(field));
                return Err(error.help(format!("did you mean `{meant}`?")));
            }
        }
    }
    if places[0].or(places[1]).and(places[2].or(places[3])).is_none() {
        return Err(error!("this is not the header of a weights file")
            .at(header.first().map(|&field| table.locate(field)))
            .help("it needs a `class` or a `site` column, and a `weight` or a `fit` column"));
    }
    Ok(places)
}
