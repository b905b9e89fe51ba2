//! The input vectors of one run.

mod fst;
mod port_bits;
mod random;
mod signals;
mod vectors;
mod waveform;

use crate::base::room;
use std::collections::HashMap;
use std::path::Path;

use crate::base::bits::BitRows;
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::base::input::Source;
use crate::campaign::{ActivePort, Campaign};
use crate::design::circuit::{Circuit, Inputs};
use random::Chance;
pub(crate) use random::{BITS_PER_PRNG, Random};
use signals::Contents;
use waveform::Recording;

const DEFAULT_CYCLES: u32 = 1024;
pub(crate) const MAX_CYCLES: u32 = 1 << 30;
const MAX_BYTES: u64 = 4 << 30;

pub(crate) struct Workload {
    /// A row for each cycle, and a column for each input bit.
    pub vectors: BitRows,
    /// The last cycle with a vector of its own. Under a watchdog, later ones hold it.
    pub last_vector: u32,
    /// The inputs during the reset cycles.
    pub reset_vector: Vec<bool>,
    pub reset_cycles: u16,
    /// For each input bit, its level in every cycle, if nothing varies it.
    pub levels: Vec<Option<bool>>,
    /// Where the other bits come from, unless it is from a file.
    pub random: Option<Random>,
    pub file: Option<File>,
    /// The phases in degrees that a waveform gives the circuit's clocks, by their numbers.
    clock_phases: Vec<(usize, f64)>,
    /// The circuit's states before the reset cycles.
    pub power_up: Vec<bool>,
}

pub(crate) enum File {
    Vectors(Source),
    Waveform(Recording),
}

impl File {
    fn read(path: &Path, circuit: &Circuit, choices: (Option<&str>, &[bool])) -> Result<Self> {
        match signals::open(path)? {
            Contents::Waveform(waveform) => {
                Recording::sample(*waveform, path, circuit, choices).map(Self::Waveform)
            }
            Contents::Text(source) => Ok(Self::Vectors(source)),
        }
    }

    /// The warnings that its vectors alone could not give.
    pub fn doubts(&self) -> Vec<Diagnostic> {
        match self {
            Self::Vectors(_) => Vec::new(),
            Self::Waveform(recording) => recording.doubts.to_vec(),
        }
    }

    /// The inputs as a vector file.
    pub fn vectors(&self) -> &Source {
        match self {
            Self::Vectors(source) | Self::Waveform(Recording { vectors: source, .. }) => source,
        }
    }
}

