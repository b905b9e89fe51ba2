//! The inputs that a workload drives: every input bit but the clocks.

use std::collections::HashMap;

use super::clocks::Clock;
use super::{Node, NodeId};
use crate::base::diagnostic::{Result, error, first_few, suggest};
use crate::design::netlist::{Direction, NetId, Netlist, bit_name};

#[derive(Default)]
pub(crate) struct Inputs {
    /// In the order of a vector's bits.
    pub bits: Vec<InputBit>,
    /// The ports that have such bits.
    pub ports: Vec<String>,
    /// Each port and each bit of a bus: its bits from the least significant, a clock as `None`.
    by_name: HashMap<String, Vec<Option<usize>>>,
}

pub(crate) struct InputBit {
    pub name: String,
    pub(super) net: NetId,
    /// Whether it reaches an output or a stored bit.
    pub is_used: bool,
    /// The level at which it sets or clears a stored bit, if it does so through buffers alone.
    pub resets_at: Option<bool>,
    /// Whether it is 1 unless the workload says otherwise.
    pub rests_high: bool,
}

impl Inputs {
    pub(super) fn new(netlist: &Netlist, clocks: &[Clock]) -> Self {
        let mut inputs = Self::default();
        for port in netlist.ports.iter().filter(|port| port.direction != Direction::Output) {
            let mut whole = Vec::new();
            for (position, &net) in port.bits.iter().enumerate() {
                let name = bit_name(&port.name, port.range, position);
                let bit = clocks.iter().all(|clock| clock.net != net).then_some(inputs.bits.len());
                inputs.by_name.insert(name.clone(), vec![bit]);
                if bit.is_some() {
                    inputs.bits.push(InputBit {
                        name,
                        net,
                        is_used: false,
                        resets_at: None,
                        rests_high: port.rests_high,
                    });
                }
                whole.push(bit);
            }
            if whole.iter().any(Option::is_some) {
                inputs.ports.push(port.name.clone());
            }
            inputs.by_name.insert(port.name.clone(), whole);
        }
        inputs
    }

    /// Notes which bits reach any of `results`, and which are behind the `asynchronous` pins.
    pub(super) fn note_uses(
        &mut self,
        nodes: &[Node],
        results: impl Iterator<Item = NodeId>,
        asynchronous: impl Iterator<Item = NodeId>,
    ) {
        let (mut is_read, mut resets_at) = (vec![false; nodes.len()], vec![None; nodes.len()]);
        results.for_each(|node| is_read[node.index()] = true);
        asynchronous.for_each(|node| resets_at[node.index()] = Some(true));
        for (index, node) in nodes.iter().enumerate().rev() {
            if let Node::Input(bit) = node {
                let bit = &mut self.bits[*bit as usize];
                (bit.is_used, bit.resets_at) = (is_read[index], resets_at[index]);
            }
            node.operands().iter().for_each(|operand| is_read[operand.index()] |= is_read[index]);
            if let ([only], Some(level)) = (node.operands(), resets_at[index]) {
                resets_at[only.index()] = Some(level ^ matches!(node, Node::Not(_)));
            }
        }
    }

    /// Letter case matters only where two inputs differ in nothing else.
    pub fn get(&self, name: &str) -> Option<&[Option<usize>]> {
        let exact = self.by_name.get(name.strip_prefix('\\').unwrap_or(name));
        let mut alike = self.by_name.iter().filter(|(known, _)| known.eq_ignore_ascii_case(name));
        let found = exact.or_else(|| alike.next().filter(|_| alike.next().is_none()).map(|a| a.1));
        found.map(Vec::as_slice)
    }

    /// The bits of the port or bit `name`, from the least significant, a clock as `None`.
    pub fn find(&self, name: &str) -> Result<&[Option<usize>]> {
        match self.get(name) {
            Some(bits) if bits.iter().any(Option::is_some) => Ok(bits),
            Some(_) => Err(error!("`{name}` is a clock").help("leave it out: sabot drives it")),
            None => {
                let known = self.ports.iter().chain(self.bits.iter().map(|bit| &bit.name));
                let advice = match self.ports.is_empty() {
                    true => "leave it out: the design has no inputs but clocks".to_owned(),
                    false => format!("use one of {}", first_few(&self.ports)),
                };
                Err(error!("the design has no input `{name}`").help(suggest(name, known, &advice)))
            }
        }
    }
}
