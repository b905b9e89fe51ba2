//! Long workloads against the Verilator model that an expert would write: with checkpoints, and
//! with runs that stop early. `docs/performance.md` gives the method.
//!
//! Arguments name the cases to run. With none, all are run.

mod circuit;
mod measure;
mod soc;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use measure::Figures;
use soc::Soc;

#[derive(Clone, Copy)]
enum Design {
    Soc(Soc),
    Circuit(&'static str),
}

#[derive(Clone, Copy)]
enum Target {
    TimesAsFastAsBaseline(f64),
    UnderMegabytes(f64),
    /// These three are multiples of the figures of the case `soc`.
    AtMostTimesTheSeconds(f64),
    AtMostTimesTheMemory(f64),
    AtLeastTimesTheCycles(f64),
}

const SOC: Soc = Soc { kib: 8, flags: "", words: None };

const CASES: [(&str, Design, &[Target]); 8] = {
    use Target::*;
    [
        ("soc", Design::Soc(SOC), &[TimesAsFastAsBaseline(50.0), UnderMegabytes(500.0)]),
        (
            "soc-flip-flops",
            Design::Soc(Soc { flags: "--exclude kind:memory", ..SOC }),
            &[TimesAsFastAsBaseline(10.0), UnderMegabytes(500.0)],
        ),
        (
            "soc-1mib",
            Design::Soc(Soc { kib: 1024, ..SOC }),
            &[AtMostTimesTheSeconds(2.0), UnderMegabytes(1000.0)],
        ),
        (
            "soc-long",
            Design::Soc(Soc { flags: "--cycles 1400000", words: Some(300), ..SOC }),
            &[AtLeastTimesTheCycles(10.0), AtMostTimesTheMemory(2.0)],
        ),
        ("s5378", Design::Circuit("iscas89/s5378"), &[TimesAsFastAsBaseline(1.0)]),
        ("b14", Design::Circuit("itc99/b14"), &[TimesAsFastAsBaseline(2.0)]),
        ("b17", Design::Circuit("itc99/b17"), &[TimesAsFastAsBaseline(2.0)]),
        ("s38417", Design::Circuit("iscas89/s38417"), &[TimesAsFastAsBaseline(2.0)]),
    ]
};

fn main() -> Result<()> {
    let chosen = chosen_cases()?;
    let (mut measured, mut misses) = (BTreeMap::new(), Vec::new());
    println!(
        "case             cycles  faults  agreed  baseline s       ±  sabot s  peak MB   ratio"
    );
    for (name, design, targets) in CASES.into_iter().filter(|(name, ..)| chosen.contains(name)) {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("expert").join(name);
        let figures = match design {
            Design::Soc(soc) => soc.measure(&folder)?,
            Design::Circuit(circuit) => circuit::measure(circuit, &folder)?,
        };
        let Figures { faults, cycles, sabot, baseline } = &figures;
        println!(
            "{name:<15}{cycles:>8}{faults:>8}{:>8}{:>12.2}{:>8.2}{:>9.2}{:>9.0}{:>8.1}",
            baseline.sampled,
            baseline.seconds,
            baseline.error,
            sabot.seconds,
            sabot.megabytes,
            baseline.seconds / sabot.seconds
        );
        measured.insert(name, figures);
        misses.extend(targets.iter().filter_map(|target| target.miss(name, &measured)));
    }
    ensure!(misses.is_empty(), "a figure misses its target:\n{}", misses.join("\n"));
    Ok(())
}

/// The cases that the arguments name, with `soc` if one of them is held against it.
fn chosen_cases() -> Result<Vec<&'static str>> {
    let names = CASES.map(|(name, ..)| name);
    let arguments: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for argument in &arguments {
        ensure!(names.contains(&&**argument), "`{argument}` is none of {}", names.join(", "));
    }
    let is_named = |name: &str| arguments.is_empty() || arguments.iter().any(|own| own == name);
    let needs_soc = is_named("soc-1mib") || is_named("soc-long");
    Ok(names.into_iter().filter(|&name| is_named(name) || name == "soc" && needs_soc).collect())
}

impl Target {
    /// What the case `name` falls short in, if it does.
    fn miss(self, name: &str, measured: &BTreeMap<&str, Figures>) -> Option<String> {
        let own = &measured[name];
        let times_soc = |figure: fn(&Figures) -> f64| figure(own) / figure(&measured["soc"]);
        let (found, unit, allowed) = match self {
            Self::TimesAsFastAsBaseline(least) => {
                (own.baseline.seconds / own.sabot.seconds, "times as fast", least..=f64::INFINITY)
            }
            Self::UnderMegabytes(most) => (own.sabot.megabytes, "MB", 0.0..=most),
            Self::AtMostTimesTheSeconds(most) => {
                (times_soc(|case| case.sabot.seconds), "times soc's seconds", 0.0..=most)
            }
            Self::AtMostTimesTheMemory(most) => {
                (times_soc(|case| case.sabot.megabytes), "times soc's memory", 0.0..=most)
            }
            Self::AtLeastTimesTheCycles(least) => {
                (times_soc(|case| case.cycles as f64), "times soc's cycles", least..=f64::INFINITY)
            }
        };
        let target = found.clamp(*allowed.start(), *allowed.end());
        (found != target).then(|| format!("{name}: {found:.2} {unit}, and the target is {target}"))
    }
}
