//! Making stored bits: what clocks, sets and clears them, and each data pin's setup and hold.

use rustc_hash::FxHashSet;

use super::build::{Builder, Pin};
use super::gates::{truth_table, variable_among, variables};
use super::{OWN_VALUE, Signal, StoredBit, VARIABLES, Write};
use crate::design::cells::{self, Function, Trigger};
use crate::design::circuit::CellOutput;
use crate::design::netlist::NetId;
use crate::engine::timing::DELTA;
use crate::engine::timing::delays::Check;

impl Builder<'_> {
    pub fn add_stored_bits(&mut self, outputs: &[CellOutput]) {
        let mut ends_own_force = vec![false; self.netlist.cells.len()];
        outputs.iter().for_each(|own| ends_own_force[own.cell as usize] |= !own.is_overridden);
        for (cell, instance) in self.netlist.cells.iter().enumerate() {
            let Some(storage) = &self.netlist.type_of(instance).storage else { continue };
            let writes: Vec<_> = storage.writes.iter().map(|w| self.add_write(cell, w)).collect();
            let [clear, preset] = [&storage.clear, &storage.preset].map(|pin| {
                let pin = self.over_pins(cell, pin, &self.own_bit(cell));
                (!pin.is(false)).then(|| self.add_cell_logic(cell, &pin))
            });
            let holds = writes.iter().flat_map(|write| &write.pins).flat_map(|pin| pin.1.hold);
            let (lag, ends_own_force) = (holds.fold(0, Ord::max) + DELTA, ends_own_force[cell]);
            self.graph.bits.push(StoredBit { writes, clear, preset, lag, ends_own_force });
        }
    }

    fn add_write(&mut self, cell: usize, write: &cells::Write) -> Write {
        let own_bit = self.own_bit(cell);
        let [mut clock, mut enable, data] =
            [&write.clock, &write.enable, &write.data].map(|f| self.over_pins(cell, f, &own_bit));
        let mut follows = None;
        if write.trigger == Trigger::Level {
            (clock, enable) = (Function::and([clock, enable]), Function::Constant(true));
            follows = Some(self.add_cell_logic(cell, &data));
        }
        let mut next = Function::select(enable.clone(), data.clone(), own_bit.clone());
        let others = |next: &Function<Pin>| {
            let mut pins = variables(next);
            pins.retain(|&pin| Function::Variable(pin) != own_bit);
            pins
        };
        if others(&next).len() > OWN_VALUE {
            let [enable, data] = [enable, data]
                .map(|wide| Function::Variable(Pin::Inner(self.add_cell_logic(cell, &wide))));
            next = Function::select(enable, data, own_bit.clone());
        }
        let pins = others(&next);
        let variable = |pin: &Pin| variable_among(&pins, pin).or(Some(VARIABLES[OWN_VALUE]));
        Write {
            clock: self.add_cell_logic(cell, &clock),
            follows,
            next: truth_table(&next, &variable).expect("every variable has a table"),
            pins: pins.iter().map(|&p| (self.signal_at(cell, p), self.check(cell, p))).collect(),
        }
    }

    /// What lies behind logic within the cell gets the widest window of the pins that feed it.
    fn check(&mut self, cell: usize, pin: Pin) -> Check {
        let instance = self.delays.instance_of[cell] as usize;
        let all = self.delays.cells[instance].checks.iter().flat_map(|checks| checks.iter());
        let own = all.clone().filter(|limit| limit.pin.is_none_or(|net| Pin::Net(net) == pin));
        let is_behind_logic = instance != cell || matches!(pin, Pin::Inner(_));
        if !is_behind_logic || own.clone().next().is_some() || all.clone().next().is_none() {
            return Check::widest(own);
        }
        let feeding = self.pins_that_feed(cell, pin);
        Check::widest(all.filter(|limit| limit.pin.is_some_and(|net| feeding.contains(&net))))
    }

    /// The nets on those inputs of `cell`'s instance from which logic alone leads to `pin`.
    fn pins_that_feed(&mut self, cell: usize, pin: Pin) -> Vec<NetId> {
        let instance = self.delays.instance_of[cell] as usize;
        let mut nets: Vec<_> = match self.netlist.enclosures.get(&instance) {
            Some(enclosure) => enclosure.inputs.iter().map(|input| input.1).collect(),
            None => self.netlist.cells[instance].pins.iter().flatten().copied().collect(),
        };
        nets.retain(|net| self.graph.nets[net.index()].is_some());
        let signals: Vec<_> = nets.iter().map(|&net| self.signal_at(cell, Pin::Net(net))).collect();
        let (mut reached, mut waiting) = (FxHashSet::default(), vec![self.signal_at(cell, pin)]);
        while let Some(signal) = waiting.pop() {
            if reached.insert(signal)
                && !signals.contains(&signal)
                && let Some(gate) = self.graph.gate(signal)
            {
                waiting.extend(self.graph.operands_of(gate).map(|operand| operand as Signal));
            }
        }
        let pins = nets.into_iter().zip(signals);
        pins.filter(|(_, signal)| reached.contains(signal)).map(|(net, _)| net).collect()
    }
}
