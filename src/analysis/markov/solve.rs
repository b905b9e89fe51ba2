//! The probability of each death state, and bounds that hold whatever the recoveries' shapes.
//!
//! The time to a death state is S + F: the time spent in states without recoveries, and that spent
//! in states with them. A chain in which the latter take no time gives P(S ≤ t), and rises with
//! each branch's probability, which the moments bound. That is the upper bound. For the lower one,
//! each path is also weighed by exp(−θF). Since (exp(−θF) − c) / (1 − c) with c = exp(−θΔ) is at
//! most 1, and is negative where F > Δ, its mean over S ≤ T − Δ is at most P(S + F ≤ T).

use super::chain::{Chain, Node};
use super::model::{Model, Recovery, State};
use crate::results::estimate::Interval;

/// The values of θ that are tried, times the mission time.
const DISCOUNTS: [f64; 4] = [1.0, 30.0, 1e3, 3e4];

pub(crate) struct Solution {
    pub total: Interval,
    /// Each death state's number and probability.
    pub(super) deaths: Vec<(u32, Interval)>,
}

#[derive(Clone, Copy)]
enum Bound {
    Upper,
    /// With this θ.
    Lower(f64),
}

impl Model {
    pub fn solve(&self, hours: f64) -> Solution {
        let deaths: Vec<_> = self.deaths().collect();
        let weights = |nodes| Chain::new(nodes, self.start)?.weights(&deaths, hours);
        let bounded =
            |bound| weights(self.states.iter().map(|state| state.bounded(bound)).collect());
        let estimates =
            weights(self.exponential()).expect("its weights are probabilities").remove(0);
        let (mut lows, mut highs) = (estimates.clone(), estimates.clone());
        if self.states.iter().any(|state| !state.recoveries.is_empty()) {
            let upper = bounded(Bound::Upper);
            let upper = |halvings: usize, death: usize| {
                upper.as_ref().map_or(1.0, |upper| upper[halvings][death].min(1.0))
            };
            highs = (0..deaths.len()).map(|death| upper(0, death)).collect();
            lows.fill(0.0);
            for discount in DISCOUNTS {
                let lower = bounded(Bound::Lower(discount / hours)).unwrap_or_default();
                for (halvings, weights) in lower.iter().enumerate().skip(1) {
                    let late = (-discount / 2f64.powi(halvings as i32)).exp();
                    // The margin is for rounding, which the division would enlarge.
                    let bound =
                        |death| weights[death] * (1.0 - 1e-11) - late * upper(halvings, death);
                    for (death, low) in lows.iter_mut().enumerate() {
                        *low = low.max(bound(death) / (1.0 - late)).min(highs[death]);
                    }
                }
            }
        }
        let interval = |estimate: f64, low: f64, high: f64| {
            let (low, high) = (low.min(1.0), high.min(1.0));
            Interval { estimate: estimate.max(low).min(high), low, high }
        };
        let [estimate, low, high] = [&estimates, &lows, &highs].map(|all| all.iter().sum());
        let each = |(index, &state): (usize, &usize)| {
            (self.states[state].number, interval(estimates[index], lows[index], highs[index]))
        };
        Solution {
            total: interval(estimate, low, high),
            deaths: deaths.iter().enumerate().map(each).collect(),
        }
    }

    /// The chain in which each recovery is exponential, with its own mean and probability.
    fn exponential(&self) -> Vec<Node> {
        let mut nodes = vec![Node::default(); self.states.len()];
        for (own, state) in self.states.iter().enumerate() {
            let rates = || state.rates.iter().copied();
            let branch = |recovery: &Recovery| {
                if recovery.mean == 0.0 {
                    return (recovery.to, recovery.probability);
                }
                nodes.push(Node::new(false, rates().chain([(recovery.to, 1.0 / recovery.mean)])));
                (nodes.len() - 1, recovery.probability)
            };
            let branches: Vec<_> = state.recoveries.iter().map(branch).collect();
            nodes[own] = if branches.is_empty() {
                Node::new(false, rates())
            } else {
                Node::new(true, branches)
            };
        }
        nodes
    }
}

impl State {
    fn bounded(&self, bound: Bound) -> Node {
        if self.recoveries.is_empty() {
            return Node::new(false, self.rates.iter().copied());
        }
        let own_rate = self.total_rate();
        let (discount, rate) = match bound {
            Bound::Upper => (0.0, own_rate),
            Bound::Lower(discount) => (discount, own_rate + discount),
        };
        let (mut weights, mut cut_short, mut leak) = (Vec::new(), 0.0, 0.0);
        for recovery in &self.recoveries {
            let [fixed, scattered] = recovery.extremes(rate);
            let (finishing, other) = match bound {
                Bound::Upper => (scattered, fixed),
                Bound::Lower(_) => (fixed, scattered),
            };
            weights.push((recovery.to, recovery.probability * finishing.finishes));
            cut_short += recovery.probability * other.is_cut_short;
            leak += recovery.probability * (finishing.is_cut_short - other.is_cut_short);
        }
        if rate > 0.0 {
            weights.extend(self.rates.iter().map(|&(to, own)| (to, cut_short * own / rate)));
            leak += cut_short * discount / rate;
        }
        Node { leak, ..Node::new(true, weights) }
    }
}

/// The chances that a recovery ends before a competing exponential transition, and after it.
/// Both are kept, since either may be too small to get by subtracting from 1.
#[derive(Clone, Copy)]
struct Race {
    finishes: f64,
    is_cut_short: f64,
}

impl Recovery {
    /// Of all times with its moments, a fixed one finishes least often. One that is either 0 or
    /// E[t²] / E[t] does so most often.
    fn extremes(&self, rival: f64) -> [Race; 2] {
        let spread = if self.mean > 0.0 { (self.deviation / self.mean).powi(2) } else { 0.0 };
        [0.0, spread].map(|spread: f64| {
            let (at_once, exponent) =
                (spread / (1.0 + spread), -rival * self.mean * (1.0 + spread));
            Race {
                finishes: at_once + exponent.exp() / (1.0 + spread),
                is_cut_short: -exponent.exp_m1() / (1.0 + spread),
            }
        })
    }
}
