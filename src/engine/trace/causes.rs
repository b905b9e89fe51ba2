//! Why a value differs: a chain of nets and bits of memories, back to the fault.

use crate::design::circuit::Circuit;
use std::collections::HashMap;
use std::rc::Rc;

use super::Hop;
use crate::campaign::Time;
use crate::design::netlist::NetId;

/// The fault itself is the empty chain.
#[derive(Clone, Default)]
pub(super) struct Cause(Option<Rc<Link>>);

/// A golden level, and if the faulty one is its inverse, why.
#[derive(Clone, Default)]
pub(super) struct Value {
    pub golden: bool,
    pub cause: Option<Cause>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Carrier {
    Net(NetId),
    Bit { memory: u32, bit: u32 },
}

struct Link {
    carrier: Carrier,
    cycle: u32,
    /// In femtoseconds from the start of that cycle, where delays are simulated.
    time: Option<u64>,
    before: Cause,
}

impl Value {
    pub fn faulty(&self) -> bool {
        self.golden ^ self.cause.is_some()
    }
}

impl Cause {
    pub fn through(self, carrier: Carrier, cycle: u32) -> Self {
        self.through_at(carrier, cycle, None)
    }

    pub fn through_at(self, carrier: Carrier, cycle: u32, time: Option<u64>) -> Self {
        Self(Some(Rc::new(Link { carrier, cycle, time, before: self })))
    }

    /// The chain from its start. A loop that only holds the fault shows as time spent on one net.
    pub fn path(&self, circuit: &Circuit) -> Vec<Hop> {
        let links = std::iter::successors(self.0.as_deref(), |link| link.before.0.as_deref());
        let links: Vec<_> = links.collect();
        let earliest: HashMap<_, _> =
            links.iter().zip(0..).map(|(l, at)| (l.carrier, at)).collect();
        let (mut path, mut next) = (Vec::new(), 0);
        while let Some(link) = links.get(next) {
            let first: usize = earliest[&link.carrier];
            let net = match link.carrier {
                Carrier::Net(net) => circuit.net_names[net.index()].to_string(),
                Carrier::Bit { memory, bit } => circuit.memories[memory as usize].bit_name(bit),
            };
            let time_ns = links[first].time.map(|femtoseconds| Time { femtoseconds }.nanoseconds());
            path.push(Hop { net, cycle: links[first].cycle, time_ns, until: link.cycle });
            next = first + 1;
        }
        path.reverse();
        path
    }
}

/// A chain may be too long to drop by recursion.
impl Drop for Link {
    fn drop(&mut self) {
        let mut next = self.before.0.take();
        while let Some(mut link) = next.and_then(Rc::into_inner) {
            next = link.before.0.take();
        }
    }
}