impl Workload {
    pub fn new(
        circuit: &Circuit,
        campaign: &Campaign,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let (inputs, settings) = (&circuit.inputs, &campaign.workload);
        let cycles = settings.cycles;
        let length = u64::from(cycles.unwrap_or(DEFAULT_CYCLES));
        let is_too_large = BitRows::bytes_for(inputs.bits.len(), length) > MAX_BYTES;
        if !(1..=MAX_CYCLES.into()).contains(&length) || is_too_large {
            return Err(error!("a run cannot be {length} cycles long")
                .at(campaign.locate(&["workload", "cycles"], &length.to_string()))
                .help("use at least 1 cycle, and no more than 4 GiB of vectors"));
        }
        let mut levels = held_levels(inputs, campaign)?;
        let is_held: Vec<_> = levels.iter().map(Option::is_some).collect();
        let probabilities = probabilities(inputs, campaign, &is_held)?;
        for (bit, level) in levels.iter_mut().enumerate() {
            let resting = inputs.bits[bit].rests_high.then_some(1.0);
            let certain = probabilities[bit].or(resting).filter(|&p| p == 0.0 || p == 1.0);
            *level = level.or(certain.map(|probability| probability == 1.0));
        }
        let mut reset_vector: Vec<_> = levels.iter().map(|level| level == &Some(true)).collect();
        let mut reset_levels = HashMap::new();
        for reset in &campaign.design.reset {
            let at = || campaign.locate(&["design", "reset"], &reset.port);
            let bit = reset_bit(inputs, reset, &is_held).map_err(|error| error.at(at()))?;
            if reset_levels.insert(bit, reset.active_level) == Some(!reset.active_level) {
                let error = error!("the reset `{}` is named with both levels", reset.port);
                return Err(error.at(at()).help("keep the level at which it resets"));
            }
            (reset_vector[bit], levels[bit]) = (reset.active_level, Some(!reset.active_level));
        }
        let choices = (settings.waveform_scope.as_deref(), &is_held[..]);
        let read = |path| File::read(path, circuit, choices);
        let file = settings.vectors.as_deref().map(read).transpose()?;
        let (vectors, random) = match &file {
            Some(file) => {
                (vectors::read(file.vectors(), inputs, &is_held, &mut levels, cycles)?, None)
            }
            None => {
                let chosen =
                    levels.iter().zip(&probabilities).map(|(level, p)| level.or(p.map(|_| true)));
                warnings.extend(random_reset_warning(inputs, &chosen.collect::<Vec<_>>()));
                let free = probabilities.iter().zip(&levels).filter(|(_, level)| level.is_none());
                let chances = free.map(|(probability, _)| Chance::new(probability.unwrap_or(0.5)));
                let random = Random::new(settings.seed, chances.collect());
                // The golden run's outputs count here too, so that the refusal comes at once.
                let widths = [inputs.bits.len(), circuit.outputs.len()];
                let bytes = widths.iter().map(|&width| BitRows::bytes_for(width, length)).sum();
                room::check(&format!("a run of {length} cycles"), bytes).map_err(|error| {
                    error
                        .at(campaign.locate(&["workload", "cycles"], &length.to_string()))
                        .help(room::SHORTEN_THE_RUN)
                })?;
                (random.vectors(&levels, length), Some(random))
            }
        };
        let has_reset = !campaign.design.reset.is_empty();
        let reset_cycles = if has_reset { campaign.design.reset_cycles } else { 0 };
        let last_vector = vectors.len() as u32 - 1;
        let clock_phases = match &file {
            Some(File::Waveform(recording)) => recording.clock_phases(circuit, reset_cycles),
            _ => Vec::new(),
        };
        warnings.extend(file.iter().flat_map(File::doubts));
        let first_level =
            |bit| if reset_cycles > 0 { reset_vector[bit] } else { vectors.row(0).bit(bit) };
        let power_up = circuit.power_up(&clock_phases, first_level);
        Ok(Self {
            vectors,
            last_vector,
            reset_vector,
            reset_cycles,
            levels,
            random,
            file,
            clock_phases,
            power_up,
        })
    }

    /// Writes a waveform's phases into the `stated` clocks, since its vectors alone do not tell them.
    pub fn state_clock_phases(&self, circuit: &Circuit, stated: &mut [String]) {
        for &(clock, degrees) in &self.clock_phases {
            for text in &mut *stated {
                if let Some((port, timing)) = text.rsplit_once('=')
                    && port.trim() == circuit.clocks[clock]
                {
                    *text =
                        format!("{port}={}@{degrees}", timing.split('@').next().unwrap_or(timing));
                }
            }
        }
    }

    pub fn cycles(&self) -> u32 {
        self.vectors.len() as u32
    }

    /// Makes a run so many `cycles` long, with the last vector held if need be.
    pub fn resize(&mut self, cycles: u32) -> Result<()> {
        if cycles > MAX_CYCLES {
            return Err(error!("a run cannot be {cycles} cycles long").help("lower `--watchdog`"));
        }
        self.last_vector = self.last_vector.min(cycles - 1);
        self.vectors.resize(cycles as usize);
        Ok(())
    }

    /// Reasons to doubt the workload, given the golden run's outputs.
    pub fn doubts(&self, circuit: &Circuit, golden: &BitRows) -> impl Iterator<Item = Diagnostic> {
        let constant = (golden.len() > 1 && golden.all_rows_equal()).then(|| {
            warning!(
                "the outputs are constant under this workload, which makes any design look immune"
            )
            .help("check the reset's level and the enables, or use a longer workload")
        });
        let differing = match &self.file {
            Some(File::Waveform(recording)) => recording.compare(circuit, golden),
            _ => None,
        };
        differing.into_iter().chain(constant)
    }
}

