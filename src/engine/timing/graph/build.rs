//! From a circuit's nodes to signals. A cell's output becomes one gate, with the cell's delays.
//! What lowering puts between cells, such as the joining of tri-states, takes no time.

use rustc_hash::FxHashMap;

use super::{Graph, Signal};
use crate::design::cells::{Function, Operator, STORED};
use crate::design::circuit::{CellOutput, Circuit, ClockSignal, Node, NodeId};
use crate::design::netlist::{NetId, Netlist};
use crate::engine::timing::delays::Delays;

pub(super) struct Builder<'a> {
    pub graph: Graph,
    pub netlist: &'a Netlist,
    pub delays: &'a Delays,
    /// By cell.
    pub stored: Vec<Option<Signal>>,
    /// By instance and net.
    wires: FxHashMap<(usize, NetId), Signal>,
    /// Gate inputs that only choose a delay, each with its cell and net, which may come later.
    pub unconnected: Vec<(usize, usize, NetId)>,
}

/// What a cell's function reads.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pin {
    Net(NetId),
    Inner(Signal),
}

impl Graph {
    pub fn new(
        netlist: &Netlist,
        circuit: &Circuit,
        outputs: &[CellOutput],
        delays: &Delays,
    ) -> Self {
        let mut builder = Builder::new(netlist, circuit, delays);
        let signals = builder.add_nodes(circuit, outputs);
        builder.add_stored_bits(outputs);
        for (input, cell, net) in std::mem::take(&mut builder.unconnected) {
            builder.graph.gate_inputs[input].signal = builder.signal_at(cell, Pin::Net(net));
        }
        let first_output = builder.graph.signal_count() as Signal;
        for output in &circuit.outputs {
            let delay = match circuit.nodes[output.value.index()] {
                Node::Net(net, _) => delays.wires.get(&(None, net)).copied(),
                _ => None,
            };
            builder.add_wire(signals[output.value.index()], delay.unwrap_or_default());
        }
        builder.graph.outputs = first_output..builder.graph.signal_count() as Signal;
        for state in &circuit.states[circuit.first_clock_level..] {
            builder.add_wire(signals[state.next.index()], [0; 2]);
        }
        let mut graph = builder.graph;
        graph.levels = graph.outputs.end..graph.signal_count() as Signal;
        graph.list_readers();
        graph
    }
}

impl<'a> Builder<'a> {
    fn new(netlist: &'a Netlist, circuit: &Circuit, delays: &'a Delays) -> Self {
        let first_input = circuit.stored_bits as Signal;
        let first_clock = first_input + circuit.inputs.bits.len() as Signal;
        let graph = Graph {
            inputs: first_input..first_clock,
            clocks: first_clock..first_clock + 1 + circuit.slow_clocks().count() as Signal,
            first_level: circuit.first_clock_level,
            sites: vec![0; circuit.sites.len()],
            nets: vec![None; netlist.net_names.len()],
            ..Graph::default()
        };
        let mut bits = 0..;
        let stores = netlist.cells.iter().map(|cell| netlist.type_of(cell).storage.is_some());
        let stored = stores.map(|stores| if stores { bits.next() } else { None }).collect();
        Self { graph, netlist, delays, stored, wires: FxHashMap::default(), unconnected: vec![] }
    }

    /// Returns the signal of each node that a net or a state needs.
    fn add_nodes(&mut self, circuit: &Circuit, outputs: &[CellOutput]) -> Vec<Signal> {
        let mut made_by = vec![None; circuit.nodes.len()];
        let mut by_net = vec![None; self.netlist.net_names.len()];
        for output in outputs {
            match output.tri_state {
                Some((node, _)) => made_by[node.index()] = Some(output),
                None => by_net[output.net.index()] = Some(output),
            }
        }
        for (index, node) in circuit.nodes.iter().enumerate() {
            if let Node::Net(net, _) = node {
                made_by[index] = by_net[net.index()];
            }
        }
        let mut signals = vec![Signal::MAX; circuit.nodes.len()];
        let mut is_needed = needed(circuit, &made_by);
        for (clock, signal) in circuit.slow_clocks().zip(self.graph.clocks.start + 1..) {
            (signals[clock.level.index()], is_needed[clock.level.index()]) = (signal, false);
        }
        for (index, node) in circuit.nodes.iter().enumerate().filter(|each| is_needed[each.0]) {
            let read = |node: NodeId| Function::Variable(signals[node.index()]);
            let function = match (made_by[index], *node) {
                (Some(output), _) => self.add_output(output, &signals),
                (_, Node::Input(bit)) => Function::Variable(self.graph.inputs.start + bit),
                (_, Node::State(bit)) => Function::Variable(bit),
                (_, Node::Clock(ClockSignal::High)) => Function::Variable(self.graph.clocks.start),
                (_, Node::Clock(_)) => unreachable!("only a slow clock's counter reads an edge"),
                (_, Node::Constant(level)) => Function::Constant(level),
                (_, Node::Net(_, operand) | Node::Saboteur(_, operand)) => read(operand),
                (
                    _,
                    Node::ReadBit(..) | Node::ReadPort { .. } | Node::Contents(_) | Node::Join(_),
                ) => unreachable!("memories are expanded for pulses"),
                (_, Node::Not(operand)) => !read(operand),
                (_, Node::Gate(operator, operands)) => Function::gate(operator, operands.map(read)),
                (_, Node::Select(operands)) => Function::Select(Box::new(operands.map(read))),
            };
            signals[index] = self.add_logic(&function);
            if let Node::Net(net, _) = node {
                self.graph.nets[net.index()] = Some(signals[index]);
            }
        }
        signals
    }

