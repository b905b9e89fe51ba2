//! Input clocks that are slower than the fastest.
//!
//! Unless a phase is given, all clocks start high together. A slow one changes at the fastest
//! one's edges: at the first that is not before its own true time. Its mean period is exact.

use super::clocks::{Clock, Period};
use super::nets::Nets;
use super::{Circuit, ClockSignal, Node, NodeId};
use crate::base::bits::{Row, width_of};
use crate::design::cells::{Function, Operator};

type Logic = Function<NodeId>;

/// The states that make a slow clock: a count from its least significant bit, then the level.
#[derive(Clone)]
pub(crate) struct Counter {
    pub level: NodeId,
    states: std::ops::Range<usize>,
    period: Period,
}

impl Counter {
    /// The clock's level in each half of the cycle that starts with `states`.
    pub fn levels(&self, states: Row) -> [bool; 2] {
        let last = self.states.end - 1;
        let bits = (self.states.start..last).rev().map(|state| u64::from(states.bit(state)));
        let count = bits.fold(0, |count, bit| count << 1 | bit);
        let wraps = count + u64::from(self.period.per) >= u64::from(self.period.cycles);
        [states.bit(last), states.bit(last) ^ wraps]
    }

    /// Sets its own among `states` for a clock that is so many `degrees` into its period.
    pub(super) fn start_at(&self, degrees: f64, states: &mut [bool]) {
        self.states.clone().zip(self.initial(degrees)).for_each(|(own, level)| states[own] = level);
    }

    /// The states' initial values, for a clock that is so many `degrees` into its period.
    fn initial(&self, degrees: f64) -> impl Iterator<Item = bool> + use<> {
        let half = u64::from(self.period.cycles);
        let phase = (degrees.rem_euclid(360.0) / 180.0 * half as f64).round() as u64 % (2 * half);
        (0..width_of(half)).map(move |bit| (phase % half) >> bit & 1 == 1).chain([phase < half])
    }
}

impl Circuit {
    pub fn slow_clocks(&self) -> impl Iterator<Item = &Counter> {
        self.counters.iter().flatten()
    }

    /// The phase in degrees, if there is one, that gives clock number `clock` these `levels` after
    /// the fastest clock's edges, from the one that is `first_edge` into the run.
    pub fn phase_for(&self, clock: usize, first_edge: u64, levels: &[bool]) -> Option<f64> {
        let counter = self.counters[clock].as_ref();
        let period = counter.map_or(Period::FASTEST, |counter| counter.period);
        let (cycles, per) = (i128::from(period.cycles), i128::from(period.per));
        // After `edge` edges it has changed (phase + edge × per) / cycles times, from high.
        let (mut changes, mut earliest, mut latest) = (0, i128::MIN, i128::MAX);
        for (edge, &level) in (i128::from(first_edge)..).zip(levels) {
            changes += i128::from(level != (changes % 2 == 0));
            earliest = earliest.max(changes * cycles - edge * per);
            latest = latest.min((changes + 1) * cycles - edge * per - 1);
        }
        let degrees = 180.0 * earliest.rem_euclid(2 * cycles) as f64 / cycles as f64;
        if earliest > latest || counter.is_none() && degrees != 0.0 {
            return None;
        }
        Some(degrees)
    }
}

/// Puts each of the `clocks` on its net. Returns their counters, which only the slow ones have.
pub(super) fn connect(nets: &mut Nets, clocks: &[Clock]) -> Vec<Option<Counter>> {
    let fastest = nets.add(Node::Clock(ClockSignal::High));
    let connect = |clock: &Clock| {
        let is_slow = clock.period.cycles > clock.period.per;
        let (level, counter) = is_slow.then(|| level(nets, clock)).unzip();
        nets.outside[clock.net.index()] = level.or(Some(fastest));
        counter
    };
    clocks.iter().map(connect).collect()
}

/// The level of a slow clock, from a counter that advances at each edge of the fastest.
fn level(nets: &mut Nets, Clock { name, period, degrees, .. }: &Clock) -> (NodeId, Counter) {
    let (Period { cycles, per }, first_state) = (*period, nets.state_count());
    let edges = [ClockSignal::Rising, ClockSignal::Falling].map(|edge| nets.add(Node::Clock(edge)));
    let tick = Function::Variable(nets.add(Node::Gate(Operator::Or, edges)));
    let width = width_of(cycles.into());
    let counter: Vec<_> =
        (0..width).map(|bit| nets.add_state(format!("phase of {name} {bit}"), false)).collect();
    let count: Vec<_> = counter.iter().map(|&(_, node)| Function::Variable(node)).collect();

    // The counter goes up by `per`, modulo `cycles`, and the level changes when it wraps.
    let (stepped, _) = add(nets, &count, per.into());
    let (wrapped, wraps) = add(nets, &count, (1 << width) - u64::from(cycles - per));
    for (bit, (state, _)) in counter.into_iter().enumerate() {
        let advanced = Function::select(wraps.clone(), wrapped[bit].clone(), stepped[bit].clone());
        nets.extra_states[state].next =
            nets.node(&Function::select(tick.clone(), advanced, count[bit].clone()));
    }
    // It changes in the same step as the fastest clock, so that neither's flip-flops go first.
    let (state, last) = nets.add_state(format!("level of {name}"), true);
    let level = nets.node(&Function::gate(
        Operator::Xor,
        [Function::Variable(last), Function::and([tick, wraps])],
    ));
    nets.extra_states[state].next = level;
    let counter = Counter { level, states: first_state..nets.state_count(), period: *period };
    let own = &mut nets.extra_states[state - width as usize..];
    own.iter_mut()
        .zip(counter.initial(*degrees))
        .for_each(|(state, initial)| state.initial = initial);
    (level, counter)
}

/// The sum's bits, and the carry out of them.
fn add(nets: &mut Nets, bits: &[Logic], constant: u64) -> (Vec<Logic>, Logic) {
    let (mut sum, mut carry) = (Vec::new(), Function::Constant(false));
    for (position, bit) in bits.iter().enumerate() {
        let one = constant >> position & 1 == 1;
        sum.push(Function::gate(Operator::Xor, [bit.clone(), carry.clone()]).inverted_if(one));
        let operator = if one { Operator::Or } else { Operator::And };
        carry = Function::Variable(nets.node(&Function::gate(operator, [bit.clone(), carry])));
    }
    (sum, carry)
}
