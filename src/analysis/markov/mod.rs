//! Semi-Markov reliability models (Butler and Elks, NASA TM-89058).

mod chain;
mod expression;
mod file;
mod model;
mod solve;
mod syntax;
mod tokens;

use std::path::PathBuf;

use indexmap::IndexSet;
use rayon::prelude::*;
use serde_json::json;

use super::findings::{Axis, Figure, Findings, Plot, Style, Table, format};
use super::quantity::{HOUR, Marks, flags};
use super::statistics::log_spaced;
use crate::base::diagnostic::{Result, error, warning};
use crate::results::estimate::Interval;
pub(crate) use file::{ModelFile, Settings};
use model::Model;
use solve::Solution;

/// Larger models are solved only at the times that are asked for.
const MOST_STATES_FOR_A_CURVE: usize = 150;
const FAILURE: &str = "probability of failure";

/// The options of `sabot markov`.
#[derive(clap::Args, Clone, Debug)]
#[group(skip)]
pub struct Markov {
    /// A model in SURE's notation, with times in hours
    model: PathBuf,
    /// Mission times, such as 1h,10h [default: the model's TIME, or 10h]
    #[arg(long, value_name = "TIME", value_delimiter = ',', value_parser = flags::time)]
    time: Vec<f64>,
    /// Replace a constant's first definition (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, f64)>,
}

fn setting(text: &str) -> std::result::Result<(String, f64), String> {
    let (name, value) = flags::pair(text)?;
    match Marks::default().read(&value, false) {
        Ok((number, "")) => Ok((name.to_uppercase(), number)),
        _ => Err(format!("`{value}` is not a plain number; times are in hours")),
    }
}

/// The model at one value of its swept variable and one mission time.
struct Point {
    swept: Option<f64>,
    model: Model,
    solution: Solution,
}

impl Markov {
    /// Solves the model.
    pub fn analyse(&self) -> Result<Findings> {
        let file = ModelFile::read(&self.model)?;
        let settings: Settings = self.set.iter().cloned().collect();
        let is_idle = |name: &&String| {
            !file.reads(name) && !["TIME", "START", "POINTS"].contains(&name.as_str())
        };
        if let Some(name) = self.set.iter().map(|(name, _)| name).find(is_idle) {
            return Err(error!("nothing in {} reads `{name}`", file.name()).help("correct `--set`"));
        }
        let times: Vec<_> = self.time.iter().map(|seconds| Some(seconds / HOUR)).collect();
        let with = |mut settings: Settings, name: &str, value: Option<f64>| {
            settings.extend(value.map(|value| (name.to_owned(), value)));
            settings
        };
        let sweep =
            file.sweep(&with(settings.clone(), "TIME", times.first().copied().flatten()))?;
        let (variable, values) = match sweep {
            Some((name, values)) => (name, values.into_iter().map(Some).collect()),
            None => (String::new(), vec![None]),
        };
        let times = if times.is_empty() { vec![None] } else { times };
        let cases: Vec<_> =
            times.iter().flat_map(|&t| values.iter().map(move |&v| (t, v))).collect();
        let solve = |(hours, swept): (Option<f64>, Option<f64>)| {
            let mut model =
                file.model(&with(with(settings.clone(), "TIME", hours), &variable, swept))?;
            model.hours = hours.unwrap_or(model.hours);
            Ok(Point { swept, solution: model.solve(model.hours), model })
        };
        let points: Vec<Result<Point>> = cases.into_par_iter().map(solve).collect();
        let points = points.into_iter().collect::<Result<Vec<_>>>()?;

        let mut findings = Findings::new(format!("Reliability of the model {}", file.name()));
        totals(&points, &variable, &mut findings);
        death_states(&points, &variable, &mut findings);
        if self.time.is_empty() && file.definitions("TIME") == 0 && !settings.contains_key("TIME") {
            findings.assume("The model sets no TIME, so the mission lasts 10 hours.");
        }
        points.iter().for_each(|point| point.model.explain(point.solution.total, &mut findings));
        findings.set("variable", Some(&variable).filter(|name| !name.is_empty()));
        findings.set("points", points.iter().map(Point::to_json).collect::<Vec<_>>());
        Ok(findings)
    }
}

