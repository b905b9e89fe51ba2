//! Which sites a campaign has, and which outputs it observes.

use std::cell::Cell;

use crate::base::diagnostic::{Diagnostic, Result, Severity, error, first_few};
use crate::base::pattern::{Pattern, PatternSet};
use crate::campaign::{Campaign, ScopeSettings};
use crate::design::cells::split_index;

/// What a site's cell is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Logic,
    FlipFlop,
    Latch,
    Memory,
}

const KINDS: [(&str, Kind); 4] = [
    ("logic", Kind::Logic),
    ("flip_flop", Kind::FlipFlop),
    ("latch", Kind::Latch),
    ("memory", Kind::Memory),
];

/// The selectors under one key of `[scope]`.
struct Selectors<'a> {
    key: &'static str,
    texts: &'a [String],
    has_matched: Vec<Cell<bool>>,
    /// The patterns of classes and the kinds, with their places among `texts`.
    classes: (PatternSet, Vec<usize>),
    kinds: Vec<(Kind, usize)>,
}

pub(crate) struct Scope<'a> {
    campaign: &'a Campaign,
    /// For `include`, `exclude` and `outputs`.
    selectors: [Selectors<'a>; 3],
    /// The patterns of names under all three, and for each, its key's number and its place there.
    names: PatternSet,
    owners: Vec<(usize, usize)>,
}

const INCLUDE: usize = 0;
const EXCLUDE: usize = 1;
const OUTPUTS: usize = 2;

impl<'a> Scope<'a> {
    pub fn new(campaign: &'a Campaign) -> Result<Self> {
        let ScopeSettings { include, exclude, outputs } = &campaign.scope;
        let (mut names, mut owners) = (Vec::new(), Vec::new());
        let mut read = |number: usize, key, texts: &'a [String]| {
            let (mut classes, mut class_places, mut kinds) = (Vec::new(), Vec::new(), Vec::new());
            for (place, text) in texts.iter().enumerate() {
                match text.split_once(':') {
                    Some(("class", pattern)) => {
                        classes.push(Pattern::new(pattern));
                        class_places.push(place);
                    }
                    Some(("kind", name)) => {
                        let at =
                            |error: Diagnostic| error.at(campaign.locate(&["scope", key], text));
                        kinds.push((kind_named(name).map_err(at)?, place));
                    }
                    _ => {
                        names.push(Pattern::new(text));
                        owners.push((number, place));
                    }
                }
            }
            let has_matched = vec![Cell::new(false); texts.len()];
            let classes = (PatternSet::in_any_case(classes), class_places);
            Ok::<_, Diagnostic>(Selectors { key, texts, has_matched, classes, kinds })
        };
        let selectors = [
            read(INCLUDE, "include", include)?,
            read(EXCLUDE, "exclude", exclude)?,
            read(OUTPUTS, "outputs", outputs)?,
        ];
        Ok(Self { campaign, selectors, names: PatternSet::new(names), owners })
    }

    pub fn includes(&self, name: &str, class: &str, kind: Kind) -> bool {
        let [include, exclude, _] = &self.selectors;
        if include.texts.is_empty() && exclude.texts.is_empty() {
            return true;
        }
        let [by_include, by_exclude, _] = self.select_by_name(name, &[INCLUDE, EXCLUDE]);
        // Every selector is tried, so that each knows whether it has ever matched.
        (include.texts.is_empty() | by_include | include.select(class, kind))
            & !(by_exclude | exclude.select(class, kind))
    }

    /// The patterns by which a site's name bears on [`Self::includes`].
    pub fn name_patterns(&self) -> &PatternSet {
        &self.names
    }

    /// `bit` is an output's name, with its index if it is part of a bus.
    pub fn observes(&self, bit: &str) -> bool {
        let selects = |name| self.select_by_name(name, &[OUTPUTS])[OUTPUTS];
        self.selectors[OUTPUTS].texts.is_empty() || selects(bit) | selects(split_index(bit).0)
    }

    /// For each of `keys`, whether it has a pattern that matches `name`.
    fn select_by_name(&self, name: &str, keys: &[usize]) -> [bool; 3] {
        let mut selects = [false; 3];
        let owners = self.names.matching(name).map(|pattern| self.owners[pattern]);
        for (key, place) in owners.filter(|(key, _)| keys.contains(key)) {
            self.selectors[key].has_matched[place].set(true);
            selects[key] = true;
        }
        selects
    }

    /// A selector that has matched nothing is most likely misspelt, and the estimate is then not
    /// the one that was meant. For an exclusion that errs on the safe side, and is a warning.
    pub fn check(&self, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let unmatched = |key: usize, what: &str, severity| {
            let Selectors { key, texts, has_matched, .. } = &self.selectors[key];
            let texts = texts.iter().zip(has_matched).filter(|(_, has)| !has.get());
            let texts: Vec<_> = texts.map(|(text, _)| text).collect();
            let place = self.campaign.locate(&["scope", key], texts.first()?);
            let verb = if texts.len() == 1 { "matches" } else { "match" };
            let message = format!("{} in `{key}` {verb} no {what}", first_few(&texts));
            Some(
                Diagnostic::new(severity, message)
                    .at(place)
                    .help("`sabot inspect --sites` lists the names"),
            )
        };
        warnings.extend(unmatched(EXCLUDE, "site", Severity::Warning));
        let error = unmatched(INCLUDE, "site", Severity::Error);
        error.or_else(|| unmatched(OUTPUTS, "output", Severity::Error)).map_or(Ok(()), Err)
    }
}

impl Selectors<'_> {
    /// Whether any of them is for `class` or for `kind`.
    fn select(&self, class: &str, kind: Kind) -> bool {
        let (patterns, places) = &self.classes;
        let by_class = (!places.is_empty()).then(|| patterns.matching(class));
        let by_class = by_class.into_iter().flatten().map(|pattern| places[pattern]);
        let by_kind = self.kinds.iter().filter(|(own, _)| *own == kind).map(|&(_, place)| place);
        by_class.chain(by_kind).inspect(|&place| self.has_matched[place].set(true)).count() > 0
    }
}

fn kind_named(name: &str) -> Result<Kind> {
    let found = KINDS.iter().find(|(own, _)| *own == name.replace('-', "_"));
    found.map(|&(_, kind)| kind).ok_or_else(|| {
        error!("unknown kind `{name}`").help("use logic, flip_flop, latch or memory")
    })
}
