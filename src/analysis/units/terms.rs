//! The unknowns of the regression, and how much of each a program sees.

use nalgebra::DMatrix;

use super::Units;
use super::programs::{Program, Programs};
use super::regression::dependent_columns;
use crate::base::diagnostic::{Result, counted, error, first_few, suggest};
use crate::base::input::plain;

const REMAINDER: &str = "remainder";

pub(super) struct Terms {
    pub all: Vec<Term>,
    /// The fastest clock that was measured, where they differ.
    pub fastest: Option<f64>,
}

pub(super) struct Term {
    pub name: String,
    /// Its column of duty factors. The remainder has none, and is always in use.
    unit: Option<usize>,
    grows_with_clock: bool,
}

impl Terms {
    pub fn new(programs: &Programs, measured: &[&Program], options: &Units) -> Result<Self> {
        let clocks = || measured.iter().filter_map(|program| program.hertz);
        let fastest = clocks().reduce(f64::max).filter(|&most| clocks().any(|own| own < most));
        let mut units: Vec<_> =
            programs.units.iter().map(String::as_str).zip((0..).map(Some)).collect();
        if !options.no_remainder && !units.iter().any(|(name, _)| plain(name) == REMAINDER) {
            units.push((REMAINDER, None));
        }
        let names = || units.iter().map(|(name, _)| *name);
        let is_among =
            |name: &str, list: &[String]| list.iter().any(|own| plain(own) == plain(name));
        for declared in options.combinational.iter().chain(&options.sequential) {
            if !names().any(|name| plain(name) == plain(declared)) {
                let help = suggest(declared, names(), &format!("use {}", first_few(names())));
                return Err(error!("`{declared}` is not a unit in {}", programs.file).help(help));
            }
            if fastest.is_none() {
                return Err(error!(
                    "{} has only one clock rate, so it cannot show how `{declared}` depends on the clock",
                    programs.file
                )
                .help("add a `clock` column, and rows at a second rate"));
            }
        }
        let mut all = Vec::new();
        for &(name, unit) in &units {
            let kinds =
                [&options.sequential, &options.combinational].map(|list| is_among(name, list));
            let term = |name: String, grows_with_clock| Term { name, unit, grows_with_clock };
            if fastest.is_some() && kinds[0] == kinds[1] {
                all.push(term(format!("{name}, sequential"), false));
                all.push(term(format!("{name}, combinational"), true));
            } else {
                all.push(term(name.to_owned(), kinds[1]));
            }
        }
        Ok(Self { all, fastest })
    }

    pub fn factors(&self, program: &Program) -> Vec<f64> {
        let speed = program.hertz.zip(self.fastest).map_or(1.0, |(own, fastest)| own / fastest);
        let factor = |term: &Term| {
            term.unit.map_or(1.0, |unit| program.duties[unit])
                * if term.grows_with_clock { speed } else { 1.0 }
        };
        self.all.iter().map(factor).collect()
    }

    /// A row for each program, provided that they tell all the terms apart.
    pub fn design(&self, measured: &[&Program], file: &str) -> Result<DMatrix<f64>> {
        let factors = measured.iter().flat_map(|program| self.factors(program));
        let design = DMatrix::from_row_iterator(measured.len(), self.all.len(), factors);
        let names = |terms: &[usize]| first_few(terms.iter().map(|&term| &self.all[term].name));
        let fewer = match self.fastest {
            Some(_) => ", or name units with `--combinational` and `--sequential`",
            None => ", or merge units",
        };
        if measured.len() < self.all.len() {
            let (have, all) = (counted(measured.len(), "measured program"), self.all.len());
            let unknowns = names(&(0..all).collect::<Vec<_>>());
            return Err(error!("{file} has {have}, too few for {all} unknowns: {unknowns}")
                .help(format!("measure {} or more{fewer}", all + 1)));
        }
        match dependent_columns(&design).as_deref() {
            None => Ok(design),
            Some(idle @ [_]) => Err(error!("no program in {file} uses {}", names(idle))
                .help("remove that column, or add a program that does")),
            Some(terms) => {
                let has_remainder = terms.iter().any(|&term| self.all[term].unit.is_none());
                let or_drop =
                    if has_remainder { "; `--no-remainder` leaves the remainder out" } else { "" };
                Err(error!("{file} cannot tell these apart, since their duty factors depend on each other: {}", names(terms))
                    .help(format!("add a program that changes one without the others{fewer}{or_drop}")))
            }
        }
    }
}
