//! Each site's share of the raw fault rate.

mod file;

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexSet;

use crate::base::diagnostic::{Diagnostic, Location, Result, error, first_few, suggest, warning};
use crate::base::input::Source;
use crate::base::pattern::Pattern;
use crate::campaign::{Campaign, WeightUnit};
use crate::design::cells::Library;
use crate::design::sites::{Place, SiteList, SiteRange};

/// The weights of a model's sites.
pub(crate) struct Weights {
    pub sites: SiteList<f64>,
    pub unit: WeightUnit,
}

/// One row of a weights file, or one key in a campaign's `[weights]`.
struct Rule {
    target: Target,
    pattern: Pattern,
    /// For a site's rule, the class that the site must have too.
    class: Option<Pattern>,
    weight: f64,
    unit: WeightUnit,
    /// Where it is in the weights file, if it is from there.
    offset: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Class,
    Site,
}

struct Rules<'a> {
    rules: Vec<Rule>,
    /// The last rule with each text.
    by_text: HashMap<(Target, String), usize>,
    /// Those of them with wildcards, the most specific first.
    wild: Vec<usize>,
    campaign: &'a Campaign,
    file: Option<&'a Source>,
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
    let settings = &campaign.weights;
    let mut all = file.map_or(Ok(Vec::new()), |file| file::read(file, campaign.faults.model))?;
    for (target, table) in [(Target::Class, &settings.class), (Target::Site, &settings.site)] {
        all.extend(table.iter().map(|(pattern, &weight)| {
            let pattern = Pattern::new(pattern);
            Rule { target, pattern, class: None, weight, unit: settings.unit, offset: None }
        }));
    }
    let is_weighed =
        |class: &str| all.iter().any(|rule| rule.target == Target::Class && rule.matches(class));
    let by_area =
        classes.iter().filter(|class| settings.area && !is_weighed(class)).filter_map(|class| {
            let (pattern, unit) = (Pattern::new(class), WeightUnit::Relative);
            Some(Rule {
                target: Target::Class,
                pattern,
                class: None,
                weight: library.area(class)?,
                unit,
                offset: None,
            })
        });
    all.extend(by_area.collect::<Vec<_>>());
    if all.is_empty() && file.is_none() && !settings.area && settings.unit == WeightUnit::Relative {
        return Ok(Weights { sites: sites.map(|_| 1.0), unit: WeightUnit::Relative });
    }
    let rules = Rules::new(all, campaign, file)?;
    let weights = rules.apply(sites, classes, warnings)?;
    let total: f64 = weights.sites.each_site().map(|(_, range)| range.each).sum();
    if !sites.is_empty() && !total.is_normal() {
        return Err(error!("the sites' weights add up to {total}")
            .at(rules.locate(0))
            .help("give at least one site a weight above 0, and none an enormous one"));
    }
    Ok(weights)
}

impl<'a> Rules<'a> {
    fn new(rules: Vec<Rule>, campaign: &'a Campaign, file: Option<&'a Source>) -> Result<Self> {
        let mut all = Self { rules, by_text: HashMap::new(), wild: Vec::new(), campaign, file };
        let mut by_text = HashMap::new();
        for (index, rule) in all.rules.iter().enumerate() {
            let text = rule.pattern.text();
            let refuse = |error: Diagnostic| Err(error.at(all.locate(index)));
            if !(rule.weight.is_finite() && rule.weight >= 0.0) {
                let error = error!("the weight of `{text}` is {}", rule.weight);
                return refuse(error.help("a weight is a finite number, 0 or more"));
            }
            if rule.unit != all.rules[0].unit {
                let error = error!("the weight of `{text}` is not in the same unit as the others");
                return refuse(error.help("make all weights relative, or give all of them in FIT"));
            }
            // A campaign's own key overrides its weights file, but the file must agree with itself.
            if let Some(earlier) = by_text.insert(rule.key(), index)
                && rule.offset.is_some()
                && all.rules[earlier].weight != rule.weight
            {
                let error = error!("`{text}` already has the weight {}", all.rules[earlier].weight);
                return refuse(error.help("remove one of the rows, or give each its own `model`"));
            }
        }
        all.wild = by_text.values().copied().filter(|&i| all.rules[i].is_wild()).collect();
        all.wild.sort_by_key(|&i| {
            std::cmp::Reverse((all.rules[i].pattern.specificity(), all.rules[i].class.is_some(), i))
        });
        all.by_text = by_text;
        Ok(all)
    }

    fn best(&self, target: Target, name: &str, class: &str) -> Option<usize> {
        let applies = |&index: &usize| {
            let rule = &self.rules[index];
            rule.target == target
                && rule.matches(name)
                && rule.class.iter().all(|own| own.matches_in_any_case(class))
        };
        let literal = self.by_text.get(&(target, name.to_owned())).copied();
        literal.or_else(|| self.wild.iter().copied().find(applies))
    }

