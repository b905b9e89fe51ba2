//! The signals of a VCD or FST file, by the names of the design's ports.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::path::Path;

use wellen::simple::Waveform;
use wellen::{Hierarchy, ScopeRef, SignalRef, TimeTableIdx};

use super::fst;
use crate::base::diagnostic::{FileContext, Result, error, first_few, suggest};
use crate::base::input::Source;
use crate::design::cells::split_index;
use crate::design::circuit::Circuit;
use crate::design::netlist::{BitRange, MAX_WIDTH, bit_name};

/// A signal, and how far from its left end one bit is.
pub(super) type Place = (SignalRef, usize);

pub(super) enum Contents {
    Waveform(Box<Waveform>),
    Text(Source),
}

/// The file's waveform if it is one, or else its text.
pub(super) fn open(path: &Path) -> Result<Contents> {
    let bytes = Source::read_bytes(path)?;
    let bytes = if fst::recognises(&bytes) {
        fst::checked(bytes, path)?
    } else {
        let source = Source::from_bytes(path, bytes)?;
        if !source.text.trim_start().starts_with('$') || !source.text.contains("$enddefinitions") {
            return Ok(Contents::Text(source));
        }
        check_widths(&source)?;
        check_times(&source)?;
        source.text.into_bytes()
    };
    let waveform = guarded(path, || wellen::simple::read_from_reader(Cursor::new(bytes)))?;
    let waveform = waveform.cannot("read", path)?;
    check_depth(waveform.hierarchy(), path)?;
    Ok(Contents::Waveform(Box::new(waveform)))
}

fn check_depth(hierarchy: &Hierarchy, path: &Path) -> Result<()> {
    const MAX_DEPTH: usize = 1000;
    let mut level: Vec<_> = hierarchy.scopes().collect();
    for _ in 0..MAX_DEPTH {
        level = level.iter().flat_map(|&scope| hierarchy[scope].scopes(hierarchy)).collect();
    }
    if !level.is_empty() {
        return Err(error!("the scopes of {} nest more than {MAX_DEPTH} deep", path.display())
            .help("dump only the design's ports"));
    }
    Ok(())
}

/// The reader pads each value to its variable's width.
fn check_widths(source: &Source) -> Result<()> {
    const MAX_BITS: u64 = 1 << 24;
    let header = source.text.split("$enddefinitions").next().unwrap_or_default();
    let mut widths = header.split("$var").skip(1).filter_map(|rest| rest.split_whitespace().nth(1));
    let Some(width) = widths.find(|width| width.parse().is_ok_and(|bits: u64| bits > MAX_BITS))
    else {
        return Ok(());
    };
    Err(error!("{width} bits is wider than the limit of {MAX_BITS}")
        .at(source.locate(source.offset_of(width)))
        .help("dump only the design's ports"))
}

/// The reader would pass over whatever goes back in time.
fn check_times(source: &Source) -> Result<()> {
    let mut latest = 0;
    for line in source.text.lines() {
        let Some(Ok(time)) = line
            .strip_prefix('#')
            .and_then(|rest| Some(rest.split_whitespace().next()?.parse::<u64>()))
        else {
            continue;
        };
        if time < std::mem::replace(&mut latest, time) {
            let error = error!("time goes backwards in this waveform").help("record it again");
            return Err(error.at(source.locate(source.offset_of(line))));
        }
    }
    Ok(())
}

/// The reader panics on some damaged files, which must be an error like any other.
pub(super) fn guarded<T>(path: &Path, read: impl FnOnce() -> T) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)).map_err(|_| fst::damaged(path))
}

/// The scope named `wanted`, or else the one with most of the design's ports, and its bits.
pub(super) fn choose_scope(
    hierarchy: &Hierarchy,
    circuit: &Circuit,
    wanted: Option<&str>,
) -> Result<(String, HashMap<String, Place>)> {
    let inputs = circuit.inputs.bits.iter().map(|bit| &bit.name);
    let ports: Vec<_> =
        inputs.chain(circuit.outputs.iter().map(|o| &o.name)).chain(&circuit.clocks).collect();
    let stems: HashSet<_> = ports.iter().map(|port| stem(port)).collect();
    let name = |scope: ScopeRef| hierarchy[scope].full_name(hierarchy);
    let candidates =
        hierarchy.all_scopes().filter(|&scope| wanted.is_none_or(|wanted| name(scope) == wanted));
    // Of equals, the deepest is the design itself, and not a testbench with the same names.
    let merit = |(name, bits): &(String, HashMap<_, _>)| {
        (ports.iter().filter(|port| find(bits, port).is_some()).count(), name.matches('.').count())
    };
    let mut candidates: Vec<_> =
        candidates.map(|scope| (name(scope), bits_of(hierarchy, scope, &stems))).collect();
    candidates.reverse();
    candidates.into_iter().max_by_key(merit).ok_or_else(|| {
        let (wanted, known) = (wanted.unwrap_or_default(), || hierarchy.all_scopes().map(name));
        error!("the waveform has no scope `{wanted}`").help(suggest(
            wanted,
            known(),
            &format!("use one of {}", first_few(known())),
        ))
    })
}

