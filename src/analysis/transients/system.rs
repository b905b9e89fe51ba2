//! The probability of failure that a Markov model makes of mixed figures.

use rayon::prelude::*;

use super::Transients;
use super::mixing::{Family, Mixed};
use super::moments::{Tallies, mean_and_deviation};
use super::time_unit::TimeUnit;
use crate::analysis::findings::Findings;
use crate::analysis::markov::{ModelFile, Settings};
use crate::analysis::quantity::HOUR;
use crate::base::diagnostic::{Result, error, first_few};
use crate::results::estimate::Interval;

const MIXED: [&str; 5] = ["P_R", "MU_R", "SIGMA_R", "MU_Z", "SIGMA_Z"];
const PERMANENT: [&str; 2] = ["MU_P", "SIGMA_P"];

/// A Markov model that takes its recoveries from the injections.
pub(super) struct System {
    file: ModelFile,
    /// The hours in one unit of time.
    hours: f64,
    fixed: Settings,
}

impl System {
    pub fn new(
        options: &Transients,
        all: &Tallies,
        unit: &TimeUnit,
        findings: &mut Findings,
    ) -> Result<Option<Self>> {
        let Some(path) = &options.markov else { return Ok(None) };
        let (file, hours) = (ModelFile::read(path)?, unit.seconds()? / HOUR);
        let permanent = all.permanent.r.both().map(mean_and_deviation).into_iter().flatten();
        let mut fixed: Settings = PERMANENT
            .iter()
            .zip(permanent)
            .map(|(name, time)| (name.to_string(), time * hours))
            .collect();
        let fed: Vec<_> = MIXED
            .into_iter()
            .chain(PERMANENT.into_iter().filter(|name| fixed.contains_key(*name)))
            .filter(|name| file.reads(name))
            .collect();
        if !MIXED.iter().any(|name| fed.contains(name)) {
            return Err(error!("{} reads none of {}", file.name(), first_few(MIXED))
                .help("use them in its recoveries, as in `2,7 = <MU_R, SIGMA_R, P_R>;`"));
        }
        if let Some(name) = fed.iter().find(|name| file.definitions(name) > 1) {
            return Err(error!("{} defines `{name}` more than once", file.name()).help(
                "it is given in hours; remove the statements that work it out or convert it",
            ));
        }
        findings.assume(format!(
            "{} takes {} from these injections, in hours. Its bounds do not cover their sampling error.",
            file.name(),
            first_few(&fed)
        ));
        fixed.extend(options.time.map(|seconds| ("TIME".to_owned(), seconds / HOUR)));
        let system = Self { file, hours, fixed };
        let settings = system.settings(&Family::Uniform.mix(1.0, all, false));
        if let Some((name, _)) = system.file.sweep(&settings)? {
            return Err(error!("{} sweeps `{name}`", system.file.name())
                .help("give it one value: the mean duration is swept here"));
        }
        Ok(Some(system))
    }

    fn settings(&self, mixed: &Mixed) -> Settings {
        let times = [mixed.r, mixed.z].into_iter().flat_map(Option::unwrap_or_default);
        let values = [mixed.p_r].into_iter().chain(times.map(|time| time * self.hours));
        MIXED.map(str::to_owned).into_iter().zip(values).chain(self.fixed.clone()).collect()
    }

    /// The mission's hours, and the probability of failure within them for each mix.
    pub fn failure(
        &self,
        mixes: &[Mixed],
        findings: &mut Findings,
    ) -> Result<(f64, Vec<Interval>)> {
        let models = mixes
            .iter()
            .map(|mixed| self.file.model(&self.settings(mixed)))
            .collect::<Result<Vec<_>>>()?;
        let totals: Vec<_> =
            models.par_iter().map(|model| model.solve(model.hours).total).collect();
        models.iter().zip(&totals).for_each(|(model, total)| model.explain(*total, findings));
        Ok((models.first().map_or(0.0, |model| model.hours), totals))
    }
}
