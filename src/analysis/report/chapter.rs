//! The part of a report that is about one study.

use serde_json::{Value, json};

use super::harden::{self, Part};
use super::survey::Survey;
use crate::analysis::findings::{Figure, Findings, format};
use crate::analysis::mttf::Lifetimes;
use crate::analysis::quantity::FIT;
use crate::analysis::study::{Draw, Study};
use crate::base::diagnostic::Result;

pub(super) struct Chapter<'a> {
    pub study: &'a Study,
    pub findings: &'a mut Findings,
    /// Whether the report has other chapters.
    is_one_of_several: bool,
    pub object: Value,
}

impl<'a> Chapter<'a> {
    /// Returns the chapter's figures as JSON.
    pub fn write(
        study: &'a Study,
        survey: Option<&Survey>,
        is_one_of_several: bool,
        findings: &'a mut Findings,
    ) -> Result<Value> {
        findings.section(if is_one_of_several { study.title() } else { "Estimate".to_owned() });
        study.explain(findings);
        let mut chapter = Self { study, findings, is_one_of_several, object: json!({}) };
        chapter.estimate();
        if study.arrival_rate().is_some() && study.has_records() {
            chapter.section("Time to failure");
            let lifetimes = Lifetimes::of_study(study, None)?;
            chapter.object["arrivals"] =
                lifetimes.describe(lifetimes.unscaled(), study.confidence, chapter.findings);
        }
        if let Some(survey) = survey {
            chapter.section("What to harden");
            chapter.object["harden"] =
                harden::describe(&[Part { study, survey }], chapter.findings);
        }
        chapter.outcomes(survey);
        if let Some(survey) = survey {
            chapter.sweep(survey);
            chapter.contributions();
            chapter.detail("Failure map");
            chapter.findings.plot(survey.map.plot());
            chapter.latency(survey);
            chapter.convergence(survey);
            chapter.shares();
        } else if !study.has_records() {
            chapter.findings.text("These results hold only totals. What to harden, the failure map and the latency need records.");
        }
        chapter.reproduction()?;
        Ok(chapter.object)
    }

    pub fn section(&mut self, heading: &str) {
        self.findings.section(heading);
        if self.is_one_of_several {
            self.findings.nest();
            self.findings.only_on_page();
        }
    }

    /// A section that the terminal does without.
    pub fn detail(&mut self, heading: &str) {
        self.section(heading);
        self.findings.only_on_page();
    }

    pub fn interval_heading(&self) -> String {
        format::interval(self.study.confidence)
    }

    fn estimate(&mut self) {
        let Self { study, findings, .. } = self;
        let (probability, with_latent) =
            (study.failure_probability(), study.failure_or_latent_probability());
        let exact = if study.draw == Draw::Listed {
            "of the listed faults alone"
        } else {
            "exact for this workload"
        };
        let figure = |label: &str, interval| {
            Figure::of(label, interval, study.confidence, format::number).or_note(exact)
        };
        let fits = study
            .raw_fit()
            .map(|raw| [probability, with_latent].map(|share| share.map(|share| share * raw)));
        let mut figures = Vec::new();
        if let Some([fit, with_latent]) = fits {
            let times = [fit, with_latent].map(|fit| fit.map(|fit| 1.0 / (fit * FIT)));
            let (mtbf, _) =
                Figure::of_time_with_latent("MTBF", times, study.confidence, format::time);
            figures.extend([
                figure("FIT", fit),
                figure("FIT, if latent faults fail", with_latent),
                mtbf,
            ]);
        }
        let label = if study.arrival_rate().is_some() {
            "Probability that a run fails"
        } else {
            "Failure probability"
        };
        figures.extend([figure(label, probability), figure("Failure or latent", with_latent)]);
        if let Some(rate) = study.arrival_rate() {
            figures.push(figure(
                "Failed runs for each fault",
                probability.map(|share| share / (rate * f64::from(study.fault_cycles))),
            ));
        }
        findings.text(study.description());
        findings.figures(figures);
        match study.raw_fit() {
            Some(raw) => findings.assume(format!("The FIT of {} is its failure probability times {} FIT of raw faults. Its interval covers sampling alone, not doubt about those rates.", study.name, format::number(raw))),
            None if study.has_single_faults() => findings.text("There is no FIT, since the weights are relative. For one, give `--weights` a file with raw rates in a `fit` column."),
            None => {}
        }
        let total = study.total;
        self.object = json!({
            "name": study.name, "top": study.top, "model": study.model, "exhaustive": study.draw == Draw::Exhaustive,
            "weights": study.new_weights, "confidence": study.confidence,
            "faults": total.faults.count, "failure": total.failure.count, "latent": total.latent.count,
            "masked": total.faults.count - total.failure.count - total.latent.count,
            "failure_probability": probability, "failure_or_latent_probability": with_latent,
            "fit": fits.map(|fits| fits[0]), "fit_with_latent": fits.map(|fits| fits[1]),
        });
    }
}

impl Study {
    pub(super) fn title(&self) -> String {
        self.new_weights
            .as_ref()
            .map_or(self.name.clone(), |weights| format!("{}, weighed by {weights}", self.name))
    }

    fn description(&self) -> String {
        let (count, sites) =
            (format::count(self.total.faults.count), format::count(self.total.sites));
        let model = self.model.map_or(String::new(), |model| format!("{model} "));
        let cycles =
            format::count(self.plan().map_or(self.fault_cycles, |plan| plan.cycles).into());
        let what = match (self.arrival_rate(), self.draw) {
            (Some(rate), _) => format!(
                "{count} runs with {model}faults arriving at {} a cycle",
                format::number(rate)
            ),
            (_, Draw::Sampled) => format!("{count} {model}faults, drawn by weight"),
            (_, Draw::Exhaustive) => format!("all {count} {model}faults"),
            (_, Draw::Listed) => format!("{count} {model}faults from a list"),
        };
        let weights = self
            .new_weights
            .as_ref()
            .map_or(String::new(), |weights| format!(" The runs are re-weighted by {weights}."));
        format!("{}: {what}, on {sites} sites, in runs of {cycles} cycles.{weights}", self.top)
    }
}