/// What all spellings of a port's bits have in common.
fn stem(name: &str) -> String {
    name.trim_start_matches('\\').split('[').next().unwrap_or_default().to_lowercase()
}

/// Each bit in `scope` that has one of `stems`, under its own name and under that in lower case.
fn bits_of(
    hierarchy: &Hierarchy,
    scope: ScopeRef,
    stems: &HashSet<String>,
) -> HashMap<String, Place> {
    let mut bits = HashMap::new();
    for variable in hierarchy[scope].vars(hierarchy).map(|variable| &hierarchy[variable]) {
        let could_be_a_port = |&width: &u32| {
            (1..=MAX_WIDTH).contains(&u64::from(width))
                && stems.contains(&stem(variable.name(hierarchy)))
        };
        let Some(width) = variable.length(hierarchy).filter(could_be_a_port) else { continue };
        let stated = variable.index().map(|index| BitRange { msb: index.msb(), lsb: index.lsb() });
        let range = stated.filter(|range| range.width() == u64::from(width));
        let range = range.or((width > 1).then_some(BitRange { msb: i64::from(width) - 1, lsb: 0 }));
        for position in 0..width as usize {
            let name = bit_name(variable.name(hierarchy).trim_start_matches('\\'), range, position);
            let place = (variable.signal_ref(), width as usize - 1 - position);
            bits.entry(name.to_lowercase()).or_insert(place);
            bits.insert(name, place);
        }
    }
    bits
}

/// A bus of one bit may have been dumped as a scalar.
pub(super) fn find(bits: &HashMap<String, Place>, name: &str) -> Option<Place> {
    let scalar = || bits.get(split_index(name).0).filter(|_| name.ends_with("[0]"));
    bits.get(name).or_else(|| bits.get(&name.to_lowercase())).or_else(scalar).copied()
}

pub(super) fn level_at(
    waveform: &Waveform,
    (signal, from_left): Place,
    time: TimeTableIdx,
) -> Option<bool> {
    let signal = waveform.get_signal(signal)?;
    let offset = signal.get_offset(time)?;
    match signal
        .get_value_at(&offset, offset.elements - 1)
        .to_bit_string()?
        .as_bytes()
        .get(from_left)?
    {
        b'0' | b'l' => Some(false),
        b'1' | b'h' => Some(true),
        _ => None,
    }
}

pub(super) fn changes(
    waveform: &Waveform,
    signal: SignalRef,
) -> impl Iterator<Item = TimeTableIdx> {
    waveform.get_signal(signal).into_iter().flat_map(|signal| signal.time_indices()).copied()
}

pub(super) fn before_rising_edges(waveform: &Waveform, clock: Place) -> Vec<TimeTableIdx> {
    let rises_after = |&time: &TimeTableIdx| {
        (level_at(waveform, clock, time), level_at(waveform, clock, time + 1))
            == (Some(false), Some(true))
    };
    let mut times: Vec<_> = changes(waveform, clock.0)
        .filter_map(|time| time.checked_sub(1))
        .filter(rises_after)
        .collect();
    times.dedup();
    times
}

/// Without a clock, each stretch in which no input changes is a cycle, and is sampled at its end.
pub(super) fn before_changes(
    waveform: &Waveform,
    inputs: impl Iterator<Item = SignalRef>,
) -> Vec<TimeTableIdx> {
    let all = inputs
        .flat_map(|signal| changes(waveform, signal))
        .chain([waveform.time_table().len() as u32]);
    let ends: std::collections::BTreeSet<_> = all.collect();
    ends.into_iter().skip(1).map(|time| time - 1).collect()
}