impl Model {
    /// States the assumptions behind `total`, and any doubts about it.
    pub fn explain(&self, total: Interval, findings: &mut Findings) {
        let start = self.states[self.start].number;
        findings.assume(format!(
            "The model's times are in hours. It starts in state {start}, and fails in any state \
             that no transition leaves."
        ));
        findings.assume(match self.states.iter().any(|state| !state.recoveries.is_empty()) {
            true => {
                "The bounds hold for any recovery times with the given means and deviations. The \
                 probability between them takes each recovery to be exponential, or is the nearer \
                 bound where that would fall outside. None covers doubt about the model's values."
            }
            false => {
                "All transitions are exponential, so the solution is exact for the model's rates."
            }
        });
        self.warnings.iter().for_each(|warning| findings.warn(warning.clone()));
        if total.high > 1.5 * total.low {
            findings.warn(warning!("some of the model's bounds lie far apart").help(
                "they are close only where recoveries take a small part of the mission; quote the upper one",
            ));
        }
    }
}

impl Point {
    /// Its first cells in a table, and then `probability` with its bounds.
    fn row(&self, between: Option<String>, probability: Interval) -> Vec<String> {
        let bound = |bound| format::optional(Some(bound).filter(|_| !probability.is_exact()));
        let first =
            [format::optional(self.swept), format!("{} h", format::number(self.model.hours))];
        let last =
            [format::number(probability.estimate), bound(probability.low), bound(probability.high)];
        first.into_iter().chain(between).chain(last).collect()
    }

    fn to_json(&self) -> serde_json::Value {
        let death = |(state, probability): &(u32, Interval)| json!({ "state": state, "probability": probability });
        json!({
            "value": self.swept,
            "hours": self.model.hours,
            "failure_probability": self.solution.total,
            "death_states": self.solution.deaths.iter().map(death).collect::<Vec<_>>(),
            "shown": self.model.shown,
        })
    }
}

fn totals(points: &[Point], variable: &str, findings: &mut Findings) {
    if let [Point { solution, model, .. }] = points {
        let label = format!("Failure within {} h", format::number(model.hours));
        let bounds = format!("bounds {}", format::limits(solution.total, format::number));
        let note = if solution.total.is_exact() { "exact".to_owned() } else { bounds };
        findings.figures([Figure::new(&label, format::number(solution.total.estimate), note)]);
    } else {
        let header = [variable, "mission", FAILURE, "lower bound", "upper bound"];
        findings.table(Table::new(&header, points.iter().map(|p| p.row(None, p.solution.total))));
    }
    let longest = points.iter().max_by(|a, b| a.model.hours.total_cmp(&b.model.hours));
    let Some(Point { model, .. }) = longest else { return };
    if !variable.is_empty() {
        let x = Axis::suiting(variable, points.iter().filter_map(|point| point.swept));
        let mut plot = Plot::new(format!("Failure against {variable}"), x, Axis::log(FAILURE));
        for curve in points.chunk_by(|one, next| {
            one.swept != points[points.len() - 1].swept && next.swept != one.swept
        }) {
            let is_one_time = curve.iter().all(|point| point.model.hours == curve[0].model.hours);
            let within = format!("within {} h, ", format::number(curve[0].model.hours));
            let name = format!("{}with bounds", if is_one_time { &within } else { "" });
            let line = curve.iter().map(|point| (point.swept.unwrap_or(0.0), point.solution.total));
            plot = plot.with(&name, Style::Line, line);
        }
        findings.plot(plot);
    } else if model.states.len() <= MOST_STATES_FOR_A_CURVE {
        let times: Vec<_> = log_spaced(model.hours / 100.0, model.hours, 17).collect();
        let curve: Vec<_> = times.into_par_iter().map(|t| (t, model.solve(t).total)).collect();
        let plot =
            Plot::new("Failure by mission time", Axis::log("mission time, h"), Axis::log(FAILURE));
        findings.plot(plot.with("probability, with bounds", Style::Line, curve));
    }
    let names: IndexSet<_> = points.iter().flat_map(|point| point.model.shown.keys()).collect();
    if !names.is_empty() {
        findings.section("Shown constants");
        let header: Vec<_> =
            [variable].into_iter().chain(names.iter().map(|n| n.as_str())).collect();
        let row = |point: &Point| {
            let values = names.iter().map(|name| point.model.shown.get(*name).copied());
            [point.swept].into_iter().chain(values).map(format::optional).collect()
        };
        let rows: IndexSet<Vec<String>> = points.iter().map(row).collect();
        findings.table(Table::new(&header, rows));
    }
}

fn death_states(points: &[Point], variable: &str, findings: &mut Findings) {
    findings.section("Death states");
    let rows = points.iter().flat_map(|point| {
        let deaths = point.solution.deaths.iter();
        deaths.map(|(state, probability)| point.row(Some(state.to_string()), *probability))
    });
    let header = [variable, "mission", "state", "probability", "lower bound", "upper bound"];
    let table = Table::new(&header, rows).with_names(3);
    let is_long = points.len() > 1 && points.len() * points[0].solution.deaths.len() > 40;
    findings.table(if is_long { table.listed_as("death states") } else { table });
}
