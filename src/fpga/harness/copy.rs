//! The golden or the faulty copy of the circuit, as wires and registers for its template.

use std::collections::HashMap;

use serde::Serialize;

use super::dut::DesignUnderTest;
use super::kept_macros::Instance;
use super::memories::{self, Shape};
use super::names::{Identifiers, quoted};
use super::term::Term;
use crate::design::cells::Operator;
use crate::design::circuit::{Circuit, Macro, Macros, Memory, Node, NodeId};
use crate::design::sites::StoredBit;

/// Logic that nests deeper than this gets a wire of its own.
const MAX_NESTING: u8 = 8;
const ZERO: Term = Term::Constant { level: false };

#[derive(Serialize)]
pub(super) struct CircuitCopy {
    is_faulty: bool,
    registers: Vec<Register>,
    /// Each after those that it reads.
    wires: Vec<Wire>,
    inputs: Vec<String>,
    /// Each with its name.
    outputs: Vec<(String, Term)>,
    /// What holds each state: a register, or a kept flip-flop.
    states: Vec<Term>,
    memories: Vec<MemoryPorts>,
    macros: Vec<Instance>,
    macro_outputs: Vec<String>,
}

/// The bits of the buses that go to a `sabot_memory`, from the lowest.
#[derive(Serialize)]
struct MemoryPorts {
    addresses: Vec<Term>,
    writes: Vec<Term>,
}

#[derive(Serialize)]
struct Register {
    name: String,
    initial: bool,
    next: Term,
}

#[derive(Serialize)]
struct Wire {
    name: String,
    value: Term,
    /// Set where a saboteur stands between the value and the wire.
    site: Option<Saboteur>,
}

#[derive(Serialize)]
struct Saboteur {
    number: u32,
    /// What the distributor knows the site by.
    index: u32,
    name: String,
    class: String,
    instance: String,
}

struct Builder<'a> {
    circuit: &'a Circuit,
    /// The index of each site's saboteur.
    indices: &'a [u32],
    identifiers: Identifiers,
    wires: Vec<Wire>,
    /// For each node so far, how to write it and how deeply that nests.
    terms: Vec<(Term, u8)>,
}

impl CircuitCopy {
    pub fn new(
        dut: &DesignUnderTest,
        indices: &[u32],
        kept: Option<&Macros>,
        is_faulty: bool,
    ) -> Self {
        let (circuit, power_up) = (dut.circuit, &dut.workload.power_up);
        let (macros, types) = kept.map_or((&[][..], &[][..]), |own| (&own.instances, &own.types));
        let mut builder = Builder {
            circuit,
            indices,
            identifiers: Identifiers::default(),
            wires: vec![],
            terms: vec![],
        };
        let register_names: Vec<_> = circuit
            .states
            .iter()
            .map(|state| builder.identifiers.fresh("r", &state.name))
            .collect();
        let mut name =
            |own: &Macro| ["m", "o"].map(|prefix| builder.identifiers.fresh(prefix, &own.name));
        let macro_names: Vec<_> = macros.iter().map(&mut name).collect();
        let macro_outputs: Vec<_> = macro_names.iter().map(|[_, output]| output.clone()).collect();
        let kept = macros.iter().zip(macro_outputs.iter().cloned().map(Term::Name));
        let fed: HashMap<_, _> =
            kept.clone().map(|(own, output)| (own.feeds.index(), output)).collect();
        let kept_states: HashMap<_, _> =
            kept.filter_map(|(own, output)| Some((own.state? as usize, output))).collect();
        let holder = |(state, name): (usize, &String)| {
            kept_states.get(&state).cloned().unwrap_or_else(|| Term::Name(name.clone()))
        };
        let states: Vec<_> = register_names.iter().enumerate().map(holder).collect();
        let state_of = |site| match circuit.sites.stored_bit(site)? {
            StoredBit::State(state) => Some((state, site)),
            StoredBit::Memory { .. } => None,
        };
        let upset_sites: HashMap<u32, u32> =
            (0..circuit.sites.len() as u32).filter_map(state_of).collect();
        let shapes = memories::shapes(circuit);
        let mut readers = vec![0u32; circuit.nodes.len()];
        let operands = circuit.nodes.iter().flat_map(Node::operands).copied();
        let writes = circuit.memories.iter().flat_map(|memory| &memory.array.writes);
        let written = writes.flat_map(|port| port.inputs().chain([&port.clock])).copied();
        for node in operands.chain(circuit.states.iter().map(|state| state.next)).chain(written) {
            readers[node.index()] += 1;
        }

        for (index, node) in circuit.nodes.iter().enumerate() {
            // For this node alone, a kept macro's output stands in for its logic.
            let displaced = fed.get(&index).map(|output| {
                let operand = node.operands()[0].index();
                (operand, std::mem::replace(&mut builder.terms[operand], (output.clone(), 0)))
            });
            let term = match *node {
                Node::State(state) => {
                    let register = states[state as usize].clone();
                    let site = upset_sites.get(&state).filter(|_| is_faulty);
                    (
                        site.into_iter()
                            .fold(register, |bit, &site| builder.saboteur(site, None, bit)),
                        0,
                    )
                }
                Node::Saboteur(site, operand) if is_faulty => {
                    // The saboteur drives the design's own net, where nothing stands between.
                    let net = match circuit.nodes.get(index + 1) {
                        Some(&Node::Net(net, from)) if from.index() == index => Some(net.index()),
                        _ => None,
                    };
                    (builder.saboteur(site, net, builder.term(operand)), 0)
                }
                Node::Net(_, operand) if is_faulty && builder.is_new_saboteur(operand) => {
                    (builder.term(operand), 0)
                }
                Node::Net(net, operand) => {
                    let name = builder.identifiers.fresh("n", &circuit.net_names[net.index()]);
                    (builder.wire(name, builder.term(operand), None), 0)
                }
                Node::ReadBit(bit, port) => (builder.read_bit(&shapes, port, bit), 0),
                Node::ReadPort { .. } | Node::Contents(_) | Node::Join(_) => (ZERO, 0),
                _ => builder.logic(node, readers[index] > 1),
            };
            builder.terms.push(term);
            if let Some((operand, logic)) = displaced {
                builder.terms[operand] = logic;
            }
        }
        let register = |(state, name): (usize, String)| Register {
            name,
            initial: power_up[state],
            next: builder.term(circuit.states[state].next),
        };
        let registers = register_names.into_iter().enumerate();
        let registers = registers.filter(|(state, _)| !kept_states.contains_key(state));
        let instance = |(own, names): (&Macro, _)| {
            Instance::new(own, &types[own.cell_type], names, |node| builder.term(node))
        };
        Self {
            is_faulty,
            registers: registers.map(register).collect(),
            states,
            memories: circuit
                .memories
                .iter()
                .zip(&shapes)
                .map(|(own, shape)| builder.ports(own, shape))
                .collect(),
            macros: macros.iter().zip(macro_names).map(instance).collect(),
            macro_outputs,
            inputs: circuit.inputs.bits.iter().map(|bit| quoted(&bit.name)).collect(),
            outputs: circuit
                .outputs
                .iter()
                .map(|own| (quoted(&own.name), builder.term(own.value)))
                .collect(),
            wires: builder.wires,
        }
    }
}

