//! The rows of a weights file and the keys of a campaign's `[weights]`, and which of them applies.

use std::cell::{Cell, RefCell};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::diagnostic::{Diagnostic, Location, Result, error, first_few, suggest, warning};
use crate::base::input::Source;
use crate::base::pattern::{Pattern, PatternSet};
use crate::campaign::{Campaign, WeightUnit};

/// One row, or one key.
pub(super) struct Rule {
    pub target: Target,
    pub pattern: String,
    /// For a site's rule, a pattern of the class that the site must have too.
    pub class: Option<String>,
    pub weight: f64,
    pub unit: WeightUnit,
    /// Where it is in the weights file, if it is from there.
    pub offset: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Class,
    Site,
}

/// Where rules are written.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub campaign: &'a Campaign,
    pub file: Option<&'a Source>,
}

/// The rules for one [`Target`], without those that a later one replaces.
pub(super) struct Rules<'a> {
    rules: Vec<&'a Rule>,
    /// Each pattern once, and the rules that have it. Those differ in their classes.
    pub patterns: PatternSet,
    by_pattern: Vec<Vec<usize>>,
    /// For a pattern that several rules have, and a site's class, those of them that apply.
    by_class: RefCell<FxHashMap<(usize, &'a str), Vec<usize>>>,
    classes: Vec<Option<Pattern>>,
    has_matched: Vec<Cell<bool>>,
}

impl Rule {
    /// What two rules have in common if they are about the same thing.
    pub fn key(&self) -> (Target, &str, Option<&str>) {
        (self.target, &self.pattern, self.class.as_deref())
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

impl Origin<'_> {
    pub fn locate(self, rule: &Rule) -> Option<Location> {
        match self.file.zip(rule.offset) {
            Some((file, offset)) => Some(file.locate(offset)),
            None => self.campaign.locate(&["weights", rule.target.word(), &rule.pattern], ""),
        }
    }
}

impl<'a> Rules<'a> {
    /// Checks `all`, and parts them into those for classes and those for sites.
    pub fn split(all: &'a [Rule], origin: Origin) -> Result<[Self; 2]> {
        let mut latest = FxHashMap::with_capacity_and_hasher(all.len(), Default::default());
        let mut is_replaced = vec![false; all.len()];
        for (index, rule @ Rule { pattern, weight, .. }) in all.iter().enumerate() {
            let refuse = |error: Diagnostic| Err(error.at(origin.locate(rule)));
            if !(weight.is_finite() && *weight >= 0.0) {
                let error = error!("the weight of `{pattern}` is {weight}");
                return refuse(error.help("a weight is a finite number, 0 or more"));
            }
            if rule.unit != all[0].unit {
                let error =
                    error!("the weight of `{pattern}` is not in the same unit as the others");
                return refuse(error.help("make all weights relative, or give all of them in FIT"));
            }
            let Some(earlier) = latest.insert(rule.key(), index) else { continue };
            // A campaign's own key overrides its weights file, but the file must agree with itself.
            if rule.offset.is_some() && all[earlier].weight != *weight {
                let error = error!("`{pattern}` already has the weight {}", all[earlier].weight);
                return refuse(error.help("remove one of the rows, or give each its own `model`"));
            }
            is_replaced[earlier] = true;
        }
        Ok([Target::Class, Target::Site].map(|target| {
            let current = all.iter().zip(&is_replaced).filter(|(_, is_replaced)| !**is_replaced);
            let rules: Vec<_> =
                current.map(|(rule, _)| rule).filter(|rule| rule.target == target).collect();
            let mut by_pattern = IndexMap::<&str, Vec<usize>, FxBuildHasher>::default();
            for (index, rule) in rules.iter().enumerate() {
                by_pattern.entry(&rule.pattern).or_default().push(index);
            }
            let patterns = by_pattern.keys().map(|text| Pattern::new(text)).collect();
            Self {
                patterns: match target {
                    Target::Class => PatternSet::in_any_case(patterns),
                    Target::Site => PatternSet::new(patterns),
                },
                by_pattern: by_pattern.into_values().collect(),
                by_class: RefCell::default(),
                classes: rules.iter().map(|rule| rule.class.as_deref().map(Pattern::new)).collect(),
                has_matched: vec![Cell::new(false); rules.len()],
                rules,
            }
        }))
    }

    /// A plain name comes first, and then the most specific pattern.
    pub fn weight_of_site(&self, name: &str, class: &'a str) -> Option<f64> {
        let has_class =
            |&index: &usize| self.classes[index].iter().all(|own| own.matches_in_any_case(class));
        let mut matching = Vec::new();
        for pattern in self.patterns.matching(name) {
            let applying = self.by_pattern[pattern].iter().copied().filter(has_class);
            if self.by_pattern[pattern].len() == 1 {
                matching.extend(applying.map(|rule| (pattern, rule)));
            } else {
                let mut known = self.by_class.borrow_mut();
                let rules = known.entry((pattern, class)).or_insert_with(|| applying.collect());
                matching.extend(rules.iter().map(|&rule| (pattern, rule)));
            }
        }
        self.best(matching, |rule| u8::from(rule.pattern == name && rule.class.is_none()))
    }

    /// A class may be written in another letter case, unless that spelling is a class too.
    pub fn weight_of_class(&self, class: &str, is_a_class: impl Fn(&str) -> bool) -> Option<f64> {
        let is_for_another = |&index: &usize| {
            let pattern = &self.patterns.patterns()[index];
            !pattern.is_wild() && pattern.text() != class && is_a_class(pattern.text())
        };
        let matching = self.patterns.matching(class).filter(|index| !is_for_another(index));
        let matching = matching.map(|pattern| (pattern, self.by_pattern[pattern][0]));
        self.best(matching, |rule| {
            u8::from(rule.pattern == class) + u8::from(rule.pattern.eq_ignore_ascii_case(class))
        })
    }

    /// `matching` has the places of a pattern and of a rule with it.
    fn best(
        &self,
        matching: impl IntoIterator<Item = (usize, usize)>,
        rank: impl Fn(&Rule) -> u8,
    ) -> Option<f64> {
        let merit = |&(pattern, index): &(usize, usize)| {
            let (rule, pattern) = (self.rules[index], &self.patterns.patterns()[pattern]);
            self.has_matched[index].set(true);
            (rank(rule), pattern.specificity(), rule.class.is_some(), index)
        };
        matching.into_iter().max_by_key(merit).map(|(_, index)| self.rules[index].weight)
    }

    /// Names the rules that have matched nothing. `known` are names to suggest.
    pub fn unmatched(
        &self,
        known: impl IntoIterator<Item = impl AsRef<str>>,
        origin: Origin,
    ) -> Option<Diagnostic> {
        let unmatched = self.rules.iter().zip(&self.has_matched).filter(|(_, has)| !has.get());
        let mut unmatched = unmatched.map(|(rule, _)| *rule).peekable();
        let first = *unmatched.peek()?;
        let patterns = first_few(unmatched.map(|rule| &rule.pattern));
        let help = suggest(&first.pattern, known, "`sabot inspect --sites` lists the names");
        let warning = warning!("weights that match no {}: {patterns}", first.target.word());
        Some(warning.at(origin.locate(first)).help(help))
    }
}
