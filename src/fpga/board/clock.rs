//! The harness's clock, made from the board's oscillator.

use serde::Serialize;

use super::{Board, ClockSettings, Family, PllInput};
use crate::base::diagnostic::{Result, error};

/// The most that the clock divider's counter takes.
pub(crate) const MAX_DIVIDER: u32 = 256;
/// How far from the rate that was asked for a PLL's may be.
const TOLERANCE: f64 = 0.03;

/// With neither a divider nor a PLL, it is the oscillator itself.
#[derive(Serialize)]
pub(crate) struct Clock {
    pub oscillator_hz: u32,
    pub hz: u32,
    oscillator_ns: f64,
    ns: f64,
    pub divider: Option<u32>,
    pll: Option<Pll>,
}

/// A PLL's dividers.
#[derive(Clone, Copy, Serialize)]
struct Pll {
    input: u32,
    feedback: u32,
    output: u32,
    /// These two are for an iCE40.
    output_log2: u32,
    filter: usize,
    hz: f64,
}

impl Board {
    pub(super) fn check_clock(&self) -> Result<()> {
        let ClockSettings { oscillator_hz, pll, .. } = self.clock;
        let (key, error) = match (self.family, pll) {
            _ if !(100_000..=1_000_000_000).contains(&oscillator_hz) => (
                "oscillator_hz",
                error!("no oscillator runs at {oscillator_hz} Hz")
                    .help("write 12 MHz as 12_000_000"),
            ),
            (Family::Ice40, _) | (Family::Ecp5, Some(PllInput::Core)) | (_, None) => return Ok(()),
            _ => (
                "pll",
                error!("sabot cannot use such a PLL in this family")
                    .help("an iCE40 has \"pad\" or \"core\", and an ECP5 \"core\""),
            ),
        };
        Err(self.blame(error, &["clock", key], ""))
    }

    /// The clock that is nearest to `wanted` Hz, which by default is the board's own choice.
    pub(crate) fn clock(&self, wanted: Option<u32>) -> Result<Clock> {
        let ClockSettings { oscillator_hz, harness_hz, pll } = self.clock;
        let wanted = wanted.or(harness_hz).unwrap_or(oscillator_hz);
        let (source, target) = (f64::from(oscillator_hz), f64::from(wanted));
        let clock = |hz: f64, divider, pll| {
            let [oscillator_ns, ns] = [source, hz].map(|hz| (1e12 / hz).floor() / 1e3);
            Ok(Clock { oscillator_hz, hz: hz.round() as u32, oscillator_ns, ns, divider, pll })
        };
        let ratio = (source / target).round().clamp(1.0, MAX_DIVIDER.into());
        let divided = clock(source / ratio, Some(ratio as u32).filter(|&ratio| ratio > 1), None);
        let error = |hz: f64| (hz / target - 1.0).abs();
        let plls = pll.into_iter().flat_map(|_| plls(self.family, source));
        match plls.min_by(|a, b| error(a.hz).total_cmp(&error(b.hz))) {
            Some(pll) if error(pll.hz) < TOLERANCE.min(error(source / ratio) - 1e-6) => {
                clock(pll.hz, None, Some(pll))
            }
            _ if error(source / ratio) < TOLERANCE => divided,
            _ => {
                let or_pll = if pll.is_some() { ", or a rate that its PLL reaches" } else { "" };
                Err(error!("the board `{}` cannot make a clock of {wanted} Hz", self.name).help(
                    format!(
                        "leave `--clock-hz` out, or choose {oscillator_hz} divided by a whole \
                         number, such as {:.0}{or_pll}",
                        source / ratio
                    ),
                ))
            }
        }
    }
}

/// Every setting that keeps a PLL within its limits, the fastest phase detector first. The limits
/// are those that `icepll` and `ecppll` keep to.
fn plls(family: Family, source: f64) -> impl Iterator<Item = Pll> {
    let dividers = (1..=128).flat_map(|input| (1..=128).map(move |feedback| (input, feedback)));
    dividers.flat_map(move |(input, feedback)| {
        let detector = source / f64::from(input);
        let multiplied = detector * f64::from(feedback);
        let filter =
            1 + [17e6, 26e6, 44e6, 66e6, 101e6].iter().filter(|&&hz| detector >= hz).count();
        (1..=6).filter_map(move |output_log2: u32| {
            let (output, hz, is_possible) = if family == Family::Ice40 {
                let hz = multiplied / f64::from(1 << output_log2);
                let limits =
                    [(detector, 10e6, 133e6), (multiplied, 533e6, 1066e6), (hz, 16e6, 275e6)];
                (1 << output_log2, hz, input <= 16 && within(limits))
            } else {
                // Its feedback is from the output, so the output's divider only sets the VCO's rate.
                let output = (600e6 / multiplied).round();
                let limits = [
                    (detector, 3.125e6, 400e6),
                    (multiplied * output, 400e6, 800e6),
                    (multiplied, 10e6, 400e6),
                ];
                (output as u32, multiplied, feedback <= 80 && output_log2 == 1 && within(limits))
            };
            is_possible.then_some(Pll { input, feedback, output, output_log2, filter, hz })
        })
    })
}

fn within(limits: [(f64, f64, f64); 3]) -> bool {
    limits.iter().all(|(value, least, most)| (least..=most).contains(&value))
}