fn held_levels(inputs: &Inputs, campaign: &Campaign) -> Result<Vec<Option<bool>>> {
    let mut levels = vec![None; inputs.bits.len()];
    for (port, value) in &campaign.workload.hold {
        let at = |error: Diagnostic| error.at(campaign.locate(&["workload", "hold", port], ""));
        let bits = inputs.find(port).map_err(at)?;
        vectors::assign(port, value, bits, |bit, level| levels[bit] = Some(level)).map_err(at)?;
    }
    Ok(levels)
}

/// The probability of a 1 that the campaign gives each input bit.
fn probabilities(
    inputs: &Inputs,
    campaign: &Campaign,
    is_held: &[bool],
) -> Result<Vec<Option<f64>>> {
    let mut probabilities = vec![None; inputs.bits.len()];
    for (port, &probability) in &campaign.workload.probability {
        let at =
            |error: Diagnostic| error.at(campaign.locate(&["workload", "probability", port], ""));
        let bits = inputs.find(port).map_err(at)?.iter().flatten();
        let is_reset = campaign.design.reset.iter().any(|reset| reset.port == *port);
        if !(0.0..=1.0).contains(&probability) || is_reset || campaign.workload.vectors.is_some() {
            return Err(at(error!("`{port}` cannot have the probability {probability}"))
                .help("give one from 0 to 1, to a random workload's input that is not a reset"));
        }
        bits.filter(|&&bit| !is_held[bit]).for_each(|&bit| probabilities[bit] = Some(probability));
    }
    Ok(probabilities)
}

fn reset_bit(inputs: &Inputs, reset: &ActivePort, is_held: &[bool]) -> Result<usize> {
    match *inputs.find(&reset.port)? {
        [Some(bit)] if !is_held[bit] => Ok(bit),
        [_] => {
            Err(error!("the reset `{}` is held too", reset.port).help("name it once, as a reset"))
        }
        _ => {
            Err(error!("the reset `{}` is a bus", reset.port).help("name one bit, as in `rst[0]`"))
        }
    }
}

/// The inputs that nothing holds and that look like resets, each with its likely level.
pub(crate) fn likely_resets(inputs: &Inputs, levels: &[Option<bool>]) -> Vec<ActivePort> {
    let free = inputs.bits.iter().zip(levels).filter(|(bit, level)| bit.is_used && level.is_none());
    let resets = free.filter_map(|(bit, _)| {
        let name = bit.name.to_ascii_lowercase();
        let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphabetic()).collect();
        let is_named_so = name.contains("reset")
            || words
                .iter()
                .any(|word| ["por", "clr", "clear"].contains(&word.trim_end_matches(['n', 'b'])))
            || words.iter().any(|word| word.trim_end_matches(['n', 'b']).ends_with("rst"))
                && !name.contains("first")
                && !name.contains("burst");
        let is_low = words.iter().any(|word| {
            matches!(*word, "n" | "b" | "l" | "ni")
                || word.ends_with(['n', 'b']) && word.contains(['t', 'r'])
                || word.starts_with("nr")
        });
        let active_level = bit.resets_at.or(is_named_so.then_some(!is_low))?;
        Some(ActivePort { port: bit.name.clone(), active_level })
    });
    resets.collect()
}

fn random_reset_warning(inputs: &Inputs, levels: &[Option<bool>]) -> Option<Diagnostic> {
    let resets = likely_resets(inputs, levels);
    let first = resets.first()?;
    let names = first_few(resets.iter().map(|reset| &reset.port));
    Some(warning!("the random workload toggles what looks like a reset: {names}").help(format!(
        "frequent resets wipe out faults; name it with its active level, as in `--reset {first}`"
    )))
}
