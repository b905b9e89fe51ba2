//! A model file, and what it comes to for given values of its constants.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexMap;

use super::expression::Expression;
use super::model::{Model, Transition};
use super::syntax::{self, Action, Statement, Sweep};
use crate::base::diagnostic::{Result, error};
use crate::base::input::Source;

const DEFAULT_HOURS: f64 = 10.0;
const DEFAULT_POINTS: f64 = 11.0;
const MOST_POINTS: f64 = 1000.0;

/// Constants in capitals, each of which replaces the file's first definition of it.
pub(crate) type Settings = HashMap<String, f64>;

pub(crate) struct ModelFile {
    source: Source,
    statements: Vec<Statement>,
}

/// The state of one reading of the file, from top to bottom.
struct Reading<'a> {
    source: &'a Source,
    known: HashMap<String, f64>,
    /// The settings whose definitions are still to come.
    pending: Settings,
    shown: IndexMap<String, f64>,
    transitions: Vec<Transition>,
    /// The swept variable, its statement's offset, and the values that the statement gives.
    sweep: Option<(&'a Sweep, usize, Vec<f64>)>,
}

impl ModelFile {
    pub fn read(path: &Path) -> Result<Self> {
        let source = Source::read(path)?;
        Ok(Self { statements: syntax::parse(&source)?, source })
    }

    pub fn name(&self) -> String {
        self.source.file_name()
    }

    fn actions(&self) -> impl Iterator<Item = &Action> {
        self.statements.iter().flat_map(Statement::actions)
    }

    pub fn reads(&self, name: &str) -> bool {
        self.actions().any(|action| action.reads(name))
    }

    /// How many statements define `name`.
    pub fn definitions(&self, name: &str) -> usize {
        self.actions().filter(|action| action.defines(name)).count()
    }

    /// The swept variable and its values, unless `settings` fix it.
    pub fn sweep(&self, settings: &Settings) -> Result<Option<(String, Vec<f64>)>> {
        let reading = self.reading(settings)?;
        let Some((sweep, offset, given)) = reading.sweep else { return Ok(None) };
        let (first, last, step) = (given[0], given[1], given.get(2).copied());
        let measure = |value: f64| if sweep.is_geometric { value.ln() } else { value };
        let span = measure(last) - measure(first);
        let steps = match step {
            Some(step) => (span / measure(step) + 1e-9).floor(),
            None => {
                reading.known.get("POINTS").map_or(DEFAULT_POINTS, |points| points.round()) - 1.0
            }
        };
        if !span.is_finite() || !(0.0..MOST_POINTS).contains(&steps) {
            return Err(error!(
                "this sweep does not get from {first} to {last} in 1 to 1,000 points"
            )
            .at(self.source.locate(offset))
            .help("`TO* … BY` multiplies by a step and needs ends above 0; `TO … BY` adds one"));
        }
        let stride = step.map_or(span / steps.max(1.0), measure);
        let value = |number: i32| {
            let along = f64::from(number) * stride;
            let value = if sweep.is_geometric { first * along.exp() } else { first + along };
            format!("{value:.12e}").parse().unwrap_or(value)
        };
        Ok(Some((sweep.name.clone(), (0..=steps as i32).map(value).collect())))
    }

    /// A swept variable that `settings` leave open has its first value.
    pub fn model(&self, settings: &Settings) -> Result<Model> {
        let Reading { known, shown, transitions, .. } = self.reading(settings)?;
        let hours = known.get("TIME").copied().unwrap_or(DEFAULT_HOURS);
        if !(1e-30..1e30).contains(&hours) {
            let statement = self.statements.iter().rfind(|one| one.action.defines("TIME"));
            return Err(error!("the mission time is {hours}")
                .at(statement.map(|statement| self.source.locate(statement.offset)))
                .help("give `TIME` a number of hours above 0"));
        }
        Model::new(&self.source, &transitions, known.get("START").copied(), hours, shown)
    }

    fn reading(&self, settings: &Settings) -> Result<Reading<'_>> {
        let mut reading = Reading {
            source: &self.source,
            known: settings.clone(),
            pending: settings.clone(),
            shown: IndexMap::new(),
            transitions: Vec::new(),
            sweep: None,
        };
        self.statements.iter().try_for_each(|statement| reading.follow(statement))?;
        Ok(reading)
    }
}

impl<'a> Reading<'a> {
    fn values(&self, expressions: &[Expression]) -> Result<Vec<f64>> {
        expressions.iter().map(|expression| expression.value(&self.known, self.source)).collect()
    }

    fn follow(&mut self, Statement { offset, action }: &'a Statement) -> Result<()> {
        let place = || self.source.locate(*offset);
        match action {
            Action::Define(name, _) | Action::Sweep(Sweep { name, .. })
                if self.pending.remove(name).is_some() => {}
            Action::Define(name, value) => {
                self.known.insert(name.clone(), value.value(&self.known, self.source)?);
            }
            Action::Sweep(sweep) => {
                if let Some((first, ..)) = self.sweep {
                    let error = error!("`{}` is swept, and so is `{}`", sweep.name, first.name);
                    return Err(error
                        .at(place())
                        .help("sweep one, and fix the other with `--set`"));
                }
                let values = self.values(&sweep.values)?;
                self.known.insert(sweep.name.clone(), values[0]);
                self.sweep = Some((sweep, *offset, values));
            }
            Action::If { condition, then, otherwise } => {
                let holds = condition.value(&self.known, self.source)? != 0.0;
                let chosen = if holds { Some(then) } else { otherwise.as_ref() };
                chosen.map_or(Ok(()), |statement| self.follow(statement))?;
            }
            Action::Show(names) => {
                for name in names {
                    let unknown = || error!("`{name}` has no value yet").at(place());
                    let value =
                        self.known.get(name).ok_or_else(|| unknown().help("show it later"))?;
                    self.shown.insert(name.clone(), *value);
                }
            }
            &Action::Transition { from, to, ref values } => {
                let values = self.values(values)?;
                self.transitions.push(Transition { from, to, values, offset: *offset });
            }
            Action::Nothing => {}
        }
        Ok(())
    }
}
