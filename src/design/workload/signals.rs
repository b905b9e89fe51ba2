//! The signals of a VCD or FST file.

use std::io::Cursor;
use std::path::Path;

use wellen::simple::Waveform;
use wellen::{Hierarchy, SignalRef, TimeTableIdx};

use super::fst;
use crate::base::diagnostic::{FileContext, Result, error};
use crate::base::input::Source;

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

/// The bit as its dump writes it: `0`, `1`, `x`, `z` or one of VHDL's other letters.
fn letter_at(waveform: &Waveform, (signal, from_left): Place, time: TimeTableIdx) -> Option<u8> {
    let signal = waveform.get_signal(signal)?;
    let offset = signal.get_offset(time)?;
    signal
        .get_value_at(&offset, offset.elements - 1)
        .to_bit_string()?
        .as_bytes()
        .get(from_left)
        .copied()
}

pub(super) fn level_at(waveform: &Waveform, place: Place, time: TimeTableIdx) -> Option<bool> {
    match letter_at(waveform, place, time)? {
        b'0' | b'l' => Some(false),
        b'1' | b'h' => Some(true),
        _ => None,
    }
}

/// Whether the bit is `x` or `z` at some time after it has been high, other than at the very end.
pub(super) fn turns_unknown(waveform: &Waveform, place: Place) -> bool {
    let levels = changes(waveform, place.0).map(|time| level_at(waveform, place, time));
    let after_start = levels.skip_while(|&level| level != Some(true));
    after_start.skip_while(Option::is_some).any(|level| level.is_some())
}

pub(super) fn changes(
    waveform: &Waveform,
    signal: SignalRef,
) -> impl Iterator<Item = TimeTableIdx> {
    waveform.get_signal(signal).into_iter().flat_map(|signal| signal.time_indices()).copied()
}

pub(super) fn before_rising_edges(waveform: &Waveform, clock: Place) -> Vec<TimeTableIdx> {
    let rises_after = |&time: &TimeTableIdx| {
        // Verilog takes `x` or `z` to 1 for an edge, but VHDL does not take `U` to 1 for one.
        matches!(letter_at(waveform, clock, time), None | Some(b'0' | b'l' | b'x' | b'z'))
            && level_at(waveform, clock, time + 1) == Some(true)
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
