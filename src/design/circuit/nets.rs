//! Turns each net into a node, after the nets that it follows.

use rustc_hash::FxHashMap;

use super::inputs::Inputs;
use super::wiring::{Driver, Wiring};
use super::{CellOutput, Node, NodeId, State};
use crate::base::diagnostic::{Diagnostic, Result, counted, error, first_few, warning};
use crate::design::cells::{FIRST_TABLE_BIT, Function, Operator, STORED};
use crate::design::netlist::{NetId, Netlist};
use crate::design::sites::Saboteurs;

/// What a net, or one of its drivers, carries.
#[derive(Clone, Copy)]
pub(super) struct Drive {
    /// While nothing drives it, this is 0 unless it is pulled up.
    pub value: NodeId,
    /// When it is driven, if not always.
    pub enable: Option<NodeId>,
    pub is_pulled_up: bool,
}

#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    /// On the path that is being followed.
    Open,
    Done(Drive),
}

/// A cell's stored bit.
#[derive(Clone, Copy)]
pub(super) struct CellBit {
    pub node: NodeId,
    pub initial: bool,
    /// Whether set and clear show at the outputs at once. Where that would close a loop, as
    /// in a counter that clears itself, they show once the bit has stored them.
    pub is_overridden: bool,
}

pub(super) struct Nets<'a> {
    pub netlist: &'a Netlist,
    pub wiring: &'a Wiring,
    pub saboteurs: &'a Saboteurs,
    pub nodes: Vec<Node>,
    /// By cell.
    pub stored: Vec<Option<CellBit>>,
    stored_bits: u32,
    /// For each of the netlist's memories that is not expanded, its number and its node.
    pub contents: Vec<Option<(u32, NodeId)>>,
    /// By those numbers, and the ports' own.
    pub read_ports: FxHashMap<(u32, u32), NodeId>,
    /// States that are not the design's own. They come after those that are.
    pub extra_states: Vec<State>,
    /// What the outside puts on each input's net.
    pub outside: Vec<Option<NodeId>>,
    progress: Vec<Progress>,
    /// By site.
    table_bits: FxHashMap<u32, NodeId>,
    /// Where the model needs them.
    pub cell_outputs: Option<Vec<CellOutput>>,
    pub undriven: Vec<String>,
    pub zero: NodeId,
}

impl<'a> Nets<'a> {
    pub fn new(
        netlist: &'a Netlist,
        wiring: &'a Wiring,
        saboteurs: &'a Saboteurs,
        inputs: &Inputs,
    ) -> Self {
        let mut nets = Self {
            netlist,
            wiring,
            saboteurs,
            stored_bits: 0,
            contents: Vec::new(),
            read_ports: FxHashMap::default(),
            extra_states: Vec::new(),
            nodes: vec![Node::Constant(false)],
            stored: vec![None; netlist.cells.len()],
            outside: vec![None; netlist.net_names.len()],
            progress: vec![Progress::Waiting; netlist.net_names.len()],
            table_bits: FxHashMap::default(),
            cell_outputs: None,
            undriven: Vec::new(),
            zero: NodeId(0),
        };
        for (bit, input) in (0..).zip(&inputs.bits) {
            nets.outside[input.net.index()] = Some(nets.add(Node::Input(bit)));
        }
        let storage = netlist.cells.iter().map(|cell| netlist.type_of(cell).storage.as_ref());
        let storage = storage.enumerate().filter_map(|(cell, storage)| Some((cell, storage?)));
        for (cell, storage) in storage {
            let (node, initial) = (nets.add(Node::State(nets.stored_bits)), storage.initial);
            let is_overridden = storage.asynchronous().next().is_some();
            nets.stored[cell] = Some(CellBit { node, initial, is_overridden });
            nets.stored_bits += 1;
        }
        let mut numbers = 0..;
        for memory in &netlist.memories {
            let number = memory.array.as_ref().and_then(|_| numbers.next());
            let contents = number.map(|number| (number, nets.add(Node::Contents(number))));
            nets.contents.push(contents);
        }
        nets
    }

