//! A table's headings: which column each is, in what unit, and which play no part.

use std::cell::Cell;

use super::Source;
use crate::base::diagnostic::{Diagnostic, Result, error, warning};

/// The columns that `sabot export` writes. Any table may have been made from an export.
const EXPORTED: [&str; 21] = [
    "site",
    "class",
    "cycle",
    "outcome",
    "first_mismatch",
    "mismatch_code",
    "model",
    "site_number",
    "duration",
    "size",
    "group",
    "width_ns",
    "phase_ns",
    "run",
    "last_mismatch",
    "mismatches",
    "persistence",
    "alarm",
    "detection",
    "done",
    "completion",
];
/// A heading that starts or ends with one of these words, or with its plural, is a note's.
const NOTES: [&str; 6] = ["note", "comment", "remark", "description", "memo", "unnamed"];
/// So is one that ends with one of these. `Source flux` and `reference model` may well be data.
const CITATIONS: [&str; 2] = ["source", "reference"];
/// No more columns than this get a warning each.
const MOST_WARNINGS: usize = 20;

/// What a reader looks for in a table.
#[derive(Clone)]
pub(crate) struct Vocabulary {
    /// Every name that a column may have, in lower case and with `_` between its words.
    pub names: Vec<&'static str>,
    /// Whether words after such a name, without brackets, are its unit and not another name.
    pub is_unit: fn(&str) -> bool,
}

pub(crate) struct Header {
    vocabulary: Vocabulary,
    headings: Vec<Heading>,
}

pub(crate) struct Heading {
    pub text: String,
    /// Its byte offset in the file.
    pub offset: usize,
    is_used: Cell<bool>,
    pub(super) has_values: Cell<bool>,
}

/// A column that a table has.
#[derive(Clone)]
pub(crate) struct Found {
    pub index: usize,
    /// Whatever its heading says after its name.
    pub unit: Option<String>,
}

impl Vocabulary {
    pub fn recognises(&self, heading: &str) -> bool {
        self.names.iter().any(|name| self.unit_in(heading, name).is_some())
    }

    /// If `heading` is the column `name`, then any unit that it states.
    fn unit_in<'t>(&self, heading: &'t str, name: &str) -> Option<Option<&'t str>> {
        let after = after_name(heading, name)?;
        let rest = after.trim_start_matches(is_separator);
        if rest.is_empty() {
            return Some(None);
        } else if let Some(inner) = rest.strip_prefix(['(', '[']) {
            return Some(Some(inner.strip_suffix([')', ']']).unwrap_or(inner).trim()));
        }
        let is_apart = rest.len() < after.len() || rest.starts_with(['/', '%']);
        let unit = ["/", "in ", "in_"].iter().find_map(|lead| rest.strip_prefix(lead));
        let unit = unit.unwrap_or(rest).trim();
        (is_apart && (self.is_unit)(unit)).then_some(Some(unit))
    }
}

impl Header {
    pub(super) fn new(
        vocabulary: Vocabulary,
        headings: impl Iterator<Item = (String, usize)>,
    ) -> Self {
        let heading = |(text, offset)| Heading {
            text,
            offset,
            is_used: false.into(),
            has_values: false.into(),
        };
        Self { vocabulary, headings: headings.map(heading).collect() }
    }

    pub fn headings(&self) -> &[Heading] {
        &self.headings
    }

    pub fn has(&self, names: &[&str]) -> bool {
        self.matching(names).next().is_some()
    }

    /// The column that has one of `names`, however it is spelt: `Set-up (ns)` is `setup`, in `ns`.
    /// One that `is_usable` comes before any other.
    pub fn find(
        &self,
        names: &[&str],
        is_usable: impl Fn(&Found) -> bool,
        source: &Source,
    ) -> Result<Option<Found>> {
        let has_usable = self.matching(names).any(|found| is_usable(&found));
        let mut matching = self.matching(names).filter(|found| !has_usable || is_usable(found));
        let (first, second) = (matching.next(), matching.next());
        if let Some((first, second)) = first.as_ref().zip(second) {
            let [first, second] = [first.index, second.index].map(|index| &self.headings[index]);
            return Err(error!("`{}` and `{}` are the same column", first.text, second.text)
                .at(source.locate(second.offset))
                .help("remove or rename one"));
        }
        Ok(first)
    }

    fn matching(&self, names: &[&str]) -> impl Iterator<Item = Found> {
        self.headings.iter().enumerate().filter_map(move |(index, heading)| {
            let unit =
                names.iter().find_map(|name| self.vocabulary.unit_in(&heading.text, name))?;
            Some(Found { index, unit: unit.filter(|unit| !unit.is_empty()).map(str::to_owned) })
        })
    }

    pub fn is_unit(&self, text: &str) -> bool {
        (self.vocabulary.is_unit)(text)
    }

    pub fn mark_used(&self, index: usize) {
        self.headings[index].is_used.set(true);
    }

