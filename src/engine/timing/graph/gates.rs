//! Making gates: truth tables, and the delay from each input.

use super::build::{Builder, Pin};
use super::{Condition, Gate, Input, MAX_INPUTS, Signal, TABLE_INPUTS, VARIABLES};
use crate::design::cells::{Function, Operator, Trigger};
use crate::design::circuit::CellOutput;
use crate::engine::timing::Femtos;
use crate::engine::timing::delays::Path;

/// `None` if `variable` has no table for one that `function` reads.
pub(super) fn truth_table<V>(
    function: &Function<V>,
    variable: &impl Fn(&V) -> Option<u64>,
) -> Option<u64> {
    let table = |operand| truth_table(operand, variable);
    match function {
        Function::Constant(level) => Some(u64::from(*level).wrapping_neg()),
        Function::Variable(name) => variable(name),
        Function::Not(operand) => Some(!table(operand)?),
        Function::Gate(Operator::And, all) => all.iter().try_fold(!0, |t, f| Some(t & table(f)?)),
        Function::Gate(Operator::Or, all) => all.iter().try_fold(0, |t, f| Some(t | table(f)?)),
        Function::Gate(Operator::Xor, all) => all.iter().try_fold(0, |t, f| Some(t ^ table(f)?)),
        Function::Select(operands) => {
            let select = table(&operands[0])?;
            Some(select & table(&operands[1])? | !select & table(&operands[2])?)
        }
    }
}

pub(super) fn variable_among<V: PartialEq>(all: &[V], one: &V) -> Option<u64> {
    VARIABLES.get(all.iter().position(|own| own == one)?).copied()
}

/// Each once, and no more than it takes to tell that there are too many for a gate.
pub(super) fn variables<V: PartialEq + Copy>(function: &Function<V>) -> Vec<V> {
    let mut found = Vec::new();
    function.for_each_variable(&mut |variable| add_new(&mut found, *variable));
    found
}

fn add_new<V: PartialEq>(found: &mut Vec<V>, one: V) {
    if found.len() <= MAX_INPUTS && !found.contains(&one) {
        found.push(one);
    }
}

