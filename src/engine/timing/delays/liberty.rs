//! Delays from Liberty's tables, at each net's load and at the slowest edges that reach each pin.

use std::rc::Rc;
use std::sync::Arc;

use super::{CellDelays, Delays, Limit, Path, Paths, rounded};
use crate::base::diagnostic::{Result, error};
use crate::base::input::Source;
use crate::design::cells::{ArcKind, CellTiming, Function, Library, Point, TimingArc};
use crate::design::circuit::CellOutput;
use crate::design::netlist::{Cell, NetId, Netlist, Role};

/// A flip-flop's output may come before its clock in the circuit's order, so one is not enough.
const SLEW_PASSES: usize = 3;

/// What the tables are looked up at: for a falling and a rising edge, by the net that is driven.
struct Operation<'a> {
    netlist: &'a Netlist,
    drivers: Vec<NetId>,
    loads: Vec<[f64; 2]>,
    slews: Vec<[f64; 2]>,
}

pub(super) fn annotate(
    delays: &mut Delays,
    netlist: &Netlist,
    outputs: &[CellOutput],
    libraries: &[Arc<Source>],
) -> Result<()> {
    let is_lacking = |(cell, own): (&Cell, &CellDelays)| {
        let cell_type = netlist.type_of(cell);
        let lacks_checks = own.checks.is_none() && cell_type.storage.is_some();
        cell.role == Role::Whole
            && !cell_type.is_constant()
            && (own.paths.is_none() || lacks_checks)
    };
    if !netlist.cells.iter().zip(&delays.cells).any(is_lacking) {
        return Ok(());
    }
    let classes: Vec<_> = netlist.cell_types.iter().map(|own| own.class.as_str()).collect();
    let by_class = Library::timing(libraries, &classes)?;
    let by_type: Vec<_> = classes.iter().map(|&class| by_class.get(class)).collect();
    let timing =
        |cell: &Cell| by_type[cell.cell_type as usize].filter(|_| cell.role == Role::Whole);

    let none = vec![[0.0; 2]; netlist.net_names.len()];
    let mut operation =
        Operation { netlist, drivers: netlist.wire_sources(), loads: none.clone(), slews: none };
    for (cell, timing) in netlist.cells.iter().filter_map(|cell| Some((cell, timing(cell)?))) {
        operation.add_loads(cell, timing);
    }
    for output in (0..SLEW_PASSES).flat_map(|_| outputs) {
        let cell = &netlist.cells[output.cell as usize];
        let name = &netlist.type_of(cell).outputs[output.output as usize].name;
        for arc in timing(cell).iter().flat_map(|own| &own.arcs).filter(|arc| arc.to == *name) {
            operation.pass_slews(cell, arc, output.net);
        }
    }
    for (cell, own) in netlist.cells.iter().zip(&mut delays.cells) {
        let Some(timing) = timing(cell) else { continue };
        own.fill(operation.delays(cell, timing).ok_or_else(|| {
            let class = &netlist.type_of(cell).class;
            error!("the Liberty tables of `{class}` give `{}` a time of over 1ms", cell.name)
                .at(netlist.sources.locate(cell.span))
                .help("check the library's units, and the load on this cell")
        })?);
    }
    Ok(())
}

impl Operation<'_> {
    fn net_on(&self, cell: &Cell, pin: &str) -> Option<NetId> {
        cell.pins[self.netlist.type_of(cell).pin_names().position(|own| own == pin)?]
    }

    fn driver(&self, net: NetId) -> usize {
        self.drivers[net.index()].index()
    }

    fn add_loads(&mut self, cell: &Cell, timing: &CellTiming) {
        for (pin, capacitance) in &timing.capacitances {
            if let Some(net) = self.net_on(cell, pin).map(|net| self.driver(net)) {
                self.loads[net] = [0, 1].map(|edge| self.loads[net][edge] + capacitance[edge]);
            }
        }
    }

    /// Each way through `arc`: whether the input rises, whether the output does, and at what.
    fn edges(&self, arc: &TimingArc, [from, to]: [NetId; 2]) -> Vec<(bool, bool, Point)> {
        let pairs = [(false, false), (false, true), (true, false), (true, true)].into_iter();
        let point = |(input, output): (bool, bool)| {
            let (from, to, edge) = (self.driver(from), self.driver(to), usize::from(output));
            let slew = self.slews[from][usize::from(input)];
            (
                input,
                output,
                Point { slew, load: self.loads[to][edge], data_slew: self.slews[to][edge] },
            )
        };
        pairs.filter(|&(input, output)| arc.joins(input, output)).map(point).collect()
    }

    fn pass_slews(&mut self, cell: &Cell, arc: &TimingArc, to: NetId) {
        let Some(from) = self.net_on(cell, &arc.from) else { return };
        for (_, rising, point) in self.edges(arc, [from, to]) {
            if let Some(table) = &arc.slews[usize::from(rising)] {
                let net = self.driver(to);
                let slew = &mut self.slews[net][usize::from(rising)];
                *slew = slew.max(table.at(point));
            }
        }
    }

    /// `None` if a time is out of range.
    fn delays(&self, cell: &Cell, timing: &CellTiming) -> Option<CellDelays> {
        let (mut paths, mut limits) = (Vec::new(), Vec::new());
        for arc in &timing.arcs {
            let Some((from, to)) = self.net_on(cell, &arc.from).zip(self.net_on(cell, &arc.to))
            else {
                continue;
            };
            let level = |pin: &String| self.net_on(cell, pin).map(Function::Variable);
            let when =
                arc.when.substitute(&mut |pin| level(pin).unwrap_or(Function::Constant(false)));
            let outputs = &self.netlist.type_of(cell).outputs;
            let output =
                outputs.iter().position(|pin| pin.name == arc.to).map(|index| index as u32);
            for (input_rises, rising, point) in self.edges(arc, [from, to]) {
                let Some(table) = &arc.times[usize::from(rising)] else { continue };
                let mut time = [None; 2];
                time[usize::from(rising)] = Some(rounded(table.at(point))?);
                if arc.kind != ArcKind::Delay {
                    limits.push(Limit { pin: Some(to), is_hold: arc.kind == ArcKind::Hold, time });
                } else if output.is_some() {
                    let edge = Function::Variable(from).inverted_if(!input_rises);
                    let (when, delay) =
                        (Function::and([when.clone(), edge]), time.map(|t| t.map(|t| t.max(0))));
                    let is_general = arc.when.is(true);
                    paths.push((is_general, Path { from: Some(from), to: output, when, delay }));
                }
            }
        }
        let has_tables = timing.arcs.iter().any(|arc| arc.kind == ArcKind::Delay);
        Some(CellDelays {
            paths: has_tables.then(|| Rc::new(Paths { paths: special_first(paths), passes: None })),
            checks: (!limits.is_empty()).then(|| Rc::new(limits)),
        })
    }
}

/// Makes each general path hold only where no path with a `when` of its own does.
fn special_first(paths: Vec<(bool, Path)>) -> Vec<Path> {
    let key = |path: &Path| (path.from, path.to, path.delay[0].is_some());
    let narrowed = |(is_general, path): &(bool, Path)| {
        let rivals =
            paths.iter().filter(|other| *is_general && !other.0 && key(&other.1) == key(path));
        let unless = rivals.map(|other| !other.1.when.clone());
        Path { when: Function::and(unless.chain([path.when.clone()])), ..path.clone() }
    };
    paths.iter().map(narrowed).collect()
}