    pub fn unused(&self) -> impl Iterator<Item = &Heading> {
        self.headings.iter().filter(|heading| !heading.is_used.get())
    }

    /// Refuses a heading that is one letter away from a column that the table lacks.
    pub fn refuse_typos(&self, source: &Source) -> Result<()> {
        for heading in self.headings.iter().filter(|own| !self.vocabulary.recognises(&own.text)) {
            let own = letters(heading.name());
            let is_meant = |name: &&&str| {
                own.len() > 3
                    && strsim::osa_distance(&own, &letters(name)) == 1
                    && !self.has(&[name])
            };
            if let Some(meant) = self.vocabulary.names.iter().find(is_meant) {
                return Err(error!("unknown column `{}`", heading.text)
                    .at(source.locate(heading.offset))
                    .help(format!("did you mean `{meant}`?")));
            }
        }
        Ok(())
    }

    /// A warning for each column that has played no part, once all rows have been read.
    pub fn warnings(&self, source: &Source) -> Vec<Diagnostic> {
        let file = source.file_name();
        let is_dropped = |(index, heading): &(usize, &Heading)| match heading.text.as_str() {
            _ if heading.is_used.get() => false,
            // A data frame writes its row numbers first, under no heading.
            "" => *index > 0 && heading.has_values.get(),
            text => !heading.is_note() && !EXPORTED.contains(&plain(text).as_str()),
        };
        let mut dropped = self.headings.iter().enumerate().filter(is_dropped);
        let describe = |(index, Heading { text, offset, .. }): (usize, &Heading)| {
            let column = format!("the column `{text}` of {file} is not used");
            let warning = match self.nearest(text) {
                _ if text.is_empty() => {
                    warning!("column {} of {file} has no heading, and is not used", index + 1)
                }
                Some(nearest) if !self.vocabulary.recognises(text) => {
                    warning!("{column}; the nearest known heading is `{nearest}`")
                }
                _ => warning!("{column}, since the other columns make it unnecessary"),
            };
            warning.at(source.locate(*offset)).help(
                "correct its heading, with any unit in brackets; or, if it is only a note, \
                 start the heading with `note`",
            )
        };
        let mut warnings: Vec<_> = dropped.by_ref().take(MOST_WARNINGS).map(describe).collect();
        match dropped.count() {
            0 => {}
            more => warnings.push(warning!("{more} more columns of {file} are not used")),
        }
        warnings
    }

    /// A name that is part of `heading` comes first, and one that the table lacks before the rest.
    /// If none is near, a name of one word is more likely the usual one than a longer synonym.
    fn nearest(&self, heading: &str) -> Option<&'static str> {
        const LONGEST: usize = 100;
        let own: String = letters(without_brackets(heading)).chars().take(LONGEST).collect();
        self.vocabulary.names.iter().copied().min_by_key(|&name| {
            let known = letters(name);
            let distance = strsim::osa_distance(&own, &known);
            let is_near = distance <= known.len() / 4 || known.len() > 2 && own.contains(&known);
            (!is_near, if is_near { self.has(&[name]) } else { name.contains('_') }, distance)
        })
    }
}

impl Heading {
    /// Its text, without what is in brackets.
    pub fn name(&self) -> &str {
        without_brackets(&self.text)
    }

    pub fn is_note(&self) -> bool {
        let name = plain(self.name());
        let [first, last] = [name.split(['_', ':']).next(), name.rsplit('_').next()]
            .map(|word| word.unwrap_or_default().trim_end_matches('s'));
        NOTES.contains(&first) || NOTES.contains(&last) || CITATIONS.contains(&last)
    }
}

/// A name in lower case, with `_` between its words.
pub(crate) fn plain(name: &str) -> String {
    let words = name.split(is_separator).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

fn letters(name: &str) -> String {
    name.replace(is_separator, "").to_lowercase()
}

fn without_brackets(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default().trim()
}

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || letter == '_' || letter == '-'
}

/// What follows `name` at the start of `heading`, whatever their letter case and word breaks.
fn after_name<'t>(heading: &'t str, name: &str) -> Option<&'t str> {
    name.chars().filter(|&letter| !is_separator(letter)).try_fold(heading, |rest, letter| {
        let mut rest = rest.trim_start_matches(is_separator).chars();
        rest.next()?.to_lowercase().eq(letter.to_lowercase()).then_some(rest.as_str())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_is_a_name_and_a_unit() {
        let vocabulary = Vocabulary { names: Vec::new(), is_unit: |text| text == "ns" };
        for (heading, expected) in [
            ("Set-up", Some(None)),
            ("setup_ns", Some(Some("ns"))),
            ("SET UP in ns", Some(Some("ns"))),
            ("setup/ns", Some(Some("ns"))),
            ("setup [furlongs]", Some(Some("furlongs"))),
            ("setup (ns) x10", Some(Some("ns) x10"))),
            ("setupns", None),
            ("setup_slack", None),
        ] {
            assert_eq!(vocabulary.unit_in(heading, "setup"), expected, "{heading}");
        }
    }
}
