//! The mixed figures, in tables and plots.

use super::Transients;
use super::mixing::{Family, Mixed};
use super::moments::Tallies;
use super::system::System;
use super::time_unit::TimeUnit;
use crate::analysis::findings::{Axis, Findings, Plot, Style, Table, format};
use crate::analysis::statistics::{Sampler, Uncertain, log_spaced};
use crate::base::diagnostic::{Result, warning};
use crate::results::estimate::Interval;
use serde_json::{Value, json};

impl Transients {
    pub(super) fn mix(
        &self,
        all: &Tallies,
        unit: &TimeUnit,
        findings: &mut Findings,
    ) -> Result<()> {
        let system = System::new(self, all, unit, findings)?;
        let solve = |mixes: &[Mixed], findings: &mut Findings| {
            system.as_ref().map(|system| system.failure(mixes, findings)).transpose()
        };
        let asked =
            self.mix.iter().map(|mix| mix.of(all, unit, self.memo)).collect::<Result<Vec<_>>>()?;
        let failures = solve(&asked, findings)?.unwrap_or_default();
        let (mut rows, mut objects, mut sampler) =
            (Vec::new(), Vec::new(), Sampler::new(self.confidence));
        for (index, mixed) in asked.iter().enumerate() {
            let (p_r, failure) =
                (mixed.p_r_interval(all, &mut sampler), failures.1.get(index).copied());
            let moments = [mixed.r, mixed.z]
                .into_iter()
                .flat_map(|pair| [0, 1].map(|n| pair.map(|both| both[n])));
            let cells = format::with_limits(p_r, format::number)
                .into_iter()
                .chain(moments.map(format::optional));
            let bounded = failure
                .map_or(Default::default(), |failure| format::with_limits(failure, format::number));
            rows.push(
                [mixed.family.name(), unit.show(mixed.mean)]
                    .into_iter()
                    .chain(cells)
                    .chain(bounded)
                    .collect(),
            );
            objects.push(mixed.to_json(p_r, failure));
            if mixed.beyond > 0.05 {
                let (share, name) = (format::percent(mixed.beyond), mixed.family.name());
                findings.warn(
                    warning!("{share} of the {name} durations are longer than any that was tried")
                        .help("they are taken to act like the longest"),
                );
            }
        }
        findings.section(format!("Mixed over durations (times in {})", unit.name));
        if asked.is_empty() {
            findings.text(
                "`--mix` gives the moments for one distribution, as in `--mix exponential:1ms`.",
            );
        }
        let within = format!("failure in {} h", format::number(failures.0));
        let header = [
            "durations",
            "mean",
            "p_R",
            &format::interval(self.confidence),
            "μ_R",
            "σ_R",
            "μ_Z",
            "σ_Z",
            &within,
            "bounds",
        ];
        findings.table(Table::new(&header, rows));
        findings.set("mixed", objects);
        findings.set("mixing", if self.memo { "memo" } else { "weighted" });

        let tried =
            || all.durations().map(|(duration, _)| duration).filter(|&duration| duration > 0.0);
        let (shortest, longest) = (tried().next().unwrap_or(1.0), tried().last().unwrap_or(1.0));
        let means = log_spaced(
            shortest,
            longest,
            1 + (2.0 * (longest / shortest).log10()).round().min(40.0) as usize,
        );
        let sweep: Vec<_> = Family::USUAL
            .iter()
            .flat_map(|family| means.clone().map(|mean| family.mix(mean, all, self.memo)))
            .collect();
        let failures = solve(&sweep, findings)?;
        let failure = |index: usize| failures.as_ref().map(|(_, all)| all[index]);
        findings.set(
            "sweep",
            sweep
                .iter()
                .enumerate()
                .map(|(n, mixed)| mixed.to_json(mixed.p_r, failure(n)))
                .collect::<Vec<_>>(),
        );
        let p_r: Vec<_> = sweep.iter().map(|mixed| mixed.p_r.into()).collect();
        against_mean("p_R", Axis::percent("p_R"), &sweep, &p_r, unit, findings);
        if let Some((hours, failures)) = &failures {
            let title = format!("Failure within {} h", format::number(*hours));
            against_mean(
                &title,
                Axis::log("probability of failure, with bounds"),
                &sweep,
                failures,
                unit,
                findings,
            );
        }
        findings.assume(format!(
            "In a mix, each tried duration stands for those down to the next shorter one, and the longest also for all beyond it. {}",
            match self.memo {
                true => "The moments are mixed by the memo's formula, which does not weigh them by p_R or 1 − p_R, and takes one without faults behind it for 0.",
                false => "The moments of R are weighted by p_R at each duration, and those of Z by 1 − p_R; `--memo` gives the memo's unweighted form.",
            }
        ));
        Ok(())
    }
}

