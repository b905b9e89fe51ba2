//! A model's own values: how long, how wide and how large its faults are, and how often they come.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Result, error};
use crate::campaign::{Campaign, Lifetime, Model, Quantity, Spread, Time, Value};
use crate::design::sites::Neighbours;
use crate::plan::DelayOrigins;
use crate::plan::stream::{Fault, ranges};

/// The duration of a fault that lasts to the end of its run.
pub(crate) const PERMANENT: u64 = 0;
/// The size of an `mbu` that upsets all of its group.
const WHOLE_GROUP: u64 = u32::MAX as u64;
/// The period that a `set` campaign has unless it states one: the paper's 40 MHz.
const USUAL_PERIOD: Time = Time { femtoseconds: 25_000_000 };
/// A pulse is at most so many periods wide.
const MAX_WIDTH_IN_PERIODS: u64 = 64;
/// The most values that the variants' ranges may cover, which the cycle PRNG must be able to draw.
const MAX_DRAWN: u64 = 1 << 32;
const MAX_FAULTS_PER_CYCLE: f64 = 16.0;
const MIN_FAULTS_PER_RUN: f64 = 1e-6;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Effects {
    /// What a fault's `variant` stands for. Empty for a model without values of its own.
    pub variants: Vec<Variant>,
    /// The LUTs are rewritten at the start of each cycle whose number is a multiple of this.
    pub scrub: Option<u32>,
    #[serde(flatten)]
    pub neighbours: Neighbours,
    /// The clock's period, which a pulse's width and a rate in time are measured against.
    pub period: Option<Time>,
    #[serde(flatten)]
    pub pulses: PulseTiming,
    /// For Poisson arrivals, the mean number of faults in a cycle.
    pub rate: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Variant {
    /// A duration in cycles, a width in femtoseconds, or a size in bits.
    pub value: u64,
    /// How many values of the draw pick it.
    pub range: u64,
}

/// How pulses are placed in time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PulseTiming {
    /// Whether faults have a phase. A harness's pulses come when its clocks make them.
    pub has_phase: bool,
    /// Where the delays that pulses with a phase meet come from.
    pub delays: Option<DelayOrigins>,
}

impl Quantity {
    /// `value` as a [`Variant`] holds it, if it is a value of this quantity.
    pub fn accept(self, value: Value) -> Option<u64> {
        match (self, value) {
            (Self::Width, Value::Time(width)) => Some(width.femtoseconds),
            (Self::Duration | Self::Size, Value::Count(count)) => Some(count.into()),
            (Self::Duration, Value::Permanent) => Some(PERMANENT),
            _ => None,
        }
    }
}

impl Effects {
    /// A run has faults in its first `fault_cycles`.
    pub fn new(
        campaign: &Campaign,
        fault_cycles: u32,
        neighbours: Neighbours,
        delays: Option<DelayOrigins>,
    ) -> Result<Self> {
        refuse_other_models_keys(campaign)?;
        let (settings, model) = (&campaign.faults, campaign.faults.model);
        let period = campaign.period().or(model.is_pulse().then_some(USUAL_PERIOD));
        let mut effects = Self {
            variants: if settings.list.is_some() { Vec::new() } else { variants(campaign)? },
            scrub: settings.scrub.map(u32::from),
            neighbours,
            period,
            pulses: PulseTiming { has_phase: model.is_pulse(), delays },
            rate: None,
        };
        if let Some(rate) = settings.rate {
            let refuse = |cause: &str, help: &str| {
                Err(error!("{cause}").at(campaign.locate(&["faults", "rate"], "")).help(help))
            };
            let is_timed = |variant: &Variant| variant.value != PERMANENT;
            if model.is_pulse()
                || model.lifetime() == Lifetime::Duration && effects.variants.iter().any(is_timed)
            {
                let help = "use `flip`, `seu`, `mbu`, `lut`, or a stuck model without a duration";
                return refuse("faults with a width or a duration cannot arrive at a rate", help);
            }
            let Some(rate) = rate.per_cycle(fault_cycles, period) else {
                return refuse("a rate in time needs the clock's period", "add `--period 25ns`");
            };
            if rate > MAX_FAULTS_PER_CYCLE || rate * f64::from(fault_cycles) < MIN_FAULTS_PER_RUN {
                return refuse(
                    &format!("a rate of {rate:e} faults a cycle cannot be simulated"),
                    "give from 1e-6 faults a run to 16 a cycle; a real rate needs accelerating, \
                     and `sabot mttf` scales the result back",
                );
            }
            effects.rate = Some(rate);
        }
        Ok(effects)
    }

    /// Refuses a pulse that would be better run as a stuck fault.
    pub fn check_widths(&self, model: Model) -> Result<()> {
        let Some(period) = self.period.filter(|_| model.is_pulse()) else { return Ok(()) };
        let femtoseconds = self.variants.iter().map(|variant| variant.value).max().unwrap_or(0);
        if femtoseconds > MAX_WIDTH_IN_PERIODS * period.femtoseconds {
            let width = Time { femtoseconds };
            return Err(error!("a pulse of {width} lasts over {MAX_WIDTH_IN_PERIODS} periods")
                .help(format!("check its unit, and the period, which is {period}")));
        }
        Ok(())
    }

    /// The duration, width or size of `fault`.
    pub fn value_of(&self, fault: Fault) -> Option<u64> {
        self.variants.get(usize::from(fault.variant)).map(|variant| variant.value)
    }