impl Builder<'_> {
    fn add_gate(&mut self, table: u64, operands: &[Signal]) -> Signal {
        let graph = &mut self.graph;
        let (first, conditions) = (graph.gate_inputs.len() as u32, graph.conditions.len() as u32);
        graph.gate_inputs.extend(operands.iter().map(|&signal| Input { signal, delay: [0; 2] }));
        graph.gates.push(Gate {
            table,
            first_operands: std::array::from_fn(|at| operands.get(at).copied().unwrap_or(0)),
            passes: Femtos::MAX,
            inputs: first..first + operands.len() as u32,
            conditions: conditions..conditions,
            operands: operands.len() as u8,
            timed: 0,
        });
        graph.signal_count() as Signal - 1
    }

    /// A wire passes a pulse of any width.
    pub fn add_wire(&mut self, from: Signal, delay: [Femtos; 2]) -> Signal {
        let end = self.add_gate(VARIABLES[0], &[from]);
        self.graph.gate_inputs.last_mut().expect("it was just added").delay = delay;
        let gate = self.graph.gates.last_mut().expect("it was just added");
        (gate.timed, gate.passes) = (1, 0);
        end
    }

    /// Logic without delay, in as many gates as it needs.
    pub fn add_logic(&mut self, function: &Function<Signal>) -> Signal {
        let operands = variables(function);
        let table = truth_table(function, &|signal| variable_among(&operands, signal));
        let mut part = |part: &Function<Signal>| Function::Variable(self.add_logic(part));
        let narrower = match (function, table) {
            (Function::Variable(signal), _) => return *signal,
            (_, Some(table)) => return self.add_gate(table, &operands),
            (Function::Not(operand), _) => !part(operand),
            (Function::Select(parts), _) => Function::Select(Box::new(parts.each_ref().map(part))),
            (Function::Gate(operator, parts), _) => {
                let groups = parts.chunks(parts.len().div_ceil(TABLE_INPUTS));
                Function::gate(
                    *operator,
                    groups.map(|g| part(&Function::gate(*operator, g.to_vec()))),
                )
            }
            (Function::Constant(_), _) => unreachable!("a constant has a table"),
        };
        self.add_logic(&narrower)
    }

    pub fn add_cell_logic(&mut self, cell: usize, function: &Function<Pin>) -> Signal {
        let function = function.substitute(&mut |&p| Function::Variable(self.signal_at(cell, p)));
        self.add_logic(&function)
    }

    /// The gate for `output`'s value, or for when it drives its net.
    pub fn add_cell_gate(
        &mut self,
        output: &CellOutput,
        function: &Function<Pin>,
        is_enable: bool,
    ) -> Signal {
        let (cell, delays) = (output.cell as usize, self.delays);
        let mut pins = variables(function);
        let mut causes = self.causes(cell, &pins);
        let table = truth_table(function, &|pin| variable_among(&pins, pin)).unwrap_or_else(|| {
            pins = vec![Pin::Inner(self.add_cell_logic(cell, function))];
            VARIABLES[0]
        });
        let operands: Vec<_> = pins.iter().map(|&pin| self.signal_at(cell, pin)).collect();
        let signal = self.add_gate(table, &operands);
        let Some(own) = &delays.cells[cell].paths else { return signal };

        let paths: Vec<_> =
            own.paths.iter().filter(|path| path.to.is_none_or(|to| to == output.output)).collect();
        if paths.iter().all(|path| path.from.is_some()) {
            causes.clear();
        }
        // A tri-state's value and its enable each have their own pins.
        let is_own = |pin: &Pin| {
            output.tri_state.is_none()
                || pins.iter().any(|p| p == pin || matches!(p, Pin::Inner(_)))
        };
        let named = paths.iter().filter_map(|path| path.from.map(Pin::Net));
        named.filter(is_own).for_each(|pin| add_new(&mut causes, pin));
        causes.iter().for_each(|&pin| add_new(&mut pins, pin));
        // With too many pins to tell apart, every path counts for the value itself.
        let is_lumped = pins.len() > MAX_INPUTS;
        if is_lumped {
            pins.truncate(operands.len());
            causes.clone_from(&pins);
        }
        let mut timed = 0;
        for (index, &pin) in pins.iter().enumerate() {
            if let (true, Pin::Net(net)) = (index >= operands.len(), pin) {
                self.unconnected.push((self.graph.gate_inputs.len(), cell, net));
                self.graph.gate_inputs.push(Input { signal, delay: [0; 2] });
            }
            if causes.contains(&pin) {
                let applies =
                    |path: &&Path| is_lumped || path.from.is_none_or(|n| Pin::Net(n) == pin);
                let paths: Vec<_> = paths.iter().copied().filter(applies).collect();
                self.time_input(&pins, index, &paths, is_enable);
                timed |= 1 << index;
            }
        }
        let graph = &mut self.graph;
        let gate = graph.gates.last_mut().expect("it was just added");
        (gate.timed, gate.passes) = (timed, own.passes.unwrap_or(Femtos::MAX));
        gate.inputs.end = graph.gate_inputs.len() as u32;
        gate.conditions.end = graph.conditions.len() as u32;
        signal
    }

    /// The pins that a delay for the whole cell counts from.
    fn causes(&self, cell: usize, operands: &[Pin]) -> Vec<Pin> {
        let instance = &self.netlist.cells[cell];
        let mut nets = Vec::new();
        if let Some(storage) = &self.netlist.type_of(instance).storage
            && operands.iter().any(|pin| matches!(pin, Pin::Inner(_)))
        {
            storage.asynchronous().for_each(|pin| instance.nets_read_by(pin, &mut nets));
            for write in &storage.writes {
                let count = if write.trigger == Trigger::Level { 3 } else { 1 };
                let pins = [&write.clock, &write.enable, &write.data];
                pins[..count].iter().for_each(|pin| instance.nets_read_by(pin, &mut nets));
            }
        }
        let mut causes: Vec<_> =
            operands.iter().copied().filter(|p| matches!(p, Pin::Net(_))).collect();
        nets.into_iter().for_each(|net| add_new(&mut causes, Pin::Net(net)));
        causes
    }

    /// Gives the last gate's input `index` the delays of `paths`. Where several hold, or none
    /// does, it is the shortest, which lets the most pulses through.
    fn time_input(&mut self, pins: &[Pin], index: usize, paths: &[&Path], is_enable: bool) {
        let shortest = |rising: Option<bool>, conditional_too: bool| {
            let paths = paths.iter().filter(|path| conditional_too || path.when.is(true));
            let delays = paths.flat_map(|path| [false, true].into_iter().zip(path.delay));
            delays
                .filter_map(|(own, delay)| delay.filter(|_| rising.is_none_or(|r| r == own)))
                .min()
        };
        let first = self.graph.gates.last().expect("it was just added").inputs.start as usize;
        for rising in [false, true] {
            // An enable's direction says nothing of the output's.
            let direction = Some(rising).filter(|_| !is_enable);
            let delay = shortest(direction, false).or(shortest(direction, true));
            self.graph.gate_inputs[first + index].delay[usize::from(rising)] =
                delay.or(shortest(None, true)).unwrap_or(0);
            let conditional = paths.iter().filter(|path| !path.when.is(true) && !is_enable);
            self.graph.conditions.extend(conditional.filter_map(|path| {
                let when = truth_table(&path.when, &|&net| variable_among(pins, &Pin::Net(net)))?;
                let delay = path.delay[usize::from(rising)]?;
                Some(Condition { input: index as u8, rising, when, delay })
            }));
        }
    }
}