/// A table and a plot of `values`, which go with `sweep`.
fn against_mean(
    what: &str,
    y: Axis,
    sweep: &[Mixed],
    values: &[Interval],
    unit: &TimeUnit,
    findings: &mut Findings,
) {
    let count = sweep.len() / Family::USUAL.len();
    let (title, label) =
        (format!("{what} against the mean duration"), format!("mean duration, {}", unit.name));
    let header: Vec<_> =
        [label.clone()].into_iter().chain(Family::USUAL.map(Family::name)).collect();
    let row = |row: usize| {
        let estimates = values[row..].iter().step_by(count).map(|value| value.estimate);
        [sweep[row].mean].into_iter().chain(estimates).map(format::number).collect()
    };
    findings.section(&title);
    findings.nest();
    findings.table(Table::new(&header, (0..count).map(row)).with_names(0));
    let mut plot = Plot::new(title, Axis::log(label), y);
    for (mixes, values) in sweep.chunks(count).zip(values.chunks(count)) {
        let style = if count > 1 { Style::Line } else { Style::Points };
        plot = plot.with(
            &mixes[0].family.name(),
            style,
            mixes.iter().map(|mixed| mixed.mean).zip(values.iter().copied()),
        );
    }
    findings.plot(plot);
}

impl Mixed {
    /// With few durations each has its own interval. With many, most have a fault or two, and
    /// those are pooled by their weights.
    fn p_r_interval(&self, all: &Tallies, sampler: &mut Sampler) -> Interval {
        use crate::analysis::statistics::{WeightedRuns, weighed_share};
        const MOST_APART: usize = 64;
        let parts = all.durations().zip(&self.shares).filter(|(_, share)| **share > 0.0);
        let interval = if self.shares.len() > MOST_APART && !all.is_exact {
            let (mut sides, mut largest) = ([WeightedRuns::default(); 2], 0.0f64);
            for ((_, own), share) in parts {
                let run_weight = share / own.all.count as f64;
                sides = [
                    sides[0] + WeightedRuns::of(own.r.weighted.count, run_weight),
                    sides[1] + WeightedRuns::of(own.z.weighted.count, run_weight),
                ];
                largest = largest.max(run_weight);
            }
            weighed_share(sides[0], sides[1], largest, sampler.risk)
        } else {
            let each = parts.filter_map(|((_, own), share)| {
                Some(sampler.between(all.share(own.r.weighted, own.all)?).scaled(*share))
            });
            each.fold(Uncertain::exact(0.0), |sum, part| sum.plus(&part)).interval
        };
        Interval {
            estimate: self.p_r,
            low: interval.low.min(self.p_r),
            high: interval.high.clamp(self.p_r, 1.0),
        }
    }

    fn to_json(&self, p_r: impl serde::Serialize, failure: Option<Interval>) -> Value {
        let [r, z] = [self.r, self.z].map(|pair| [0, 1].map(|n| pair.map(|both| both[n])));
        let (distribution, shape) = match self.family {
            Family::Exponential => ("exponential", None),
            Family::Uniform => ("uniform", None),
            Family::Weibull(shape) => ("weibull", Some(shape)),
        };
        json!({
            "distribution": distribution, "shape": shape, "mean_duration": self.mean, "p_r": p_r,
            "mean_r": r[0], "deviation_r": r[1], "mean_z": z[0], "deviation_z": z[1],
            "failure_probability": failure,
        })
    }
}
