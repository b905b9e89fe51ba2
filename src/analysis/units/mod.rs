//! Each unit's cross-section from weighted test programs (Shirvani and McCluskey).

mod programs;
mod regression;
mod terms;

use std::path::PathBuf;

use nalgebra::DVector;
use serde_json::json;

use super::findings::{Axis, Findings, Plot, Style, Table, format};
use super::quantity::flags;
use crate::base::diagnostic::{Result, error, first_few, warning};
use crate::results::estimate::Interval;
use programs::{Program, Programs};
use regression::Regression;
use terms::Terms;

/// The options of `sabot units`.
#[derive(clap::Args, Clone, Debug)]
#[group(skip)]
pub struct Units {
    /// A CSV file with a row for each program: its `errors`, `cross_section` or `results` folder,
    /// and a duty factor for each unit
    programs: PathBuf,
    /// A new program to predict (repeatable); so is each row without a measurement
    #[arg(long, value_name = "UNIT=DUTY,…")]
    predict: Vec<String>,
    /// Units whose whole cross-section grows with the `clock` column
    #[arg(long, value_name = "UNIT", value_delimiter = ',')]
    combinational: Vec<String>,
    /// Units whose cross-section does not [default: each unit has a part of each kind]
    #[arg(long, value_name = "UNIT", value_delimiter = ',')]
    sequential: Vec<String>,
    /// Leave out the remainder, which every program has in full
    #[arg(long)]
    no_remainder: bool,
    /// The confidence level of intervals
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = flags::confidence)]
    confidence: f64,
}

impl Units {
    /// Fits the units' cross-sections.
    pub fn analyse(&self) -> Result<Findings> {
        let mut programs = Programs::read(&self.programs)?;
        self.predict.iter().try_for_each(|text| programs.add(text))?;
        let Programs { file, measure, .. } = &programs;
        let (measured, new): (Vec<_>, Vec<_>) =
            programs.all.iter().partition(|p| p.measured.is_some());
        let terms = Terms::new(&programs, &measured, self)?;
        let design = terms.design(&measured, file)?;
        let values =
            DVector::from_iterator(measured.len(), measured.iter().filter_map(|p| p.measured));
        if values.iter().all(|&value| value == 0.0) {
            let bound = format::number(Interval::poisson(0, 1.0 - self.confidence).high);
            return Err(error!(
                "no program in {file} had an error, so there is nothing to share out"
            )
            .help(format!("a program that had none may still average {bound}; test for longer")));
        }
        let regression = Regression::new(&design, &values, 1.0 - self.confidence);

        let mut findings = Findings::new(format!("Cross-sections of the units in {file}"));
        findings.set("confidence", self.confidence);
        let code = measure.to_lowercase().replace('²', "2").replace('/', " per ").replace(' ', "_");
        findings.set("measure", code);
        programs.warnings.iter().for_each(|warning| findings.warn(warning.clone()));
        self.units(&terms, &regression, measure, &mut findings);
        self.predictions(&new, &measured, &terms, &regression, &mut findings);
        fitted(&measured, &terms, &regression, measure, &mut findings);
        findings.assume(
            "A program's cross-section is the sum of each unit's own times its duty factor, and the \
             duty factors are exact.",
        );
        findings.assume(
            "The intervals are Student's t: the programs scatter about the fit independently, \
             normally and equally. A small unit is poorly known beside a large one.",
        );
        if *measure == "errors" {
            findings.assume("Every program had the same fluence, or the same number of faults.");
        }
        if matches!(*measure, "errors" | "cm²") {
            warn_of_lucky_scatter(
                &measured,
                regression.scatter,
                *measure == "errors",
                &mut findings,
            );
        }
        let exposures = || measured.iter().filter_map(|program| program.exposure);
        let ratio = exposures().fold(0.0, f64::max) / exposures().fold(f64::MAX, f64::min);
        if ratio > 4.0 {
            findings.warn(
                warning!(
                    "one program was tested {} times as long as another",
                    format::number(ratio)
                )
                .help("the fit trusts them all equally; leave out those that were barely tested"),
            );
        }
        if let Some(hertz) = terms.fastest {
            findings.assume(format!(
                "Combinational cross-sections grow in proportion to the clock rate, and are given at \
                 {} MHz. Sequential ones do not change with it.",
                format::number(hertz / 1e6)
            ));
        }
        Ok(findings)
    }

