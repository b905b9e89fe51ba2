//! How a harness makes `set` pulses: which delays give the campaign's widths, and on which clock.

use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::campaign::{HarnessSettings, PulseMaker, Time};
use crate::design::circuit::{CellView, Circuit};
use crate::plan::{Plan, PulseTiming};

/// The paper's 40.1 MHz against 40.
const DETUNING: f64 = 1.0025;
/// Slow enough for the pulse's own logic on the slowest device.
const RING_PERIOD_NS: f64 = 30.0;
/// The host names a width by one byte, in which 0 is for none.
const MAX_WIDTHS: usize = 255;
/// An A3PE1500 has this many clock conditioning circuits, and each width takes one's delay.
const MAX_CLKDLY_WIDTHS: usize = 6;

/// What a manifest keeps of them.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Pulses {
    /// As the campaign gave them. The plan has those that the delays are expected to make.
    pub widths: Vec<Time>,
    /// The rate of their clock. That of a ring is a guess.
    pub clock_hz: u32,
    /// How many LUTs its ring has, unless it comes from outside.
    pub ring_stages: Option<u32>,
}

/// A pulse is `base + steps × step` nanoseconds wide, from one step on.
struct Delay {
    base: f64,
    step: f64,
    most_steps: u32,
    /// Its width with no steps, where that is a setting.
    bypassed: Option<f64>,
}

impl Delay {
    /// The steps that come nearest to `width`, and the width that they make.
    fn nearest(&self, width: Time) -> (u32, Time) {
        let stepped =
            (1..=self.most_steps).map(|steps| (steps, self.base + self.step * f64::from(steps)));
        let miss = |(_, made): &(u32, f64)| (made - width.nanoseconds()).abs();
        let settings = stepped.chain(self.bypassed.map(|made| (0, made)));
        let (steps, made) =
            settings.min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("it has steps");
        (steps, Time::from_nanoseconds(made))
    }
}

impl PulseMaker {
    /// CLKDLY's figures are those of Actel's simulation model. The HX's are from nextpnr's routed
    /// delays, and the other iCE40s' are scaled by their LUTs' delays. The ECP5's are a guess.
    fn delay(self) -> Option<Delay> {
        let chain = |base, step| Some(Delay { base, step, most_steps: 250, bypassed: None });
        match self {
            Self::Model => None,
            Self::Clkdly => {
                Some(Delay { base: 0.735, step: 0.2, most_steps: 31, bypassed: Some(0.2) })
            }
            Self::Ice40Hx => chain(2.6, 1.0),
            Self::Ice40Lp => chain(3.8, 1.5),
            Self::Ice40Up => chain(7.3, 3.0),
            Self::Ecp5 => chain(1.5, 0.5),
        }
    }
}

/// Makes `plan` that of the harness's own pulses. Returns the templates' values too.
pub(super) fn prepare(
    circuit: &Circuit,
    cells: &CellView,
    plan: &mut Plan,
    settings: &HarnessSettings,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Pulses, Value)> {
    let (maker, (clock_hz, _)) = (settings.pulses.unwrap_or(PulseMaker::Model), settings.rates());
    check(circuit, cells, plan, maker)?;
    let effects = &mut plan.effects;
    let period = Time::from_nanoseconds(1e9 / f64::from(clock_hz));
    if let Some(asked) = effects.period.replace(period).filter(|&asked| differ(asked, period, 0.01))
    {
        warnings
            .push(warning!("the period is {period}, that of the harness's clock, and not {asked}"));
    }
    effects.pulses = PulseTiming::default();

    let widths: Vec<_> =
        effects.variants.iter().map(|own| Time { femtoseconds: own.value }).collect();
    let (mut taps, mut missed) = (Vec::new(), Vec::new());
    for (variant, &width) in effects.variants.iter_mut().zip(&widths) {
        let (steps, made) = maker.delay().map_or((0, width), |delay| delay.nearest(width));
        // Simulation keeps picoseconds.
        variant.value = (made.femtoseconds + 500).max(1000) / 1000 * 1000;
        let made = Time { femtoseconds: variant.value };
        taps.push(context! { steps, nanoseconds => made.nanoseconds() });
        missed.extend(differ(width, made, 0.05).then(|| format!("{made} for {width}")));
    }
    if !missed.is_empty() {
        let warning = warning!("this device's nearest widths are about {}", first_few(missed));
        warnings.push(warning.help("the results name the widths that are made"));
    }
    effects.check_widths(plan.model)?;

    let ring = maker.delay().filter(|_| maker != PulseMaker::Clkdly);
    let ring = ring.map(|delay| ((RING_PERIOD_NS / 2.0 / delay.step).round(), delay.step));
    let usual_hz =
        ring.map_or(f64::from(clock_hz) * DETUNING, |(stages, step)| 5e8 / (stages * step));
    let pulses = Pulses {
        widths,
        clock_hz: settings.pulse_clock_hz.map_or(usual_hz.round() as u32, u32::from),
        ring_stages: ring.map(|(stages, _)| stages as u32),
    };
    Ok((pulses, context! { form => Serde(maker), taps }))
}

fn differ(asked: Time, made: Time, share: f64) -> bool {
    (made.nanoseconds() / asked.nanoseconds() - 1.0).abs() > share
}

/// The harness has one real clock, so a pulse can act only on data.
fn check(circuit: &Circuit, cells: &CellView, plan: &Plan, maker: PulseMaker) -> Result<()> {
    let natively = "run it on the native engine";
    let most = if maker == PulseMaker::Clkdly { MAX_CLKDLY_WIDTHS } else { MAX_WIDTHS };
    let controls: Vec<_> =
        cells.control_sites.iter().map(|&site| circuit.sites.name(site)).collect();
    if !controls.is_empty() {
        Err(error!(
            "a harness cannot put pulses on clocks, sets or clears: {}",
            first_few(controls)
        )
        .help(format!("leave those sites out with `--exclude`, or {natively}")))
    } else if circuit.steps.len() > 1 {
        Err(error!(
            "a harness makes pulses only in a design that stores on one clock's rising edge"
        )
        .help(natively))
    } else if !plan.is_sampled() {
        Err(error!("a harness cannot give a listed pulse its phase").help(natively))
    } else if plan.effects.variants.len() > most {
        Err(error!("this harness can have {most} widths at most").help("split the sweep"))
    } else {
        Ok(())
    }
}