    fn add_output(&mut self, output: &CellOutput, signals: &[Signal]) -> Function<Signal> {
        let cell = output.cell as usize;
        let cell_type = self.netlist.type_of(&self.netlist.cells[cell]);
        let mut own_bit = self.own_bit(cell);
        if let Some(storage) = cell_type.storage.as_ref().filter(|_| output.is_overridden) {
            let [clear, preset] =
                [&storage.clear, &storage.preset].map(|pin| self.over_pins(cell, pin, &own_bit));
            own_bit = Function::and([!clear, Function::or([preset, own_bit])]);
        }
        let pin = &cell_type.outputs[output.output as usize];
        let value = self.over_pins(cell, &pin.function, &own_bit);
        let value = self.add_cell_gate(output, &value, false);
        if let Some(site) = output.site {
            self.graph.sites[site as usize] = value;
        }
        let enable = output.tri_state.map(|(_, enable)| match pin.enable.is(true) {
            true => signals[enable.index()],
            false => self.add_cell_gate(output, &self.over_pins(cell, &pin.enable, &own_bit), true),
        });
        Function::gate(Operator::And, enable.into_iter().chain([value]).map(Function::Variable))
    }

    pub fn own_bit(&self, cell: usize) -> Function<Pin> {
        self.stored[cell].map_or(Function::Constant(false), |b| Function::Variable(Pin::Inner(b)))
    }

    pub fn over_pins(&self, cell: usize, of: &Function, own_bit: &Function<Pin>) -> Function<Pin> {
        let nets = &self.netlist.cells[cell].pins;
        of.substitute(&mut |&pin| match nets.get(pin as usize) {
            _ if pin == STORED => own_bit.clone(),
            Some(&Some(net)) => Function::Variable(Pin::Net(net)),
            _ => Function::Constant(false),
        })
    }

    /// `pin` as `cell` sees it, at the end of its wire.
    pub fn signal_at(&mut self, cell: usize, pin: Pin) -> Signal {
        let net = match pin {
            Pin::Inner(signal) => return signal,
            Pin::Net(net) => net,
        };
        let instance = self.delays.instance_of[cell] as usize;
        let Some(driver) = self.graph.nets[net.index()] else {
            return self.add_logic(&Function::Constant(false));
        };
        match self.delays.wires.get(&(Some(instance as u32), net)) {
            None | Some([0, 0]) => driver,
            Some(&delay) => self.wires.get(&(instance, net)).copied().unwrap_or_else(|| {
                let end = self.add_wire(driver, delay);
                self.wires.insert((instance, net), end);
                end
            }),
        }
    }
}

/// Which nodes become signals: not those within a cell, nor within a slow clock's counter.
fn needed(circuit: &Circuit, made_by: &[Option<&CellOutput>]) -> Vec<bool> {
    let mut is_needed: Vec<_> = circuit.nodes.iter().map(|n| matches!(n, Node::Net(..))).collect();
    for state in &circuit.states[circuit.first_clock_level..] {
        is_needed[state.next.index()] = true;
    }
    let slow_clocks: Vec<_> = circuit.slow_clocks().map(|clock| clock.level.index()).collect();
    for (index, node) in circuit.nodes.iter().enumerate().rev() {
        let enable = made_by[index].and_then(|output| output.tri_state).map(|(_, enable)| enable);
        let operands = if made_by[index].is_some() { enable.as_slice() } else { node.operands() };
        if is_needed[index] && !slow_clocks.contains(&index) {
            operands.iter().for_each(|operand| is_needed[operand.index()] = true);
        }
    }
    is_needed
}
