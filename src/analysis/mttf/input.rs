//! What the input holds, and the real upset rate.

use std::path::Path;

use super::exposure::Exposure;
use super::{Lifetimes, Mttf, accelerated, exposure};
use crate::analysis::findings::{Findings, format};
use crate::analysis::quantity::{Dimension, FIT, Quantity};
use crate::analysis::sheet::Sheet;
use crate::analysis::study::{self, Study};
use crate::base::diagnostic::{Result, error};
use crate::campaign::Model;

/// What one input file or folder turns out to hold.
#[derive(Default)]
pub(super) struct Input {
    pub study: Option<Study>,
    pub exposure: Option<Exposure>,
    pub lifetimes: Option<Lifetimes>,
}

impl Mttf {
    pub(super) fn read(
        &self,
        path: &Path,
        weights: Option<&Path>,
        findings: &mut Findings,
    ) -> Result<Input> {
        if !path.is_dir() {
            let sheet = Sheet::read(
                path,
                &[exposure::COLUMNS, accelerated::COLUMNS, study::COLUMNS].concat(),
            )?;
            let mut input = Input::default();
            if sheet.has(accelerated::TIME) {
                input.lifetimes = Some(Lifetimes::of_sheet(&sheet, self.period)?);
            } else if !study::holds_records(&sheet) {
                sheet.required(
                    exposure::FMF,
                    "FMF over time, unless there is a `site` or a `time_to_failure` column",
                )?;
                input.exposure = Some(self.exposure_of_table(&sheet)?);
            }
            if input.lifetimes.is_some() || input.exposure.is_some() {
                sheet.report_unused(findings);
                return Ok(input);
            }
        }
        let mut study = Study::open(path, weights)?;
        study.set_confidence(self.confidence);
        study.explain(findings);
        let periods =
            self.period.zip(study.period()).filter(|_| study.model.is_some_and(Model::is_pulse));
        if periods.is_some_and(|(given, own)| (given / own - 1.0).abs() > 1e-6) {
            return Err(error!("the pulses of {} were run at another period", study.name).help(
                "how often a pulse fails depends on the period: run the campaign again with this `--period`",
            ));
        }
        if study.arrival_rate().is_some() {
            let lifetimes = Some(Lifetimes::of_study(&study, self.period)?);
            return Ok(Input { study: Some(study), exposure: None, lifetimes });
        }
        study.require_single_faults("mttf")?;
        Ok(Input {
            exposure: Some(self.exposure_of_map(&study)?),
            study: Some(study),
            lifetimes: None,
        })
    }

    pub(super) fn real_rate(
        &self,
        study: Option<&Study>,
        findings: &mut Findings,
    ) -> Result<Option<Quantity>> {
        let a_second = |value| Quantity { value, dimension: Dimension::RATE };
        let Some((area, flux)) = self.cross_section.zip(self.flux) else {
            return Ok(self
                .rate
                .or(study.and_then(Study::summed_fit).map(|fit| a_second(fit * FIT))));
        };
        flux.source.into_iter().for_each(|source| findings.assume(source));
        let sites = match study {
            _ if area.dimension == Dimension::AREA => 1,
            Some(study) => study.cells(&study.sites),
            None => {
                return Err(error!(
                    "{} does not say how many bits there are",
                    self.input.display()
                )
                .help("give the whole design's `--cross-section`"));
            }
        };
        if sites > 1 {
            findings.assume(format!(
                "The design's cross-section is that of one bit times its {} bits or cells.",
                format::count(sites)
            ));
        }
        Ok(Some(a_second(area.value * sites as f64 * flux.value)))
    }
}