    /// The cycles from `fault` to the next scrub, if there are scrubs.
    pub fn until_scrubbed(&self, fault: Fault) -> Option<u64> {
        self.scrub.map(|period| u64::from(period - fault.cycle % period))
    }

    /// A variant's `value` as a number in CSV and JSON. There is none for a permanent fault, or
    /// for a whole group.
    pub fn number(model: Model, value: u64) -> Option<f64> {
        match (model.quantity(), value) {
            (Some(Quantity::Width), femtoseconds) => Some(Time { femtoseconds }.nanoseconds()),
            (_, PERMANENT) | (Some(Quantity::Size), WHOLE_GROUP) => None,
            _ => Some(value as f64),
        }
    }

    /// The sites that `fault` upsets, out of so many: its own and those after it, or where its
    /// row ends too soon, before it.
    pub fn group_of(&self, fault: Fault, sites: usize) -> Range<u32> {
        let next_row = self.neighbours.rows.partition_point(|&first| first <= fault.site);
        let Some(size) = self.value_of(fault).filter(|_| next_row > 0) else {
            return fault.site..fault.site + 1;
        };
        let row = self.neighbours.rows[next_row - 1]
            ..self.neighbours.rows.get(next_row).map_or(sites as u32, |&end| end);
        let size = size.min(row.len() as u64) as u32;
        let first = fault.site.min(row.end - size);
        first..first + size
    }

    /// Whether values that were read from a file are such as [`Self::new`] makes.
    pub fn is_sound(&self, model: Model, sites: usize, fault_cycles: u32) -> bool {
        let total: u128 = self.variants.iter().map(|variant| u128::from(variant.range)).sum();
        let rates = MIN_FAULTS_PER_RUN / 2.0 / f64::from(fault_cycles)..=MAX_FAULTS_PER_CYCLE;
        self.variants.len() <= 1 << u16::BITS
            && total <= MAX_DRAWN.into()
            && self.variants.iter().all(|variant| variant.range > 0)
            && self.scrub != Some(0)
            && self.neighbours.rows.is_sorted_by(|a, b| a < b)
            && self.neighbours.rows.last().is_none_or(|&last| (last as usize) < sites)
            && (!model.is_pulse() || self.period.is_some() && !self.variants.is_empty())
            && (model.is_pulse() || !self.pulses.has_phase)
            && self.rate.is_none_or(|rate| rates.contains(&rate))
    }
}

/// A key that the model would pass over is most likely a mistake, such as a forgotten `--model`.
fn refuse_other_models_keys(campaign: &Campaign) -> Result<()> {
    let (settings, model) = (&campaign.faults, campaign.faults.model);
    for (key, is_given, is_used, owner) in [
        ("duration", settings.duration.is_some(), model.lifetime() == Lifetime::Duration, "stuck0"),
        ("width", settings.width.is_some(), model.is_pulse(), "set"),
        ("size", settings.size.is_some(), model.upsets_neighbours(), "mbu"),
        ("groups", settings.groups.is_some(), model.upsets_neighbours(), "mbu"),
        ("scrub", settings.scrub.is_some(), model.lifetime() == Lifetime::UntilScrubbed, "lut"),
    ] {
        if is_given && !is_used {
            return Err(error!("the model `{model}` has no `{key}`")
                .at(campaign.locate(&["faults", key], ""))
                .help(format!(
                    "remove it, or choose a model that has, as with `--model {owner}`"
                )));
        }
    }
    Ok(())
}

/// The campaign's values for its model, each with its weight.
pub(super) fn values(campaign: &Campaign) -> Result<Vec<(u64, f64)>> {
    let (settings, model) = (&campaign.faults, campaign.faults.model);
    // A scrub, not a value of its own, ends a fault in a LUT.
    let quantity = model.quantity().filter(|_| model.lifetime() != Lifetime::UntilScrubbed);
    let Some(quantity) = quantity else { return Ok(Vec::new()) };
    let (given, default, help) = match quantity {
        Quantity::Duration => {
            (&settings.duration, Some(PERMANENT), "give cycles, as in `--duration 5`")
        }
        Quantity::Width => (&settings.width, None, "give a time, as in `--width 1.5ns`"),
        Quantity::Size => {
            let size = if settings.groups.is_some() { WHOLE_GROUP } else { 2 };
            (&settings.size, Some(size), "give a number of bits, as in `--size 2`")
        }
    };
    let key = quantity.key();
    let Some(Spread { values }) = given else {
        let missing = || error!("the model `{model}` needs a `{key}`").help(help);
        return default.map(|value| vec![(value, 1.0)]).ok_or_else(missing);
    };
    let accept = |&(value, weight): &(Value, f64)| {
        let at = || campaign.locate(&["faults", key], "");
        let wrong = || error!("`{key}` cannot be {value}").at(at()).help(help);
        Ok((quantity.accept(value).ok_or_else(wrong)?, weight))
    };
    values.iter().map(accept).collect()
}

fn variants(campaign: &Campaign) -> Result<Vec<Variant>> {
    let (values, weights): (Vec<_>, Vec<_>) = values(campaign)?.into_iter().unzip();
    let mut ranges = ranges::from_weights(&weights);
    while ranges.iter().sum::<u64>() > MAX_DRAWN {
        ranges.iter_mut().for_each(|range| *range = range.div_ceil(2));
    }
    Ok(values.into_iter().zip(ranges).map(|(value, range)| Variant { value, range }).collect())
}
