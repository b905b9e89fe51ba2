//! A Liberty cell's timing arcs and pin capacitances, in femtoseconds and femtofarads.

use std::collections::HashMap;

use super::lookup::{Lookup, Tables};
use super::syntax::{self, Group};
use crate::base::diagnostic::{Result, error};
use crate::base::input::Source;
use crate::design::cells::Function;

pub(crate) struct CellTiming {
    /// Of each input pin, for a falling and a rising edge.
    pub capacitances: Vec<(String, [f64; 2])>,
    pub arcs: Vec<TimingArc>,
}

/// From an input to an output, or from a clock to the data pin that it limits.
pub(crate) struct TimingArc {
    pub kind: ArcKind,
    pub from: String,
    pub to: String,
    pub when: Function<String>,
    sense: Sense,
    /// For a falling and a rising edge of `to`.
    pub times: [Option<Lookup>; 2],
    pub slews: [Option<Lookup>; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ArcKind {
    Delay,
    Setup,
    Hold,
}

#[derive(Clone, Copy)]
enum Sense {
    /// `from` rises, or falls.
    Edge(bool),
    /// `to` moves the same way as `from`, or the other way.
    Unate(bool),
    Any,
}

impl TimingArc {
    /// Whether the arc applies to these edges of its two pins.
    pub fn joins(&self, from_rises: bool, to_rises: bool) -> bool {
        match self.sense {
            Sense::Edge(rising) => from_rises == rising,
            Sense::Unate(is_positive) => (from_rises == to_rises) == is_positive,
            Sense::Any => true,
        }
    }
}

/// Adds those of `classes` that the file has, and `found` has not.
pub(in crate::design::cells) fn read(
    source: &Source,
    classes: &[&str],
    found: &mut HashMap<String, CellTiming>,
) -> Result<()> {
    let file = syntax::parse(source, true)?;
    for library in file.groups(&["library"]) {
        let tables = Tables::new(source, library)?;
        for cell in library.groups(&["cell"]) {
            let wanted = |name: &&&str| classes.contains(name) && !found.contains_key(**name);
            if let Some(&name) = cell.arguments.first().filter(wanted) {
                found.insert(name.to_owned(), cell_timing(cell, library, &tables)?);
            }
        }
    }
    Ok(())
}

fn cell_timing(cell: &Group, library: &Group, tables: &Tables) -> Result<CellTiming> {
    let mut timing = CellTiming { capacitances: Vec::new(), arcs: Vec::new() };
    for pin in cell.groups(&["pin"]) {
        let capacitance = |own| {
            let text = pin.attribute(own).or(pin.attribute("capacitance"));
            let text = text.or(library.attribute("default_input_pin_cap"));
            text.map_or(Ok(0.0), |text| tables.capacitance(text))
        };
        let capacitances = [capacitance("fall_capacitance")?, capacitance("rise_capacitance")?];
        for &name in &pin.arguments {
            if pin.attribute("direction") != Some("output") {
                timing.capacitances.push((name.to_owned(), capacitances));
            }
            for group in pin.groups(&["timing"]) {
                for from in group.attribute("related_pin").unwrap_or_default().split_whitespace() {
                    timing.arcs.extend(arc(group, from, name, tables)?);
                }
            }
        }
    }
    Ok(timing)
}

fn arc(group: &Group, from: &str, to: &str, tables: &Tables) -> Result<Option<TimingArc>> {
    let unate = match group.attribute("timing_sense") {
        Some("positive_unate") => Sense::Unate(true),
        Some("negative_unate") => Sense::Unate(false),
        _ => Sense::Any,
    };
    let (kind, sense) = match group.attribute("timing_type").unwrap_or("combinational") {
        "rising_edge" => (ArcKind::Delay, Sense::Edge(true)),
        "falling_edge" => (ArcKind::Delay, Sense::Edge(false)),
        "setup_rising" => (ArcKind::Setup, Sense::Edge(true)),
        "setup_falling" => (ArcKind::Setup, Sense::Edge(false)),
        "hold_rising" => (ArcKind::Hold, Sense::Edge(true)),
        "hold_falling" => (ArcKind::Hold, Sense::Edge(false)),
        "clear" | "preset" => (ArcKind::Delay, unate),
        other if other.starts_with("combinational") => (ArcKind::Delay, unate),
        other if other.starts_with("three_state_enable") => match unate {
            Sense::Unate(rising) => (ArcKind::Delay, Sense::Edge(rising)),
            _ => (ArcKind::Delay, Sense::Any),
        },
        _ => return Ok(None),
    };
    let pair = |kinds: [&str; 2]| -> Result<_> {
        let [fall, rise] = kinds.map(|kind| group.groups(&[kind]).next().map(|t| tables.read(t)));
        Ok([fall.transpose()?, rise.transpose()?])
    };
    let times = match kind {
        ArcKind::Delay => pair(["cell_fall", "cell_rise"])?,
        _ => pair(["fall_constraint", "rise_constraint"])?,
    };
    let when = super::function(group, "when").map_err(|why| {
        error!("this timing arc {why}").at(tables.locate(group.kind)).help("correct it")
    })?;
    let (from, to, when) =
        (from.to_owned(), to.to_owned(), when.unwrap_or(Function::Constant(true)));
    let slews = pair(["fall_transition", "rise_transition"])?;
    let has_times = times.iter().any(Option::is_some);
    Ok(has_times.then_some(TimingArc { kind, from, to, when, sense, times, slews }))
}
