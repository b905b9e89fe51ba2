//! A semi-Markov model in numbers.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexMap;

use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::base::input::Source;

/// The solver's matrices have a row for each state and each recovery.
const MOST_ROWS: usize = 1500;
const MOST_WARNINGS: usize = 20;

/// As the file states it: a rate, or a mean, a deviation and perhaps a probability.
pub(super) struct Transition {
    pub from: u32,
    pub to: u32,
    pub values: Vec<f64>,
    pub offset: usize,
}

pub(crate) struct Model {
    pub(super) states: Vec<State>,
    pub(super) start: usize,
    pub hours: f64,
    pub(super) shown: IndexMap<String, f64>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Default)]
pub(super) struct State {
    pub number: u32,
    /// Whether the file gives it no way out.
    pub is_death: bool,
    /// The exponential transitions: to which state, and at what rate.
    pub rates: Vec<(usize, f64)>,
    pub recoveries: Vec<Recovery>,
}

/// A transition of which only the moments are known. They hold given that it is the one taken.
pub(super) struct Recovery {
    pub to: usize,
    pub mean: f64,
    pub deviation: f64,
    pub probability: f64,
}

impl Model {
    pub(super) fn new(
        source: &Source,
        transitions: &[Transition],
        start: Option<f64>,
        hours: f64,
        shown: IndexMap<String, f64>,
    ) -> Result<Self> {
        let numbers: BTreeSet<_> = transitions.iter().flat_map(|one| [one.from, one.to]).collect();
        let numbers: Vec<_> = numbers.into_iter().collect();
        let index = |number| numbers.partition_point(|&other| other < number);
        let state = |&number: &u32| State { number, is_death: true, ..State::default() };
        let mut states: Vec<_> = numbers.iter().map(state).collect();
        let (mut warnings, mut seen) = (Vec::new(), HashSet::new());
        for transition @ Transition { from, to, values, offset } in transitions {
            transition.check().map_err(|error| error.at(source.locate(*offset)))?;
            if !seen.insert((from, to, values.len() > 1)) && warnings.len() < MOST_WARNINGS {
                let warning = warning!("there is already a transition from {from} to {to}");
                warnings.push(
                    warning
                        .at(source.locate(*offset))
                        .help("both are used; remove one if it is a mistake"),
                );
            }
            let (state, to) = (&mut states[index(*from)], index(*to));
            state.is_death = false;
            match values[..] {
                [mean, deviation, ..] => {
                    let probability = values.get(2).map_or(1.0, |share| share.clamp(0.0, 1.0));
                    state.recoveries.push(Recovery { to, mean, deviation, probability });
                }
                _ => state.rates.push((to, values[0])),
            }
        }
        for state in &mut states {
            state.share_out_recoveries().map_err(|error| {
                let is_own = |one: &&Transition| one.from == state.number && one.values.len() > 1;
                error.at(transitions.iter().rfind(is_own).map(|one| source.locate(one.offset)))
            })?;
        }
        let file = source.path.display();
        if !states.iter().any(|state| state.is_death) {
            return Err(error!("{file} has no death state")
                .at(source.locate(0))
                .help("add a transition such as `1,2 = 1E-4;` to a state that none leaves"));
        }
        let rows: usize = states.iter().map(|state| state.recoveries.len().max(1)).sum();
        if rows > MOST_ROWS {
            return Err(error!("{file} has {rows} states and recoveries")
                .help(format!("the solver takes {MOST_ROWS}: merge states, death states first")));
        }
        let start = match start {
            Some(start) => {
                numbers.iter().position(|&n| f64::from(n) == start).ok_or_else(|| {
                    error!("{file} has no state {start} to start in").help("correct `START`")
                })?
            }
            None => 0,
        };
        let mut model = Self { states, start, hours, shown, warnings };
        if model.states[start].is_death {
            return Err(error!("{file} starts in state {}, which nothing leaves", numbers[start])
                .help("name the first state, as in `START = 1;`"));
        }
        model.warnings.extend(Self::unreachable(transitions, numbers[start], &numbers));
        Ok(model)
    }

    fn unreachable(transitions: &[Transition], start: u32, all: &[u32]) -> Option<Diagnostic> {
        let (mut reached, mut open) = (HashSet::from([start]), vec![start]);
        while let Some(state) = open.pop() {
            let next = transitions.iter().filter(|one| one.from == state).map(|one| one.to);
            open.extend(next.filter(|&to| reached.insert(to)));
        }
        let lost: Vec<_> =
            all.iter().filter(|n| !reached.contains(n)).map(u32::to_string).collect();
        let warning = warning!("no path leads from state {start} to {}", first_few(&lost));
        (!lost.is_empty()).then(|| warning.help("look for a mistyped state, or set `START`"))
    }

    pub(super) fn deaths(&self) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(|&state| self.states[state].is_death)
    }
}

impl Transition {
    fn check(&self) -> Result<()> {
        let names: &[&str] =
            if self.values.len() == 1 { &["rate"] } else { &["mean", "deviation"] };
        let is_unfit =
            |&(_, &value): &(&&str, &f64)| value != 0.0 && !(1e-100..1e30).contains(&value);
        if let Some((name, value)) = names.iter().zip(&self.values).find(is_unfit) {
            return Err(error!("this transition's {name} is {value:e}")
                .help("it must be 0, or from 1e-100 to 1e30"));
        }
        match self.values[..] {
            [_, _, share] if !(-1e-9..=1.0 + 1e-9).contains(&share) => {
                Err(error!("this transition's probability is {share}")
                    .help("it must be from 0 to 1"))
            }
            [0.0, deviation, ..] if deviation > 0.0 => {
                Err(error!("a time with a mean of 0 has no deviation").help("correct one of them"))
            }
            _ => Ok(()),
        }
    }
}

impl State {
    fn share_out_recoveries(&mut self) -> Result<()> {
        let total: f64 = self.recoveries.iter().map(|recovery| recovery.probability).sum();
        if !self.recoveries.is_empty() && (total - 1.0).abs() > 1e-5 {
            return Err(error!("the probabilities out of state {} add up to {total}", self.number)
                .help("those of a state's `<…>` transitions must add up to 1, and each is 1 unless given"));
        }
        self.recoveries.iter_mut().for_each(|recovery| recovery.probability /= total);
        self.recoveries.retain(|recovery| recovery.probability > 0.0);
        Ok(())
    }

    pub fn total_rate(&self) -> f64 {
        self.rates.iter().map(|(_, rate)| rate).sum()
    }
}
