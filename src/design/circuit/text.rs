//! A circuit as equations, so that a test of lowering reads like a small circuit.
//!
//! A line gives a net, a state's next value (`<=`), or a memory's port. `@name` is a state,
//! `fault(site, x)` a saboteur, and `high`, `rising` and `falling` are what the clock does in a
//! step. The last line has the steps of a cycle.

use std::fmt::{self, Display, Formatter};

use super::{Circuit, ClockSignal, Node, NodeId, Step};
use crate::design::cells::Operator;

impl Circuit {
    fn term(&self, node: NodeId) -> String {
        match self.nodes[node.index()] {
            Node::Constant(level) => u8::from(level).to_string(),
            Node::Input(bit) => self.inputs.bits[bit as usize].name.clone(),
            Node::Clock(ClockSignal::High) => "high".into(),
            Node::Clock(ClockSignal::Rising) => "rising".into(),
            Node::Clock(ClockSignal::Falling) => "falling".into(),
            Node::State(state) => format!("@{}", self.states[state as usize].name),
            Node::Net(net, _) => self.net_names[net.index()].to_string(),
            Node::Not(only) => format!("!{}", self.term(only)),
            Node::Gate(operator, [left, right]) => {
                let sign = match operator {
                    Operator::And => '&',
                    Operator::Or => '|',
                    Operator::Xor => '^',
                };
                format!("({} {sign} {})", self.term(left), self.term(right))
            }
            Node::Select(operands) => {
                let [select, one, zero] = operands.map(|own| self.term(own));
                format!("({select} ? {one} : {zero})")
            }
            Node::Saboteur(site, only) => {
                format!("fault({}, {})", self.sites.name(site), self.term(only))
            }
            Node::ReadBit(bit, port) => format!("{}[{bit}]", self.term(port)),
            Node::ReadPort { memory, port, .. } => {
                let memory = &self.memories[memory as usize];
                format!("{}{}", memory.name, self.bus(&memory.array.reads[port as usize].address))
            }
            Node::Contents(_) | Node::Join(_) => unreachable!("only a read port follows these"),
        }
    }

    /// The most significant bit first.
    fn bus(&self, bits: &[NodeId]) -> String {
        let terms: Vec<_> = bits.iter().rev().map(|&bit| self.term(bit)).collect();
        format!("{{{}}}", terms.join(", "))
    }
}

impl Display for Circuit {
    fn fmt(&self, text: &mut Formatter) -> fmt::Result {
        for node in &self.nodes {
            if let Node::Net(net, source) = *node {
                let (name, source) = (&self.net_names[net.index()], self.term(source));
                if **name != source {
                    writeln!(text, "{name} = {source}")?;
                }
            }
        }
        for state in &self.states {
            writeln!(text, "@{} <= {}", state.name, self.term(state.next))?;
        }
        for memory in &self.memories {
            for port in &memory.array.writes {
                let [address, data, enables] =
                    [&port.address, &port.data, &port.enables].map(|bits| self.bus(bits));
                let (name, clock) = (&memory.name, self.term(port.clock));
                writeln!(text, "{name}{address} <= {data} where {enables} if {clock}")?;
            }
        }
        let steps: Vec<_> = self.steps.iter().map(Step::to_string).collect();
        writeln!(text, "steps: {}", steps.join(", "))
    }
}

impl Display for Step {
    fn fmt(&self, text: &mut Formatter) -> fmt::Result {
        let clock = match *self {
            Self { rising: true, .. } => "rising",
            Self { falling: true, .. } => "falling",
            Self { high: true, .. } => "high",
            _ => "low",
        };
        write!(text, "{}{clock}", if self.compare { "compare " } else { "" })
    }
}