    fn units(
        &self,
        terms: &Terms,
        regression: &Regression,
        measure: &str,
        findings: &mut Findings,
    ) {
        let names = terms.all.iter().map(|term| term.name.clone());
        let units: Vec<_> = names.zip((0..).map(|term| regression.coefficient(term))).collect();
        let row = |(name, own): &(String, Interval)| {
            vec![name.clone(), format::number(own.estimate), limits(*own)]
        };
        let heading = format!("cross-section, {measure}");
        findings.table(Table::new(
            &["unit", &heading, &format::interval(self.confidence)],
            units.iter().map(row),
        ));
        let drawn = |(name, own): &(String, Interval)| {
            (name.clone(), if own.high.is_finite() { *own } else { own.estimate.into() })
        };
        findings.plot(Plot::ranges(
            "Each unit's cross-section",
            Axis::linear(measure),
            units.iter().map(drawn),
        ));
        let unit = |(name, own): &(String, Interval)| json!({ "name": name, "cross_section": own });
        findings.set("units", units.iter().map(unit).collect::<Vec<_>>());
        findings.set("clock_hz", terms.fastest);
        findings.set("degrees_of_freedom", regression.freedom);
        findings.set("residual_deviation", regression.scatter);
        let negative: Vec<_> =
            units.iter().filter(|(_, own)| own.high < 0.0).map(|unit| &unit.0).collect();
        if regression.scatter.is_none() {
            findings.warn(
                warning!("the fit leaves no scatter to judge it by, so it has no intervals")
                    .help("measure more programs"),
            );
        } else if !negative.is_empty() {
            findings.warn(
                warning!("the fit gives a negative cross-section for {}", first_few(negative))
                    .help("some duty factors are wrong, or a unit is missing"),
            );
        }
    }

    fn predictions(
        &self,
        new: &[&Program],
        measured: &[&Program],
        terms: &Terms,
        regression: &Regression,
        findings: &mut Findings,
    ) {
        let (mut rows, mut objects) = (Vec::new(), Vec::new());
        for program @ Program { name, hertz, .. } in new {
            let factors = terms.factors(program);
            let [mean, one] = [false, true].map(|is_one_more| regression.at(&factors, is_one_more));
            rows.push(vec![name.clone(), format::number(mean.estimate), limits(mean), limits(one)]);
            objects.push(json!({ "name": name, "mean": mean, "measurement": one }));
            let is_outside = |(term, own): (usize, &f64)| {
                let seen = || measured.iter().map(|other| terms.factors(other)[term]);
                seen().all(|other| other < own - 1e-9) || seen().all(|other| other > own + 1e-9)
            };
            let has_new_clock =
                terms.fastest.is_none() && hertz.is_some() && *hertz != measured[0].hertz;
            if has_new_clock || factors.iter().enumerate().any(is_outside) {
                findings.warn(
                    warning!("the program `{name}` lies outside the range that was measured")
                        .help("its prediction holds only if the fit is still linear there"),
                );
            }
        }
        findings.set("predictions", objects);
        if !rows.is_empty() {
            findings.section("Predictions");
            let header =
                ["program", "predicted", &format::interval(self.confidence), "for one measurement"];
            findings.table(Table::new(&header, rows));
        }
    }
}

fn limits(interval: Interval) -> String {
    if interval.high.is_finite() {
        format::limits(interval, format::number)
    } else {
        format::NONE.into()
    }
}

fn fitted(
    measured: &[&Program],
    terms: &Terms,
    regression: &Regression,
    measure: &str,
    findings: &mut Findings,
) {
    findings.section("The fit");
    let pair = |p: &&Program| {
        (regression.at(&terms.factors(p), false).estimate, p.measured.unwrap_or(0.0))
    };
    let pairs: Vec<_> = measured.iter().map(pair).collect();
    let row = |(program, &(fitted, measured)): (&&Program, &(f64, f64))| {
        let residual = regression.scatter.map(|_| measured - fitted);
        vec![
            program.name.clone(),
            format::number(measured),
            format::number(fitted),
            format::optional(residual),
        ]
    };
    findings.table(Table::new(
        &["program", "measured", "fitted", "residual"],
        measured.iter().zip(&pairs).map(row),
    ));
    let [x, y] =
        ["fitted", "measured"].map(|side| Axis::linear(format!("{side}, {measure}")).zoomed());
    let ends =
        [f64::min, f64::max].map(|end| pairs.iter().map(|pair| pair.0).reduce(end).unwrap_or(0.0));
    let plot = Plot::new("Measured against fitted", x, y).with("programs", Style::Points, pairs);
    findings.plot(plot.with("equal", Style::Dashed, ends.map(|end| (end, end))));
}

/// Counts scatter at least as Poisson counts do, unless by luck.
fn warn_of_lucky_scatter(
    measured: &[&Program],
    scatter: Option<f64>,
    are_counts: bool,
    findings: &mut Findings,
) {
    let variance =
        |own: &&Program| Some(own.measured? / own.exposure.or(are_counts.then_some(1.0))?);
    let Some(variances) = measured.iter().map(variance).sum::<Option<f64>>() else { return };
    let by_counting = (variances / measured.len() as f64).sqrt();
    if let Some(scatter) = scatter.filter(|&scatter| scatter < by_counting / 2.0) {
        let [scatter, by_counting] = [scatter, by_counting].map(format::number);
        findings.warn(
            warning!("the programs scatter by {scatter}, where Poisson counts would by {by_counting}")
                .help("if these are counts from a beam, the intervals are too narrow by luck; measure more programs"),
        );
    }
}
