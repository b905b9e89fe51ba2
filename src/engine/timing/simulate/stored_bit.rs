//! A stored bit's waveform: clock edges with their setup and hold times, latches, sets and clears.

use super::{Simulator, Wave, Waves};
use crate::engine::timing::graph::{OWN_VALUE, Signal, Write};
use crate::engine::timing::{DELTA, Femtos};

/// Changes that are this close together come round a loop without delays.
const AT_ONCE: Femtos = 64 * DELTA;
/// After so many of them, a latch is taken to oscillate.
const MAX_CHANGES_AT_ONCE: usize = 8;

impl Simulator<'_> {
    pub(super) fn stored_bit_edges(&mut self, signal: Signal) {
        let (bit, waves) = (&self.graph.bits[signal as usize], &self.waves);
        self.events.clear();
        self.events.push(self.times.start);
        self.events.extend(bit.controls().flat_map(|control| waves.get(control).edges));
        self.events.sort_unstable();
        self.events.dedup();

        let initial = waves.get(signal).initial;
        let is_high = |pin: Option<Signal>, time| pin.is_some_and(|pin| waves.get(pin).at(time));
        let forced = |time| match is_high(bit.clear, time) {
            true => Some(false),
            false => is_high(bit.preset, time).then_some(true),
        };
        for &now in &self.events {
            // Where the value cannot be told, it is taken to be the wrong one.
            let wrong = waves.golden(signal).map(|golden| move || !golden.at(now + bit.lag));
            let held = initial ^ (self.edges.len() % 2 == 1);
            let mut change: Option<(bool, Femtos)> = None;
            for write in &bit.writes {
                let (clock, own) = (waves.get(write.clock), change.map_or(held, |change| change.0));
                let was_forced = || forced(now - DELTA).is_some();
                let captures = match write.follows {
                    None => clock.changes_to(true, now) && !(bit.ends_own_force && was_forced()),
                    Some(_) if !clock.at(now) && !clock.at(now - DELTA) => false,
                    Some(_) if has_oscillated(&self.edges, clock, now) => {
                        change = Some((wrong.map_or(own, |wrong| wrong()), DELTA));
                        false
                    }
                    Some(data) if clock.at(now) => {
                        change = Some((waves.get(data).at(now), DELTA));
                        false
                    }
                    Some(_) => !was_forced(),
                };
                if captures {
                    let value = capture(waves, write, now, own).or(wrong.map(|wrong| wrong()));
                    change = Some((value.unwrap_or(own), bit.lag));
                }
            }
            let Some((value, lag)) = forced(now).map(|value| (value, DELTA)).or(change) else {
                continue;
            };
            while self.edges.pop_if(|later| *later >= now + lag).is_some() {}
            if value != initial ^ (self.edges.len() % 2 == 1) {
                self.edges.push(now + lag);
            }
        }
    }
}

/// Whether a latch with these `edges` has, since it last opened before `now`.
fn has_oscillated(edges: &[Femtos], open: Wave, now: Femtos) -> bool {
    let opened = open.edges.iter().rfind(|&&edge| edge < now).map_or(Femtos::MIN, |&edge| edge);
    let since = if open.at(now - DELTA) { opened } else { now };
    let own = &edges[edges.partition_point(|&edge| edge <= since)..];
    own.windows(MAX_CHANGES_AT_ONCE).any(|run| run[MAX_CHANGES_AT_ONCE - 1] - run[0] < AT_ONCE)
}

/// What `write` stores at its clock's edge. `None` if that hangs on a change within a setup and
/// hold window which the golden run does not have.
fn capture(waves: &Waves, write: &Write, edge: Femtos, own: bool) -> Option<bool> {
    let is_latch = write.follows.is_some();
    let is_usual_edge = |clock: Wave| clock.changes_to(!is_latch, edge);
    // A latch is shut to what comes just as it closes.
    let seen_until = if is_latch { edge - DELTA } else { edge };
    let (mut row, mut doubtful) = (u32::from(own) << OWN_VALUE, 0);
    for (index, (pin, check)) in write.pins.iter().enumerate() {
        let wave = waves.get(*pin);
        let mut level = wave.initial;
        for (place, &time) in wave.edges.iter().enumerate() {
            let to = wave.after(place + 1);
            if time <= seen_until - check.setup[usize::from(to)] {
                level = to;
            } else if time <= seen_until + check.hold[usize::from(to)]
                && let Some((data, clock)) = waves.golden(*pin).zip(waves.golden(write.clock))
                && !(data.changes_to(to, time) && is_usual_edge(clock))
            {
                doubtful |= 1 << index;
            }
        }
        row |= u32::from(level) << index;
    }
    let value = |flipped: u32| write.next >> (row ^ flipped) & 1 == 1;
    let is_sure = (1..=doubtful).all(|flipped| value(flipped & doubtful) == value(0));
    is_sure.then_some(value(0))
}