    pub fn state_count(&self) -> usize {
        self.stored_bits as usize + self.extra_states.len()
    }

    /// Returns its place in `extra_states`, where its next value is to be set, and its node.
    pub fn add_state(&mut self, name: String, initial: bool) -> (usize, NodeId) {
        let node = self.add(Node::State(self.state_count() as u32));
        self.extra_states.push(State { name, initial, next: node });
        (self.extra_states.len() - 1, node)
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The node behind any names and inverters, and whether it is inverted.
    pub fn strip(&self, mut node: NodeId) -> (NodeId, bool) {
        let mut inverted = false;
        loop {
            match self.nodes[node.index()] {
                Node::Net(_, operand) => node = operand,
                Node::Not(operand) => (node, inverted) = (operand, !inverted),
                _ => return (node, inverted),
            }
        }
    }

    /// Follows drivers with a stack of its own, since a chain of gates may be very long.
    pub fn net(&mut self, root: NetId) -> Result<NodeId> {
        // Each open net, and where the nets that it still waits for start in `awaited`.
        let mut path: Vec<(NetId, usize)> = Vec::new();
        let mut awaited = Vec::new();
        loop {
            let next = match path.last() {
                None => root,
                Some(&(net, start)) if awaited.len() == start => {
                    self.progress[net.index()] = Progress::Done(self.resolve(net)?);
                    path.pop();
                    continue;
                }
                Some(_) => awaited[awaited.len() - 1],
            };
            match self.progress[next.index()] {
                Progress::Done(drive) if path.is_empty() => return Ok(drive.value),
                Progress::Done(_) => _ = awaited.pop(),
                Progress::Waiting => {
                    self.progress[next.index()] = Progress::Open;
                    path.push((next, awaited.len()));
                    self.followed_by(next, &mut awaited);
                }
                Progress::Open => {
                    let cut = self.break_loop(&path, next)?;
                    awaited.truncate(path[cut].1);
                    for (net, _) in path.drain(cut..) {
                        self.progress[net.index()] = Progress::Waiting;
                    }
                }
            }
        }
    }

    fn followed_by(&self, net: NetId, nets: &mut Vec<NetId>) {
        for driver in self.wiring.drivers(net) {
            driver.reads(self.netlist, nets);
            if let Some(cell) = self.overridden_cell(*driver) {
                let cell = &self.netlist.cells[cell];
                for function in
                    self.netlist.type_of(cell).storage.iter().flat_map(|s| s.asynchronous())
                {
                    cell.nets_read_by(function, nets);
                }
            }
        }
    }

    pub fn overridden_cell(&self, driver: Driver) -> Option<usize> {
        let cell = driver.storage_cell(self.netlist)?;
        self.stored[cell]?.is_overridden.then_some(cell)
    }

    /// Opens the loop back to `closing` at a set or clear, and says where in `path` that is.
    fn break_loop(&mut self, path: &[(NetId, usize)], closing: NetId) -> Result<usize> {
        let start = path.iter().rposition(|&(net, _)| net == closing).unwrap_or(0);
        for place in (start..path.len()).rev() {
            let mut drivers = self.wiring.drivers(path[place].0).iter();
            if let Some(cell) = drivers.find_map(|&driver| self.overridden_cell(driver)) {
                self.stored[cell].iter_mut().for_each(|bit| bit.is_overridden = false);
                return Ok(place);
            }
        }
        let nets = first_few(path[start..].iter().map(|&(net, _)| self.netlist.net_name(net)));
        let (driver, span) = self.wiring.drivers(closing)[0].describe(self.netlist);
        Err(error!("combinational loop through {driver}, on the nets {nets}")
            .at(self.netlist.sources.locate(span))
            .help("break it with a flip-flop or a latch, or choose a part without it with `--top`"))
    }

    /// `value`, unless a set or a clear is asserted.
    pub fn overridden(
        &mut self,
        mut value: NodeId,
        clear: Option<NodeId>,
        preset: Option<NodeId>,
    ) -> NodeId {
        if let Some(preset) = preset {
            value = self.add(Node::Gate(Operator::Or, [preset, value]));
        }
        if let Some(clear) = clear {
            let released = self.add(Node::Not(clear));
            value = self.add(Node::Gate(Operator::And, [released, value]));
        }
        value
    }

    /// One of the functions by which `cell` stores its bit.
    pub fn storage_function(&mut self, cell: usize, function: &Function) -> Result<NodeId> {
        let mut nets = Vec::new();
        self.netlist.cells[cell].nets_read_by(function, &mut nets);
        for net in nets {
            self.net(net)?;
        }
        Ok(self.build(cell, function, self.stored[cell].map_or(self.zero, |bit| bit.node)))
    }

    pub fn build(&mut self, cell: usize, function: &Function, stored: NodeId) -> NodeId {
        self.translate(function, &mut |nets, &pin| match pin {
            STORED => stored,
            FIRST_TABLE_BIT.. => nets.table_bit(cell, (pin - FIRST_TABLE_BIT) as usize),
            _ => nets.pin(cell, pin as usize),
        })
    }

    /// A bit of a LUT's truth table, which two of the cell's outputs may share.
    fn table_bit(&mut self, cell: usize, bit: usize) -> NodeId {
        let cell_type = self.netlist.type_of(&self.netlist.cells[cell]);
        let site = self.saboteurs.site(cell, cell_type.outputs.len() + bit);
        if let Some(&node) = site.and_then(|site| self.table_bits.get(&site)) {
            return node;
        }
        let level = self.constant(cell_type.table[bit].level);
        let Some(site) = site else { return level };
        let node = self.add(Node::Saboteur(site, level));
        self.table_bits.insert(site, node);
        node
    }

    pub fn node(&mut self, function: &Function<NodeId>) -> NodeId {
        self.translate(function, &mut |_, &node| node)
    }

    fn translate<V>(
        &mut self,
        function: &Function<V>,
        variable: &mut impl FnMut(&mut Self, &V) -> NodeId,
    ) -> NodeId {
        match function {
            Function::Constant(level) => self.constant(*level),
            Function::Variable(name) => variable(self, name),
            Function::Not(operand) => {
                let operand = self.translate(operand, variable);
                self.add(Node::Not(operand))
            }
            Function::Gate(operator, operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|f| self.translate(f, variable)).collect();
                self.tree(*operator, &operands)
            }
            Function::Select(operands) => {
                let operands = operands.each_ref().map(|f| self.translate(f, variable));
                self.add(Node::Select(operands))
            }
        }
    }

