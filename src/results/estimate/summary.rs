//! A finished campaign in figures.

use serde::Serialize;

use super::blame::{Blame, Contribution};
use super::{Arrivals, ByValue, Completion, Detection, Interval, Persistence, Tally};
use crate::base::diagnostic::{Diagnostic, first_few, warning};
use crate::campaign::{Lifetime, Model, Sampling, Time};
use crate::plan::DelayOrigins;
use crate::plan::{Plan, Shard};

/// Into how many address ranges a memory is split, at most.
pub(crate) const ADDRESS_RANGES: u32 = 32;
pub(crate) const NO_TIMING_MASKING: &str =
    "A flip lasts a whole cycle, so its FIT has no timing masking.";

/// What a campaign found. It serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The design's top module.
    pub top: String,
    /// The fault model.
    pub model: Model,
    /// The length of a run.
    pub cycles: u32,
    /// The clock's period in nanoseconds, where the campaign has one.
    pub period_ns: Option<f64>,
    /// The fault stream's seed, for a sample.
    pub seed: Option<u64>,
    /// Whether every fault was run, which makes the figures exact for this workload.
    pub exhaustive: bool,
    /// Whether the faults came from a list, so that the figures speak for those faults alone.
    pub listed: bool,
    /// Which part of its campaign this is, if not all. A part of an exhaustive one has bounds.
    pub shard: Option<Shard>,
    /// How many faults were run; with Poisson arrivals, how many runs.
    pub faults: u64,
    /// How many of them failed.
    pub failure: u64,
    /// How many were latent.
    pub latent: u64,
    /// How many were masked.
    pub masked: u64,
    /// The confidence level of the intervals.
    pub confidence: f64,
    /// The probability that a fault, drawn by weight, fails.
    pub failure_probability: Interval,
    /// The same, if every latent fault fails later.
    pub failure_or_latent_probability: Interval,
    /// Failures in 10⁹ hours, where the weights are absolute rates.
    pub fit: Option<Interval>,
    /// The same, if every latent fault fails later.
    pub fit_with_latent: Option<Interval>,
    /// The figures for each duration, width or size, where there are several.
    pub by_value: Vec<ByValue>,
    /// Present where the campaign watches to the end of each run.
    pub persistence: Option<Persistence>,
    /// Present where it has alarms.
    pub detection: Option<Detection>,
    /// Present where it has a `done` port.
    pub completion: Option<Completion>,
    /// Present where it has Poisson arrivals.
    pub arrivals: Option<Arrivals>,
    /// Present where pulses were simulated with delays, even if those are all zero.
    pub delays: Option<DelayOrigins>,
    /// What the model leaves out or takes for granted, in sentences.
    pub assumptions: Vec<String>,
    /// The most by which a site's share of the draws differs from its share of the weights,
    /// relative to the latter.
    pub largest_rounding_error: f64,
    /// Every class that adds to the failure probability, the largest part first.
    pub leading_classes: Vec<Contribution>,
    /// Every instance of a module that adds to it, with all that is below it, the largest part first.
    pub leading_modules: Vec<Contribution>,
    /// Every memory that adds to it, the largest part first.
    pub leading_memories: Vec<Contribution>,
    /// The ten address ranges that add most to it, where each memory has at most 32.
    pub leading_address_ranges: Vec<Contribution>,
    /// The ten words of memories that add most to it.
    pub leading_words: Vec<Contribution>,
    /// The ten sites that add most to it.
    pub leading_sites: Vec<Contribution>,
    /// Reasons not to take the estimate at its face value. Some may also have gone to the observer.
    #[serde(serialize_with = "crate::base::doubts::as_sentences")]
    pub warnings: Vec<Diagnostic>,
}

impl Summary {
    pub(crate) fn new(plan: &Plan, tally: &Tally) -> Self {
        let failure_probability = tally.probability(plan, |counts| counts.failure);
        let with_latent = tally.probability(plan, |counts| counts.failure + counts.latent);
        let raw_fit = plan.raw_fit();
        let (failure, latent) = (tally.total(|n| n.failure), tally.total(|n| n.latent));
        let blame = Blame::new(plan, tally);
        let mut summary = Self {
            top: plan.top.clone(),
            model: plan.model,
            cycles: plan.cycles,
            period_ns: plan.effects.period.map(Time::nanoseconds),
            seed: plan.is_sampled().then_some(plan.seed),
            exhaustive: plan.is_exhaustive(),
            listed: plan.sampling == Sampling::Listed,
            shard: plan.shard,
            faults: tally.faults(),
            failure,
            latent,
            masked: tally.faults() - failure - latent,
            confidence: plan.confidence,
            failure_probability,
            failure_or_latent_probability: with_latent,
            fit: raw_fit.map(|raw| failure_probability.scaled(raw)),
            fit_with_latent: raw_fit.map(|raw| with_latent.scaled(raw)),
            by_value: ByValue::all(plan, tally),
            persistence: Persistence::new(plan, tally),
            detection: Detection::new(plan, tally),
            completion: Completion::new(plan, tally),
            arrivals: Arrivals::new(plan, tally),
            delays: plan.effects.pulses.delays.filter(|_| plan.effects.pulses.has_phase),
            assumptions: assumptions(plan),
            largest_rounding_error: if plan.is_sampled() {
                plan.largest_rounding_error()
            } else {
                0.0
            },
            leading_classes: blame.classes(plan),
            leading_modules: blame.modules(plan),
            leading_memories: blame.memories(plan),
            leading_address_ranges: blame.words(plan, ADDRESS_RANGES),
            leading_words: blame.words(plan, u32::MAX),
            leading_sites: blame.sites(plan),
            warnings: plan.doubts.to_vec(),
        };
        let [failure, with_latent] = [failure_probability, with_latent].map(|p| p.estimate);
        summary
            .warnings
            .extend(latent_warning("", failure, with_latent, || blame.latent_cells(plan)));
        summary.warnings.extend(summary.sampling_doubts(plan, tally));
        summary
    }

