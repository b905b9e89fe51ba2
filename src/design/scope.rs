//! Which sites a campaign has, and which outputs it observes.

use std::cell::Cell;

use crate::base::diagnostic::{Result, error};
use crate::base::pattern::Pattern;
use crate::campaign::Campaign;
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

enum Test {
    Name(Pattern),
    Class(Pattern),
    Kind(Kind),
}

struct Selector<'a> {
    text: &'a str,
    test: Test,
    has_matched: Cell<bool>,
}

pub(crate) struct Scope<'a> {
    campaign: &'a Campaign,
    include: Vec<Selector<'a>>,
    exclude: Vec<Selector<'a>>,
    outputs: Vec<Selector<'a>>,
}

impl<'a> Scope<'a> {
    pub fn new(campaign: &'a Campaign) -> Result<Self> {
        let read = |key, texts: &'a [String]| -> Result<Vec<_>> {
            let at = |text| campaign.locate(&["scope", key], text);
            texts
                .iter()
                .map(|text| Selector::new(text).map_err(|error| error.at(at(text))))
                .collect()
        };
        let settings = &campaign.scope;
        let (include, exclude) =
            (read("include", &settings.include)?, read("exclude", &settings.exclude)?);
        Ok(Self { campaign, include, exclude, outputs: read("outputs", &settings.outputs)? })
    }

    pub fn includes(&self, name: &str, class: &str, kind: Kind) -> bool {
        let matches = |test: &Test| match test {
            Test::Name(pattern) => pattern.matches(name),
            Test::Class(pattern) => pattern.matches_in_any_case(class),
            Test::Kind(wanted) => kind == *wanted,
        };
        (self.include.is_empty() | any(&self.include, matches)) & !any(&self.exclude, matches)
    }

    /// Whether a site's name has any bearing on [`Self::includes`].
    pub fn selects_by_name(&self) -> bool {
        self.include.iter().chain(&self.exclude).any(|own| matches!(own.test, Test::Name(_)))
    }

    /// `bit` is an output's name, with its index if it is part of a bus.
    pub fn observes(&self, bit: &str) -> bool {
        let matches = |test: &Test| match test {
            Test::Name(pattern) => pattern.matches(bit) || pattern.matches(split_index(bit).0),
            _ => false,
        };
        self.outputs.is_empty() || any(&self.outputs, matches)
    }

    /// A selector that has matched nothing is most likely misspelt, and the estimate is then not
    /// the one that was meant. For an exclusion that errs on the safe side, and is a warning.
    pub fn check(&self, warnings: &mut Vec<crate::Diagnostic>) -> Result<()> {
        for (key, selectors, what) in [
            ("exclude", &self.exclude, "site"),
            ("include", &self.include, "site"),
            ("outputs", &self.outputs, "output"),
        ] {
            for Selector { text, .. } in
                selectors.iter().filter(|selector| !selector.has_matched.get())
            {
                let diagnostic = crate::Diagnostic::new(
                    key == "exclude",
                    format!("`{text}` in `{key}` matches no {what}"),
                )
                .at(self.campaign.locate(&["scope", key], text))
                .help("`sabot inspect --sites` lists the names");
                if key == "exclude" { warnings.push(diagnostic) } else { return Err(diagnostic) }
            }
        }
        Ok(())
    }
}

/// Tries every one, so that each knows whether it has ever matched.
fn any(selectors: &[Selector], matches: impl Fn(&Test) -> bool) -> bool {
    let matching = selectors.iter().filter(|selector| matches(&selector.test));
    matching.inspect(|selector| selector.has_matched.set(true)).count() > 0
}

impl<'a> Selector<'a> {
    fn new(text: &'a str) -> Result<Self> {
        let test = match text.split_once(':') {
            Some(("class", pattern)) => Test::Class(Pattern::new(pattern)),
            Some(("kind", wanted)) => {
                let found = KINDS.iter().find(|(name, _)| *name == wanted.replace('-', "_"));
                let unknown = || {
                    error!("unknown kind `{wanted}`").help("use logic, flip_flop, latch or memory")
                };
                Test::Kind(found.ok_or_else(unknown)?.1)
            }
            _ => Test::Name(Pattern::new(text)),
        };
        Ok(Self { text, test, has_matched: Cell::new(false) })
    }
}