impl Builder<'_> {
    fn term(&self, node: NodeId) -> Term {
        self.terms[node.index()].0.clone()
    }

    fn read_bit(&self, shapes: &[Shape], port: NodeId, bit: u32) -> Term {
        let Node::ReadPort { memory, port, .. } = self.circuit.nodes[port.index()] else {
            unreachable!("only a port is read")
        };
        let Shape { id, width, .. } = &shapes[memory as usize];
        Term::Name(format!("{id}_data_i[{}]", port * width + bit))
    }

    fn ports(&self, Memory { array, .. }: &Memory, shape: &Shape) -> MemoryPorts {
        let terms =
            |nodes: &[NodeId]| nodes.iter().map(|&node| self.term(node)).collect::<Vec<_>>();
        let padded = |mut terms: Vec<Term>, bits: u32| {
            terms.resize(bits as usize, ZERO);
            terms
        };
        let address = |nodes| padded(terms(nodes), shape.address_bits);
        let addresses = array.reads.iter().flat_map(|port| address(&port.address));
        let writes = array.writes.iter().flat_map(|port| {
            let at_edge = |&enable| Term::Gate {
                operator: Operator::And,
                operands: terms(&[port.clock, enable]),
            };
            [address(&port.address), port.enables.iter().map(at_edge).collect(), terms(&port.data)]
                .concat()
        });
        MemoryPorts {
            addresses: padded(addresses.collect(), shape.addresses_bits),
            writes: padded(writes.collect(), shape.writes_bits),
        }
    }

    fn is_new_saboteur(&self, node: NodeId) -> bool {
        let is_saboteur = matches!(self.circuit.nodes[node.index()], Node::Saboteur(..));
        is_saboteur && node.index() + 1 == self.terms.len()
    }

    fn logic(&mut self, node: &Node, is_shared: bool) -> (Term, u8) {
        let boxed = |node| Box::new(self.term(node));
        let term = match *node {
            Node::Constant(level) => return (Term::Constant { level }, 0),
            Node::Input(bit) => return (Term::Input { bit }, 0),
            Node::Clock(signal) => return (Term::Clock { signal }, 0),
            Node::Not(operand) => match self.term(operand) {
                Term::Not { operand } => *operand,
                Term::Constant { level } => Term::Constant { level: !level },
                other => Term::Not { operand: Box::new(other) },
            },
            Node::Select([select, one, zero]) => {
                Term::Select { select: boxed(select), one: boxed(one), zero: boxed(zero) }
            }
            Node::Gate(operator, operands) => {
                let flattened = operands.into_iter().flat_map(|operand| match self.term(operand) {
                    Term::Gate { operator: inner, operands } if inner == operator => operands,
                    other => vec![other],
                });
                Term::Gate { operator, operands: flattened.collect() }
            }
            // A saboteur in the golden copy.
            _ => self.term(node.operands()[0]),
        };
        let inner = node.operands().iter().map(|operand| self.terms[operand.index()].1);
        let nesting = 1 + inner.max().unwrap_or(0);
        if is_shared || nesting > MAX_NESTING {
            let name = self.identifiers.fresh("t", &self.terms.len().to_string());
            return (self.wire(name, term, None), 0);
        }
        (term, nesting)
    }

    fn saboteur(&mut self, number: u32, net: Option<usize>, value: Term) -> Term {
        let (site, site_name) =
            (self.circuit.sites.range_of(number), self.circuit.sites.name(number));
        let name = match net {
            Some(net) => self.identifiers.fresh("n", &self.circuit.net_names[net]),
            None => self.identifiers.fresh("s", &site_name),
        };
        let instance = self.identifiers.fresh("u", &site_name);
        let saboteur = Saboteur {
            number,
            index: self.indices[number as usize],
            name: quoted(&site_name),
            class: quoted(&site.class),
            instance,
        };
        self.wire(name, value, Some(saboteur))
    }

    fn wire(&mut self, name: String, value: Term, site: Option<Saboteur>) -> Term {
        self.wires.push(Wire { name: name.clone(), value, site });
        Term::Name(name)
    }
}
