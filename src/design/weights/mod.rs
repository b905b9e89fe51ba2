//! Each site's share of the raw fault rate.

mod file;
mod rules;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Diagnostic, Result, error, first_few};
use crate::base::input::Source;
use crate::campaign::{Campaign, WeightUnit};
use crate::design::cells::Library;
use crate::design::sites::{Place, SiteList, SiteRange};
use rules::{Origin, Rule, Rules, Target};

/// The weights of a model's sites.
pub(crate) struct Weights {
    pub sites: SiteList<f64>,
    pub unit: WeightUnit,
}

/// Weighs `sites`. `classes` are all of the design's, with or without sites in this model.
pub(crate) fn weigh(
    sites: &SiteList<Place>,
    classes: &[&str],
    library: &Library,
    campaign: &Campaign,
    file: Option<&Source>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Weights> {
    let (settings, origin) = (&campaign.weights, Origin { campaign, file });
    let mut all =
        file.map_or(Ok(Vec::new()), |file| file::read(file, campaign.faults.model, warnings))?;
    for (target, table) in [(Target::Class, &settings.class), (Target::Site, &settings.site)] {
        all.extend(table.iter().map(|(pattern, &weight)| {
            let pattern = pattern.clone();
            Rule { target, pattern, class: None, weight, unit: settings.unit, offset: None }
        }));
    }
    if all.is_empty() && file.is_none() && !settings.area && settings.unit == WeightUnit::Relative {
        return Ok(Weights { sites: sites.map(|_| 1.0), unit: WeightUnit::Relative });
    }
    let unit = all.first().map_or(WeightUnit::Relative, |rule| rule.unit);
    let [for_classes, for_sites] = Rules::split(&all, origin)?;
    let known: FxHashSet<_> = classes.iter().copied().collect();
    let weigh_class =
        |class| (class, for_classes.weight_of_class(class, |own| known.contains(own)));
    let by_class: FxHashMap<_, _> = classes.iter().copied().map(weigh_class).collect();

    let (mut weighed, mut unweighted) = (SiteList::default(), IndexSet::new());
    for range @ SiteRange { class, each: place, .. } in sites.ranges() {
        let of_its_class = by_class[class.as_str()].map(|weight| part(weight, place.class_sharing));
        let area = library.area(class).filter(|_| settings.area && of_its_class.is_none());
        if area.is_some() && unit == WeightUnit::Fit {
            return Err(error!(
                "the area of `{class}` is not in the same unit as the other weights"
            )
            .at(campaign.locate(&["weights", "area"], ""))
            .help("make all weights relative, or give all of them in FIT"));
        } else if let Some(area) = area.filter(|area| !(area.is_finite() && *area >= 0.0)) {
            return Err(error!("the area of `{class}` is {area}").help("correct its Liberty file"));
        }
        let otherwise = of_its_class.or(area.map(|area| part(area, place.area_sharing)));
        let weight_of = |name: &str| for_sites.weight_of_site(name, class).or(otherwise);
        for (sites, weight) in range.split_by_patterns(&for_sites.patterns, weight_of) {
            match weight {
                Some(weight) => _ = weighed.push_part(range, sites, weight),
                None => _ = unweighted.insert(class.as_str()),
            }
        }
    }
    warnings.extend(for_classes.unmatched(classes, origin));
    warnings.extend(for_sites.unmatched(sites.sample_names(), origin));
    if !unweighted.is_empty() {
        return Err(error!("these classes have no weight: {}", first_few(&unweighted))
            .at(file.map(|file| file.locate(0)).or_else(|| campaign.locate(&["weights"], "")))
            .help("weigh each, or weigh all the rest as the class `*` (0 leaves them out)"));
    }
    let total: f64 = weighed.ranges().iter().map(|own| own.each * f64::from(own.count())).sum();
    if !sites.is_empty() && !total.is_normal() {
        return Err(error!("the sites' weights add up to {total}")
            .at(all.first().and_then(|rule| origin.locate(rule)))
            .help("give at least one site a weight above 0, and none an enormous one"));
    }
    Ok(Weights { sites: weighed, unit })
}

fn part(weight: f64, sharing: u32) -> f64 {
    if sharing == 0 { 0.0 } else { weight / f64::from(sharing) }
}
