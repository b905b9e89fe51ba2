//! Delays from an SDF file.

mod condition;
mod names;
mod syntax;
mod tokens;

use std::rc::Rc;

use super::{Delays, Limit, Path, Paths};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::base::input::Source;
use crate::campaign::Corner;
use crate::design::cells::Function;
use crate::design::netlist::{NetId, Netlist};
use crate::engine::timing::Femtos;
use names::{Names, levels};
use syntax::{Cell, Delay, Entry, Parser, Port};

struct Annotator<'a> {
    delays: &'a mut Delays,
    names: Names<'a>,
    divider: Option<char>,
    /// What the design does not have, each with the text that names it.
    unmatched: indexmap::IndexMap<String, &'a str>,
    has_matched: bool,
}

pub(super) fn annotate(
    delays: &mut Delays,
    netlist: &Netlist,
    source: &Source,
    corner: Corner,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let mut parser = Parser::new(source, corner)?;
    let (names, unmatched) = (Names::new(netlist), Default::default());
    let mut annotator = Annotator { delays, names, divider: None, unmatched, has_matched: false };
    while let Some(cell) = parser.next_cell()? {
        annotator.divider = parser.divider;
        annotator.add_cell(&cell);
    }
    let Annotator { unmatched, has_matched, .. } = annotator;
    let place = unmatched.first().map(|(_, text)| source.locate(source.offset_of(text)));
    let (file, top) = (source.file_name(), &netlist.top);
    let help = format!("check that it was written for this very netlist, with `{top}` as its top");
    if !has_matched {
        return Err(error!("{file} has no delay for any cell of the design").at(place).help(help));
    } else if !unmatched.is_empty() {
        let names = first_few(unmatched.keys());
        warnings.push(
            warning!("the design has no match for these in {file}: {names}").at(place).help(help),
        );
    }
    for own in &mut delays.cells {
        own.paths.take_if(|own| own.paths.is_empty());
        // As in Verilog, a negative delay is none.
        let paths = own.paths.iter_mut().flat_map(|own| &mut Rc::make_mut(own).paths);
        paths
            .flat_map(|path| path.delay.iter_mut().flatten())
            .for_each(|time| *time = 0.max(*time));
    }
    delays.wires.values_mut().flatten().for_each(|time| *time = 0.max(*time));
    Ok(())
}

impl<'a> Annotator<'a> {
    fn add_cell(&mut self, cell: &Cell<'a>) {
        let scope: Vec<_> =
            cell.instance.iter().flat_map(|part| levels(part, self.divider)).collect();
        let (owners, is_pattern) = match cell.instance[..] {
            ["*"] => (self.names.instances_of(cell.class), true),
            _ => (self.names.instance(&scope).into_iter().collect(), false),
        };
        if let [other] = owners[..]
            && !self.names.is_a(other, cell.class)
        {
            self.unmatched.insert(format!("{} as a {}", scope.join("/"), cell.class), cell.class);
            return;
        }
        // A module of the hierarchy owns no pins, but its entries can name those of its cells.
        let hierarchy = (owners.is_empty() && !is_pattern).then_some(None);
        for owner in owners.into_iter().map(Some).chain(hierarchy) {
            // A share of the delay needs the delay first.
            let (shares, others): (Vec<_>, _) =
                cell.entries.iter().partition(|entry| matches!(entry, Entry::PassesShare(_)));
            for entry in others.into_iter().chain(shares) {
                if let Err(text) = self.add_entry(owner, &scope, entry) {
                    let is_own_pin = owner.is_none() && !matches!(entry, Entry::Wire { .. });
                    let pin = (!is_own_pin || scope.is_empty()).then(|| levels(text, self.divider));
                    let name =
                        scope.iter().cloned().chain(pin.into_iter().flatten()).collect::<Vec<_>>();
                    let text = if text.is_empty() { cell.class } else { text };
                    self.unmatched.entry(name.join("/")).or_insert(text);
                }
            }
        }
    }

    /// The cell that `path` leads to from `scope`, and the name of the pin.
    fn pin(&self, owner: Option<usize>, scope: &[String], path: &str) -> (Option<usize>, String) {
        let mut below = levels(path, self.divider);
        let pin = below.pop().unwrap_or_default();
        (if below.is_empty() { owner } else { self.names.instance(&[scope, &below].concat()) }, pin)
    }

