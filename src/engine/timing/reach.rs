//! What the delays alone say, whatever the data: when the clocks arrive, and when a pulse can matter.

use super::graph::{Graph, Signal, StoredBit};
use super::{DELTA, Femtos};

/// Later than anything, with room to add to.
const FAR: Femtos = Femtos::MAX / 4;
/// Between the last capture of a clock edge and the change of the inputs.
const INPUT_MARGIN: Femtos = 1000;
/// How many stages of a ripple counter the inputs wait for.
const MAX_CLOCK_STAGES: usize = 64;

pub(super) struct Reach {
    /// Whether only the clock's rising edge, through buffers, and the inputs change stored bits.
    pub is_plain: bool,
    /// Whether, besides, all is at rest by the end of each cycle.
    pub is_settled: bool,
    /// When in a cycle the inputs change.
    pub input_time: Femtos,
    /// In a plain design, how long after a rising edge the last hold time ends.
    pub last_capture: Femtos,
    /// Each output and each flip-flop's data pin, with when it is read around a rising edge.
    pub captures: Vec<(Signal, [Femtos; 2])>,
    /// Each gate's shortest and longest.
    pub delays: Vec<(Femtos, Femtos)>,
    /// By site.
    pub exposures: Vec<Exposure>,
}

/// When a pulse at some signal can matter, counted from any rising edge.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    /// One that has ended before this is too early for that edge.
    pub from: Femtos,
    /// One that starts after this is too late for it.
    pub until: Femtos,
    /// If it can act at any time, as on a clock or a latch: for how long after its end.
    pub lingers: Option<Femtos>,
}

/// The earliest and the latest that a clock edge arrives through buffers, and whether inverted.
type Buffered = Option<(Femtos, Femtos, bool)>;

impl Reach {
    pub fn new(graph: &Graph, period: Femtos) -> Self {
        let buffered = buffered_clocks(graph);
        let direct = |clock: Signal| buffered[clock as usize].filter(|clock| !clock.2);
        let is_clocked = arrivals(graph, |signal| (!graph.inputs.contains(&signal)).then_some(0));
        let is_plain = |bit: &StoredBit| {
            bit.writes.iter().all(|write| write.follows.is_none() && direct(write.clock).is_some())
                && bit.clear.iter().chain(&bit.preset).all(|&p| is_clocked[p as usize].is_none())
        };
        let is_plain = graph.clocks.len() == 1 && graph.bits.iter().all(is_plain);
        let captured = capture_times(graph);
        let input_time = input_time(graph, &captured);
        let latest = arrivals(graph, |signal| match captured.get(signal as usize) {
            Some(&captured) if is_plain => captured.or(Some(0)),
            _ if graph.inputs.contains(&signal) => Some(input_time),
            _ if signal == graph.clocks.start => Some(period / 2),
            _ => Some(FAR),
        });

        let mut all = vec![Exposure { from: FAR, until: -FAR, lingers: None }; latest.len()];
        for output in graph.outputs.clone() {
            all[output as usize].widen(Exposure { from: -DELTA, until: -DELTA, lingers: None });
        }
        let lingering = |time| Exposure { from: FAR, until: -FAR, lingers: Some(time) };
        for bit in &graph.bits {
            // What it starts within the cycle needs the next one to die down.
            bit.controls().for_each(|pin| all[pin as usize].widen(lingering(period)));
            for write in &bit.writes {
                for (pin, check) in &write.pins {
                    let [setup, hold] = [check.setup, check.hold].map(|both| both[0].max(both[1]));
                    all[*pin as usize].widen(match direct(write.clock) {
                        Some((early, late, _)) if write.follows.is_none() => {
                            Exposure { from: early - setup, until: late + hold, lingers: None }
                        }
                        _ => lingering(setup.max(0)),
                    });
                }
            }
        }
        let read = (0..).zip(&all).filter(|(_, own)| own.from <= own.until);
        let captures = read.map(|(signal, own)| (signal, [own.from, own.until])).collect();
        let mut delays = vec![(FAR, 0); graph.gates.len()];
        for ((signal, gate), delays) in graph.each_gate().rev().zip(delays.iter_mut().rev()) {
            let Exposure { from, until, lingers } = all[signal];
            // A change that is too late to get through may still cancel one that is under way.
            let busy_until = latest[signal].map_or(-FAR, |latest| latest - period).min(until);
            for (index, operand) in graph.operands_of(gate).enumerate() {
                let (least, most) = graph.delay_bounds(gate, index);
                *delays = (delays.0.min(least), delays.1.max(most));
                let (from, until) = (from - most, (until - least).max(busy_until));
                all[operand].widen(Exposure { from, until, lingers: lingers.map(|t| t + most) });
            }
        }
        Self {
            is_plain,
            is_settled: is_plain && latest.iter().flatten().all(|&time| time < period),
            input_time,
            captures,
            delays,
            last_capture: captured.iter().flatten().fold(0, |last, &time| last.max(time - DELTA)),
            exposures: graph.sites.iter().map(|&site| all[site as usize]).collect(),
        }
    }
}

