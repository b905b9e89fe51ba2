//! The report for a design review.

mod chapter;
mod compare;
mod contributions;
mod harden;
mod latency;
mod outcomes;
mod reproduce;
mod shares;
mod survey;
mod total;

use std::path::PathBuf;

use indexmap::IndexSet;

use super::findings::Findings;
use super::quantity::flags;
use super::study::Study;
use crate::base::diagnostic::Result;
use chapter::Chapter;
use reproduce::quoted;
use survey::Survey;

/// The options of `sabot report`.
#[derive(clap::Args, Clone, Debug)]
#[group(skip)]
pub struct Report {
    /// Results folders, or CSV files of records; several are compared with the first
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// Re-weight the results by a weights file, by `area`, or as `equal`
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// The confidence level of intervals [default: the first campaign's]
    #[arg(long, value_name = "LEVEL", value_parser = flags::confidence)]
    confidence: Option<f64>,
}

impl Report {
    /// Reads the results, and puts the report together.
    pub fn analyse(&self) -> Result<Findings> {
        let paths: IndexSet<_> = self.results.iter().collect();
        let mut studies = paths
            .iter()
            .map(|path| Study::open(path, self.weights.as_deref()))
            .collect::<Result<Vec<_>>>()?;
        let confidence = self.confidence.unwrap_or(studies[0].confidence);
        studies.iter_mut().for_each(|study| study.set_confidence(confidence));
        if studies.len() > 1 {
            studies.iter_mut().for_each(Study::name_warnings);
        }
        // Of many faults in a run, none alone is known to be to blame.
        let survey = |study: &Study| {
            (study.has_records() && study.arrival_rate().is_none())
                .then(|| Survey::of(study))
                .transpose()
        };
        let surveys = studies.iter().map(survey).collect::<Result<Vec<_>>>()?;
        let surveyed: Vec<_> = studies.iter().zip(surveys.iter().map(Option::as_ref)).collect();

        let tops: IndexSet<_> = studies.iter().map(|study| study.top.as_str()).collect();
        let mut findings =
            Findings::new(format!("Soft errors in {}", Vec::from_iter(tops).join(", ")));
        total::totals(&surveyed, &mut findings)?;
        let are_several = studies.len() > 1;
        if are_several {
            compare::compare(&studies.iter().collect::<Vec<_>>(), &mut findings);
        }
        let chapters = surveyed
            .iter()
            .map(|&(study, survey)| Chapter::write(study, survey, are_several, &mut findings));
        let chapters = chapters.collect::<Result<Vec<_>>>()?;
        findings.set("results", chapters);
        findings.section("This report");
        findings.only_on_page();
        findings.code(self.command());
        Ok(findings)
    }

    fn command(&self) -> String {
        let word = |path: &PathBuf| quoted(&path.display().to_string());
        let weights = self.weights.iter().map(|path| format!("--weights {}", word(path)));
        let confidence = self.confidence.iter().map(|level| format!("--confidence {level}"));
        let words: Vec<_> =
            self.results.iter().map(word).chain(weights).chain(confidence).collect();
        format!("sabot report {}", words.join(" "))
    }
}