    fn tree(&mut self, operator: Operator, operands: &[NodeId]) -> NodeId {
        match operands {
            [] => self.constant(operator == Operator::And),
            [only] => *only,
            _ => {
                let (left, right) = operands.split_at(operands.len().div_ceil(2));
                let halves = [self.tree(operator, left), self.tree(operator, right)];
                self.add(Node::Gate(operator, halves))
            }
        }
    }

    fn pin(&mut self, cell: usize, pin: usize) -> NodeId {
        let cell = &self.netlist.cells[cell];
        if let Some(net) = cell.pins[pin] {
            return self.done(net).value;
        }
        self.undriven.push(format!("{}.{}", cell.name, self.netlist.type_of(cell).inputs[pin]));
        self.zero
    }

    pub fn constant(&mut self, level: bool) -> NodeId {
        if level { self.add(Node::Not(self.zero)) } else { self.zero }
    }

    pub fn done(&self, net: NetId) -> Drive {
        match self.progress[net.index()] {
            Progress::Done(drive) => drive,
            _ => unreachable!("a net is done before anything reads it"),
        }
    }

    pub fn undriven_warning(&self) -> Option<Diagnostic> {
        let names: indexmap::IndexSet<_> = self.undriven.iter().collect();
        (!names.is_empty()).then(|| {
            let count = counted(names.len(), "undriven net");
            warning!("{count} will read as 0: {}", first_few(&names))
                .help("if that is not meant, look for a misspelt name, an open pin or an `x`")
        })
    }
}