impl Exposure {
    fn widen(&mut self, other: Self) {
        self.from = self.from.min(other.from);
        self.until = self.until.max(other.until);
        self.lingers = self.lingers.max(other.lingers);
    }
}

/// The latest that each signal follows those sources and stored bits that have a `start`.
fn arrivals(graph: &Graph, start: impl Fn(Signal) -> Option<Femtos>) -> Vec<Option<Femtos>> {
    // Of a falling and of a rising edge.
    let mut times: Vec<_> = (0..graph.first_gate()).map(|signal| [start(signal); 2]).collect();
    for (_, gate) in graph.each_gate() {
        let latest = |rising: bool| {
            let through = |(index, operand): (usize, usize)| {
                // Even an operand that the table passes over can choose the delay.
                let is_idle = !gate.can_follow(index, false) && !gate.can_follow(index, true);
                let ways =
                    [false, true].into_iter().filter(|&way| is_idle || gate.can_follow(index, way));
                let before =
                    ways.filter_map(|way| times[operand][usize::from(rising ^ way)]).max()?;
                Some(before + graph.delay_bounds_to(gate, index, rising).1)
            };
            graph.operands_of(gate).enumerate().filter_map(through).max()
        };
        times.push([false, true].map(latest));
    }
    times.into_iter().map(|[fall, rise]| fall.max(rise)).collect()
}

fn buffered_clocks(graph: &Graph) -> Vec<Buffered> {
    let mut all: Vec<Buffered> = vec![None; graph.signal_count()];
    all[graph.clocks.start as usize] = Some((0, 0, false));
    for (signal, gate) in graph.each_gate() {
        if let (1, table @ (0b01 | 0b10)) = (gate.operands, gate.table & 0b11) {
            let (least, most) = graph.delay_bounds(gate, 0);
            all[signal] = graph.operands_of(gate).next().and_then(|operand| all[operand]).map(
                |(early, late, inverted)| (early + least, late + most, inverted ^ (table == 0b01)),
            );
        }
    }
    all
}

/// For each stored bit, how long after an input clock's edge it has captured. A divided clock
/// counts only where no input clock gets through.
fn capture_times(graph: &Graph) -> Vec<Option<Femtos>> {
    let mut captured = vec![None; graph.bits.len()];
    for _ in 0..MAX_CLOCK_STAGES {
        let clocks = arrivals(graph, |signal| match captured.get(signal as usize) {
            Some(&time) => time,
            None => graph.clocks.contains(&signal).then_some(0),
        });
        let mut has_grown = false;
        for (time, bit) in captured.iter_mut().zip(&graph.bits).filter(|(time, _)| time.is_none()) {
            let edge = bit.writes.iter().filter_map(|write| clocks[write.clock as usize]).max();
            *time = edge.map(|edge| edge + bit.lag);
            has_grown |= time.is_some();
        }
        if !has_grown {
            break;
        }
    }
    captured
}

/// The inputs wait until every bit that they reach has captured, so they break no hold time.
fn input_time(graph: &Graph, captured: &[Option<Femtos>]) -> Femtos {
    let fed = arrivals(graph, |signal| graph.inputs.contains(&signal).then_some(0));
    let is_fed = |&(bit, _): &(Signal, _)| {
        graph.read_by(bit).into_iter().any(|signal| fed[signal as usize].is_some())
    };
    let last = (0..).zip(captured).filter(is_fed).filter_map(|(_, &time)| time).max();
    last.map_or(0, |time| time - DELTA) + INPUT_MARGIN
}
