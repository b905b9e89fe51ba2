//! The MTTF where the sites' cross-sections are uncertain.

use indexmap::IndexSet;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, LogNormal};
use rayon::prelude::*;
use serde_json::json;

use super::Mttf;
use super::exposure::{Exposure, Part};
use super::profile::{Profile, Stretch};
use crate::analysis::findings::{Axis, Findings, Plot, Table, format};
use crate::analysis::study::Study;
use crate::base::diagnostic::{Result, error};
use crate::results::estimate::Interval;

/// The map is coarsened to about this many cells, each of which every trial visits.
const MOST_CELLS: usize = 500_000;

/// Each site's part in FMF, stretch by stretch.
struct Parts {
    parts: [Part; 2],
    width: usize,
    cells: Vec<f64>,
}

impl Parts {
    /// The MTTF where each site's rate is multiplied by its factor.
    fn mttf(&self, factors: impl Iterator<Item = f64>, rate: f64) -> f64 {
        let mut sums = vec![0.0; self.width];
        for (cells, factor) in self.cells.chunks(self.width).zip(factors) {
            sums.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += factor * cell);
        }
        let mut sums = sums.into_iter();
        let [startup, periodic] = self.parts.each_ref().map(|part| {
            part.lengths()
                .zip(&mut sums)
                .map(|(length, sum)| Stretch { length, fmf: sum / length })
                .collect()
        });
        Profile { startup, periodic }.mttf(rate)
    }
}

impl Mttf {
    pub(super) fn monte_carlo(
        &self,
        study: &Study,
        exposure: &Exposure,
        rate: f64,
        spread: f64,
        findings: &mut Findings,
    ) -> Result<()> {
        let stretches = (MOST_CELLS / study.sites.len()).clamp(1, 2048) as u32;
        let parts = self.parts(study, exposure.base)?.map(|cycles| Part::new(cycles, stretches));
        let (early, width) =
            (parts[0].lengths().len(), parts[0].lengths().len() + parts[1].lengths().len());
        let (mut cells, scale) = (
            vec![0.0; width * study.sites.len()],
            f64::from(study.fault_cycles) / study.total.faults.sum,
        );
        study.each_record(|record, run_weight| {
            let cycle = record.fault.cycle;
            let stretch =
                parts[0].stretch_of(cycle).or(parts[1].stretch_of(cycle).map(|own| early + own));
            if let Some(stretch) = stretch.filter(|_| record.first_mismatch().is_some()) {
                cells[record.fault.site as usize * width + stretch] += run_weight * scale;
            }
        })?;
        let parts = Parts { parts, width, cells };
        // Only the ratio is taken from the coarse map.
        let (nominal, coarse) =
            (exposure.failure.estimate.mttf(rate), parts.mttf(std::iter::repeat(1.0), rate));
        findings.section("Uncertain cross-sections");
        if !(nominal.is_finite() && coarse.is_finite()) {
            findings.text(
                "No upset in the periodic part failed, so no cross-section changes the MTTF.",
            );
            return Ok(());
        }
        let factor =
            LogNormal::from_mean_cv(1.0, spread).map_err(|_| error!("`--spread` is too large"))?;
        let mut classes = IndexSet::new();
        let class_of: Vec<_> =
            study.sites.iter().map(|site| classes.insert_full(&site.class).0).collect();
        let mut groupings = vec![("each site apart", (0..class_of.len()).collect::<Vec<_>>())];
        groupings.extend((classes.len() > 1).then(|| ("each class together", class_of.clone())));
        groupings.push(("all together", vec![0; class_of.len()]));
        let outcome = |(name, groups): (&str, Vec<usize>)| {
            let count = groups.iter().max().map_or(0, |last| last + 1);
            let trial = |number: u32| {
                let random = Xoshiro256PlusPlus::seed_from_u64(
                    u64::from(self.seed) << 32 | u64::from(number),
                );
                let factors: Vec<f64> = factor.sample_iter(random).take(count).collect();
                nominal / coarse * parts.mttf(groups.iter().map(|&group| factors[group]), rate)
            };
            let mut times: Vec<_> = (0..self.trials).into_par_iter().map(trial).collect();
            times.sort_by(f64::total_cmp);
            let at = |share: f64| times[(share * (times.len() - 1) as f64).round() as usize];
            let tail = (1.0 - self.confidence) / 2.0;
            (name.to_owned(), Interval { estimate: at(0.5), low: at(tail), high: at(1.0 - tail) })
        };
        let outcomes: Vec<_> = groupings.into_iter().map(outcome).collect();

        let (base, middle) =
            (exposure.base, format!("middle {} of the trials", format::level(self.confidence)));
        let row = |(name, times): &(String, Interval)| {
            [name.clone()]
                .into_iter()
                .chain(format::with_limits(*times, |time| base.show(time)))
                .collect()
        };
        findings.table(Table::new(
            &["cross-sections err", "median MTTF", &middle],
            outcomes.iter().map(row),
        ));
        let object = |(name, times): &(String, Interval)| json!({ "varying": name.replace(' ', "_"), "mttf": times.map(|time| time * base.json_unit().1) });
        findings.set("monte_carlo", outcomes.iter().map(object).collect::<Vec<_>>());
        let (unit, size) = base.unit_for(nominal);
        let ranges =
            outcomes.into_iter().map(|(name, times)| (name, times.map(|time| time / size)));
        let plot = Plot::ranges(
            &format!("MTTF: the median and the {middle}"),
            Axis::linear(format!("MTTF, {unit}")),
            ranges,
        );
        findings.plot(plot.marking("with the given cross-sections", Some(nominal / size)));
        findings.assume(format!(
            "In each of {} trials, cross-sections are log-normal about their given values, with a deviation of {}. \
             Errors of single sites average out, and a shared one does not. The map's own sampling error is not in these ranges.",
            format::count(self.trials.into()),
            format::level(spread)
        ));
        Ok(())
    }
}