    /// A class may be written in another letter case, unless that spelling is a class too.
    fn best_for_class(&self, class: &str, classes: &[&str]) -> Option<usize> {
        let respelt = self.rules.iter().rposition(|rule| {
            let text = rule.pattern.text();
            rule.target == Target::Class
                && text.eq_ignore_ascii_case(class)
                && !classes.contains(&text)
        });
        let literal = self.by_text.get(&(Target::Class, class.to_owned())).copied();
        literal.or(respelt).or_else(|| self.best(Target::Class, class, class))
    }

    fn apply(
        &self,
        sites: &SiteList<Place>,
        classes: &[&str],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Weights> {
        let by_class: HashMap<_, _> =
            classes.iter().map(|&class| (class, self.best_for_class(class, classes))).collect();
        let mut used: BTreeSet<usize> = by_class.values().copied().flatten().collect();
        let mut unweighted = IndexSet::new();
        let has_site_rules = self.rules.iter().any(|rule| rule.target == Target::Site);
        let mut weighed = SiteList::default();
        for range @ SiteRange { class, each: place, .. } in sites.ranges() {
            let mut weight_of = |name: &str| match self.best(Target::Site, name, class) {
                Some(rule) => {
                    used.insert(rule);
                    Some(self.rules[rule].weight)
                }
                None => {
                    Some(self.rules[by_class[class.as_str()]?].weight / f64::from(place.sharing))
                }
            };
            let stretches = if has_site_rules {
                range.split_by_name(weight_of)
            } else {
                vec![(range.sites(), weight_of(""))]
            };
            for (sites, weight) in stretches {
                match weight {
                    Some(weight) => _ = weighed.push_part(range, sites, weight),
                    None => _ = unweighted.insert(class.as_str()),
                }
            }
        }
        warnings.extend(self.report_unused(&used, sites, classes));
        if !unweighted.is_empty() {
            let place = self.file.map(|file| file.locate(0));
            return Err(error!("these classes have no weight: {}", first_few(&unweighted))
                .at(place.or_else(|| self.campaign.locate(&["weights"], "")))
                .help("weigh each, or weigh all the rest as the class `*` (0 leaves them out)"));
        }
        Ok(Weights {
            sites: weighed,
            unit: self.rules.first().map_or(WeightUnit::Relative, |r| r.unit),
        })
    }

    /// One warning for the class patterns that weigh nothing, and one for the site patterns.
    fn report_unused(
        &self,
        used: &BTreeSet<usize>,
        sites: &SiteList<Place>,
        classes: &[&str],
    ) -> impl Iterator<Item = Diagnostic> {
        [Target::Class, Target::Site].into_iter().filter_map(move |target| {
            let matches_any = |rule: &Rule| match target {
                Target::Class => classes.iter().any(|class| rule.matches(class)),
                Target::Site => {
                    sites.each_site().any(|(site, own)| rule.matches(&own.name_of(site)))
                }
            };
            let matches_nothing = |index: &usize| {
                let rule = &self.rules[*index];
                !rule.pattern.is_wild() || rule.class.is_some() || !matches_any(rule)
            };
            let current = self.by_text.iter().filter(|((of, _), _)| *of == target);
            let unused = current.map(|(_, &index)| index).filter(|index| !used.contains(index));
            let unused: BTreeSet<_> = unused.filter(matches_nothing).collect();
            let first = *unused.first()?;
            let patterns = first_few(unused.iter().map(|&index| self.rules[index].pattern.text()));
            let advice = "`sabot inspect --sites` lists the names";
            let warning = warning!("weights that match no {}: {patterns}", target.word());
            let text = self.rules[first].pattern.text();
            let help = match target {
                Target::Class => suggest(text, classes, advice),
                Target::Site => suggest(text, sites.sample_names(), advice),
            };
            Some(warning.at(self.locate(first)).help(help))
        })
    }

    fn locate(&self, index: usize) -> Option<Location> {
        let rule = self.rules.get(index)?;
        match self.file.zip(rule.offset) {
            Some((file, offset)) => Some(file.locate(offset)),
            None => self.campaign.locate(&["weights", rule.target.word(), rule.pattern.text()], ""),
        }
    }
}

impl Rule {
    /// What two rules have in common if they are about the same thing.
    fn key(&self) -> (Target, String) {
        let class = self.class.iter().map(|class| format!("\n{}", class.text()));
        (self.target, std::iter::once(self.pattern.text().to_owned()).chain(class).collect())
    }

    /// Whether it has to be tried on each name, and cannot be looked up.
    fn is_wild(&self) -> bool {
        self.pattern.is_wild() || self.class.is_some()
    }

    fn matches(&self, name: &str) -> bool {
        match self.target {
            Target::Class => self.pattern.matches_in_any_case(name),
            Target::Site => self.pattern.matches(name),
        }
    }
}

impl Target {
    fn word(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Site => "site",
        }
    }
}