    /// Fails with the name that matches nothing.
    fn add_entry(
        &mut self,
        owner: Option<usize>,
        scope: &[String],
        entry: &Entry<'a>,
    ) -> std::result::Result<(), &'a str> {
        let inputs = |path: &'a str| {
            let (cell, pin) = self.pin(owner, scope, path);
            cell.and_then(|cell| Some((cell, self.names.inputs(cell, &pin)?))).ok_or(path)
        };
        match *entry {
            Entry::Wire { to, delay } => {
                let port = || self.names.port(&levels(to, self.divider).join("/"));
                let (cell, nets) = match inputs(to) {
                    Ok((cell, nets)) => (Some(cell as u32), nets),
                    Err(_) => (None, port().filter(|_| scope.is_empty()).ok_or(to)?.to_vec()),
                };
                for net in nets {
                    let wire = self.delays.wires.entry((cell, net)).or_default();
                    *wire = delay.applied_to(wire.map(Some)).map(Option::unwrap_or_default);
                }
            }
            Entry::Limit { pin: Port { path, rises }, is_hold, time } => {
                let (cell, nets) = inputs(path)?;
                let time = [false, true].map(|edge| time.filter(|_| rises != Some(!edge)));
                let limits = Rc::make_mut(self.delays.cells[cell].checks.get_or_insert_default());
                limits.extend(nets.into_iter().map(|net| Limit { pin: Some(net), is_hold, time }));
            }
            Entry::Path { from, to, when, delay } => {
                let (cell, pin) = self.pin(owner, scope, to.unwrap_or_default());
                let (cell, name) = (cell.ok_or(to.unwrap_or_default())?, to.unwrap_or_default());
                let outputs = to.map(|_| self.names.outputs(cell, &pin).ok_or(name)).transpose()?;
                let nets = from.map(|from| inputs(from.path)).transpose()?.map(|(_, nets)| nets);
                let when = when.map_or(Function::Constant(true), |text| self.condition(cell, text));
                let outputs = each(outputs);
                for net in each(nets) {
                    let edge = net.zip(from.and_then(|from| from.rises));
                    let edge = edge.map(|(net, rises)| Function::Variable(net).inverted_if(!rises));
                    let when = Function::and(edge.into_iter().chain([when.clone()]));
                    for &to in &outputs {
                        let path = Path { from: net, to, when: when.clone(), delay: [None; 2] };
                        self.paths(cell).put(path, delay);
                    }
                }
            }
            Entry::Passes(time) => self.paths(owner.ok_or("")?).let_pass(time),
            Entry::PassesShare(share) => {
                let paths = self.paths(owner.ok_or("")?);
                let shortest = paths.paths.iter().flat_map(|path| path.delay).flatten().min();
                paths.let_pass((shortest.unwrap_or(0) as f64 * share) as Femtos);
            }
        }
        // A port's name alone does not show that the file is for this design.
        self.has_matched |=
            !matches!(entry, Entry::Wire { to, .. } if self.pin(owner, scope, to).0.is_none());
        Ok(())
    }

    /// One that cannot be worked out never holds, so its delay serves only where no other does.
    fn condition(&self, cell: usize, text: &str) -> Function<NetId> {
        let pin = |name: &str| match self.names.inputs(cell, &name.replace('\\', ""))?[..] {
            [net] => Some(Function::Variable(net)),
            _ => None,
        };
        condition::parse(text, &pin).unwrap_or(Function::Constant(false))
    }

    fn paths(&mut self, cell: usize) -> &mut Paths {
        Rc::make_mut(self.delays.cells[cell].paths.get_or_insert_default())
    }
}

/// Each of some pins, or `None` for all of them.
fn each<T>(pins: Option<Vec<T>>) -> Vec<Option<T>> {
    pins.map_or_else(|| vec![None], |pins| pins.into_iter().map(Some).collect())
}

impl Paths {
    /// A later entry for the same path replaces an earlier one, or adds to it.
    fn put(&mut self, mut path: Path, delay: Delay) {
        let is_same =
            |own: &&mut Path| (own.from, own.to, &own.when) == (path.from, path.to, &path.when);
        match self.paths.iter_mut().find(is_same).filter(|own| !own.when.is(false)) {
            Some(own) => own.delay = delay.applied_to(own.delay),
            None if delay.times == [None; 2] => {}
            None => {
                path.delay = delay.times;
                self.paths.push(path);
            }
        }
    }

    fn let_pass(&mut self, width: Femtos) {
        self.passes = Some(self.passes.map_or(width, |own| own.min(width)));
    }
}

impl Delay {
    fn applied_to(self, old: [Option<Femtos>; 2]) -> [Option<Femtos>; 2] {
        let base = |edge: usize| old[edge].filter(|_| self.is_increment).unwrap_or(0);
        [0, 1]
            .map(|edge| self.times[edge].map(|time| time.saturating_add(base(edge))).or(old[edge]))
    }
}
