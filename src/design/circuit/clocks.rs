//! Which inputs are clocks.

use std::collections::BTreeSet;

use super::wiring::{Driver, Wiring};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, suggest, warning};
use crate::base::time_units::seconds_or_ratio;
use crate::design::cells::Trigger;
use crate::design::netlist::{Direction, NetId, Netlist, bit_name};

/// The slowest clock has at most this many cycles of the fastest in its period.
const MAX_RATIO: f64 = 1e6;

pub(super) struct Clock {
    /// Its port's.
    pub name: String,
    pub net: NetId,
    pub period: Period,
    /// How far into its period it is when a run starts. At 0 it has just risen.
    pub degrees: f64,
}

/// So many `cycles` of the fastest clock pass in `per` periods of this one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Period {
    pub cycles: u32,
    pub per: u32,
}

impl Period {
    pub const FASTEST: Self = Self { cycles: 1, per: 1 };

    /// The nearest fraction of small numbers.
    fn of(ratio: f64) -> Self {
        let fraction = |per: u32| Self { cycles: (ratio * f64::from(per)).round() as u32, per };
        let error = |period: &Self| {
            (f64::from(period.cycles) / f64::from(period.per) / ratio - 1.0).abs().max(1e-9)
        };
        (1..=1000)
            .map(fraction)
            .min_by(|a, b| error(a).total_cmp(&error(b)))
            .unwrap_or(Self::FASTEST)
    }
}