    pub(crate) fn sampling_doubts(&self, plan: &Plan, tally: &Tally) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        if matches!(plan.sampling, Sampling::Margin(_)) && !tally.is_within_margin(plan) {
            warnings
                .push(warning!("the margin was not reached in {} faults", self.faults).help(
                    "the interval holds all the same; for a narrower one, raise `max_count`",
                ));
        }
        if self.largest_rounding_error > 1e-3 {
            warnings.push(
                warning!(
                    "the weights lie so far apart that a site's share of the draws is off by {:.1e}",
                    self.largest_rounding_error
                )
                .help("run the lightest sites in a campaign of their own, or use `--exhaustive`"),
            );
        }
        warnings
    }
}

/// Warns where latent faults matter. `place` is empty, or as in " in results". `latent_cells` gives
/// the names of the cells that had them, the cell with most first.
pub(crate) fn latent_warning<'a>(
    place: &str,
    failure: f64,
    with_latent: f64,
    latent_cells: impl FnOnce() -> Vec<&'a str>,
) -> Option<Diagnostic> {
    if with_latent <= 1.1 * failure {
        return None;
    }
    let text = |p: f64| if p == 0.0 || p >= 0.01 { format!("{p:.4}") } else { format!("{p:.3e}") };
    let rise = format!(
        "may still fail, which would raise the failure probability from {} to {}",
        text(failure),
        text(with_latent)
    );
    let cells = if failure == 0.0 { first_few(latent_cells()) } else { String::new() };
    Some(if cells.is_empty() {
        warning!("latent faults{place} {rise}")
            .help("give late faults time to show with `--observe N`, or use a longer workload")
    } else {
        warning!("no fault failed, but latent faults{place} {rise}; they are in {cells}")
            .help("check that the workload reads those cells, and that the outputs which show them are observed")
    })
}

fn assumptions(plan: &Plan) -> Vec<String> {
    let sentences = [
        (
            plan.shard.is_some(),
            "This is one shard. `sabot merge` gives the whole campaign's figures.",
        ),
        (
            plan.sampling == Sampling::Listed,
            "The faults come from a list, so the figures speak for those faults alone.",
        ),
        (
            plan.model.lifetime() == Lifetime::OneCycle && plan.raw_fit().is_some(),
            NO_TIMING_MASKING,
        ),
        (
            plan.effects.neighbours.by_name > 0,
            "Neighbours are known by their names, not from a layout. That keeps an upset within \
             one copy of a register, and makes TMR look immune; `--groups FILE` gives real ones.",
        ),
        (
            plan.model.upsets_neighbours()
                && plan.effects.neighbours.rows.len() == plan.sites.len(),
            "No bit has a known neighbour, so each upset is of one bit; `--groups FILE` gives some.",
        ),
        (
            plan.model.is_pulse() && !plan.effects.pulses.has_phase,
            "A harness made these pulses. On a board they meet that FPGA's delays, not the \
             design's own, and their widths are nominal. In Verilator they meet none.",
        ),
        (
            plan.model.alters_tables(),
            "Only LUT contents are upset. Routing and other configuration bits are not modelled.",
        ),
        (
            plan.watch.done.is_some(),
            "A run ends when `done` rises, and faults fall only up to the golden run's end.",
        ),
    ];
    let held = sentences.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.to_owned());
    held.chain(pulse_timing(plan)).chain(even_sweep(plan)).collect()
}

/// A sweep shows a trend, and its mean is no real environment's.
fn even_sweep(plan: &Plan) -> Option<String> {
    let key = plan.model.quantity()?.key();
    let (first, others) = plan.effects.variants.split_first()?;
    let is_even = others.iter().all(|own| own.range == first.range)
        && others.iter().any(|own| own.value != first.value);
    (is_even && plan.is_sampled()).then(|| {
        format!(
            "Each {key} counts equally in the estimate. For a real rate, give each its share, \
             as `--{key} VALUE:SHARE,…` does."
        )
    })
}

/// A pulse's figures go by its share of the period, which has a default that is easily missed.
fn pulse_timing(plan: &Plan) -> Option<String> {
    let period = plan.effects.period.filter(|_| plan.model.is_pulse())?;
    let widths = plan.effects.variants.iter().map(|own| Time { femtoseconds: own.value });
    let (least, most) = (widths.clone().min()?, widths.max()?);
    let widths = if least == most { most.to_string() } else { format!("{least} to {most}") };
    Some(format!("The figures hold for pulses of {widths} and a clock period of {period}."))
}