/// The clocks in `named`, or else the inputs that clock the design's storage. The fastest is first.
pub(super) fn find(
    netlist: &Netlist,
    wiring: &Wiring,
    named: &[String],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Clock>> {
    let at_full_rate = |net| Clock::new(netlist, net, Period::FASTEST);
    let mut clocks = match named {
        [] => infer(netlist, wiring)?.into_iter().map(at_full_rate).collect(),
        _ => with_periods(netlist, named)?,
    };
    if named.is_empty() && clocks.len() > 1 {
        let names = first_few(clocks.iter().map(|clock| &clock.name));
        warnings.push(
            warning!("the design has several clocks, and they all tick together: {names}")
                .help("name each with its period, as in `--clock fast=10ns --clock slow=25ns`"),
        );
    }
    clocks.extend(netlist.implied_clock.map(at_full_rate));
    Ok(clocks)
}

/// Reads each `PORT`, `PORT=PERIOD` or `PORT=PERIOD@DEGREES`.
fn with_periods(netlist: &Netlist, named: &[String]) -> Result<Vec<Clock>> {
    let mut stated: Vec<(Clock, f64, bool)> = Vec::new();
    for text in named {
        let (port, timing) = text.rsplit_once('=').unwrap_or((text, "1"));
        let (period, degrees) = timing.split_once('@').unwrap_or((timing, "0"));
        let net = input_named(netlist, port.trim())?;
        let fits = |has_unit| {
            stated.iter().all(|(other, _, other_has)| other.net != net && *other_has == has_unit)
        };
        let period = seconds_or_ratio(period).filter(|&(_, has_unit)| fits(has_unit));
        let degrees = degrees.trim().parse().ok().filter(|degrees: &f64| degrees.is_finite());
        let ((period, has_unit), degrees) = period.zip(degrees).ok_or_else(|| {
            error!("the clock `{text}` has no period that can be used, or is named twice")
                .help("give all clocks plain ratios, as in `slow=2.5`, or all units, as in `25ns` or `40MHz`")
        })?;
        stated.push((
            Clock { degrees, ..Clock::new(netlist, net, Period::FASTEST) },
            period,
            has_unit,
        ));
    }
    stated.sort_by(|a, b| a.1.total_cmp(&b.1));
    let fastest = stated[0].1;
    let in_cycles = |(clock, period, _): (Clock, f64, bool)| match period / fastest {
        ratio if ratio > MAX_RATIO => Err(error!(
            "the clock `{}` is over {MAX_RATIO} times as slow as the fastest",
            clock.name
        )
        .help("leave it to the workload, as an ordinary input")),
        ratio if Period::of(ratio) == Period::FASTEST && clock.degrees != 0.0 => {
            Err(error!("the clock `{}` has a phase, but none is faster", clock.name)
                .help("only a slower clock can have one"))
        }
        ratio => Ok(Clock { period: Period::of(ratio), ..clock }),
    };
    stated.into_iter().map(in_cycles).collect()
}

/// Each bit of each input, by name.
fn input_bits(netlist: &Netlist) -> impl Iterator<Item = (String, NetId)> + Clone {
    let ports = netlist.ports.iter().filter(|port| port.direction != Direction::Output);
    ports.flat_map(|port| {
        let nets = port.bits.iter().enumerate();
        nets.map(|(position, &net)| (bit_name(&port.name, port.range, position), net))
    })
}

impl Clock {
    fn new(netlist: &Netlist, net: NetId, period: Period) -> Self {
        let port = input_bits(netlist).find(|(_, own)| *own == net);
        Self {
            name: port.map_or(netlist.net_name(net).to_owned(), |(name, _)| name),
            net,
            period,
            degrees: 0.0,
        }
    }
}

fn input_named(netlist: &Netlist, wanted: &str) -> Result<NetId> {
    let bits = input_bits(netlist);
    let found = bits.clone().find(|(name, _)| name == wanted);
    found.map(|(_, net)| net).ok_or_else(|| {
        let advice = "name one bit of an input, or leave the clock to be inferred";
        error!("the clock `{wanted}` is not an input of `{}`", netlist.top).help(suggest(
            wanted,
            bits.map(|(name, _)| name),
            advice,
        ))
    })
}

fn infer(netlist: &Netlist, wiring: &Wiring) -> Result<BTreeSet<NetId>> {
    let (mut edges, mut levels) = (Vec::new(), Vec::new());
    let mut first_flip_flop = None;
    for cell in &netlist.cells {
        let Some(storage) = &netlist.type_of(cell).storage else { continue };
        for write in &storage.writes {
            if write.trigger == Trigger::Edge {
                first_flip_flop.get_or_insert(cell.span);
                cell.nets_read_by(&write.clock, &mut edges);
            } else {
                cell.nets_read_by(&write.clock, &mut levels);
            }
        }
    }
    for (memory, array) in netlist.arrays().filter(|(_, array)| !array.writes.is_empty()) {
        first_flip_flop.get_or_insert(memory.span);
        edges.extend(array.writes.iter().map(|port| port.clock));
    }
    // An input that reaches a flip-flop through buffers alone is surely a clock. Among
    // the inputs of a clock gate, or a latch's enable, only the name tells.
    let mut clocks = inputs_behind(netlist, wiring, edges.clone(), true);
    let mut gating = inputs_behind(netlist, wiring, edges.clone(), false);
    let locks = netlist.ports.iter().filter(|port| port.rests_high);
    locks.flat_map(|port| &port.bits).for_each(|net| _ = gating.remove(net));
    let candidates = inputs_behind(netlist, wiring, [edges, levels].concat(), false);
    let named_so = input_bits(netlist)
        .filter(|(name, net)| candidates.contains(net) && sounds_like_a_clock(name));
    clocks.extend(named_so.map(|(_, net)| net));
    match first_flip_flop {
        Some(span) if clocks.is_empty() && gating.len() > 1 => {
            let names = first_few(
                input_bits(netlist).filter(|(_, net)| gating.contains(net)).map(|bit| bit.0),
            );
            Err(error!("cannot tell which of {names} is the clock")
                .at(netlist.sources.locate(span))
                .help("name it with `--clock PORT`"))
        }
        _ if clocks.is_empty() => Ok(gating),
        _ => Ok(clocks),
    }
}

/// The inputs from which logic, or buffers alone, lead to `nets`.
fn inputs_behind(
    netlist: &Netlist,
    wiring: &Wiring,
    mut nets: Vec<NetId>,
    buffers_only: bool,
) -> BTreeSet<NetId> {
    let mut inputs = BTreeSet::new();
    let mut seen = vec![false; netlist.net_names.len()];
    while let Some(net) = nets.pop() {
        if std::mem::replace(&mut seen[net.index()], true) {
            continue;
        }
        let before = nets.len();
        for &driver in wiring.drivers(net) {
            if let Driver::Port(_) = driver {
                inputs.insert(net);
            }
            driver.reads(netlist, &mut nets);
        }
        if buffers_only && nets.len() > before + 1 {
            nets.truncate(before);
        }
    }
    inputs
}

/// `clk` and `sys_clock` do, and `clk_en` does not.
fn sounds_like_a_clock(name: &str) -> bool {
    let name = name.rsplit(':').next().unwrap_or(name).to_ascii_lowercase();
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphabetic()).collect();
    let is_clock = |word: &&str| {
        word.ends_with("clk")
            || word.ends_with("clock")
            || ["ck", "clkout", "gl", "gla", "glb", "glc"].contains(word)
    };
    let is_control = |word: &&str| matches!(*word, "en" | "ena" | "enable" | "sel" | "gate");
    words.iter().any(is_clock) && !words.iter().any(is_control)
}
