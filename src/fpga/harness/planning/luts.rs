//! How many four-input LUTs a circuit's logic takes, by a greedy mapping that needs no synthesis.

use crate::design::circuit::{Circuit, Node, NodeId};

const LUT_INPUTS: usize = 4;

/// `saboteur_inputs` is how many signals choose a saboteur, or 0 for the golden circuit.
pub(super) fn count(circuit: &Circuit, saboteur_inputs: usize) -> u64 {
    let nodes = &circuit.nodes;
    // A LUT inverts its inputs for nothing.
    let mut sources: Vec<usize> = Vec::with_capacity(nodes.len());
    for (index, node) in nodes.iter().enumerate() {
        sources.push(match *node {
            Node::Not(operand) | Node::Net(_, operand) => sources[operand.index()],
            Node::Saboteur(_, operand) if saboteur_inputs == 0 => sources[operand.index()],
            _ => index,
        });
    }
    let source = |node: &NodeId| sources[node.index()];
    let is_gate = |index: usize| {
        matches!(nodes[index], Node::Gate(..) | Node::Select(_) | Node::Saboteur(..))
    };

    let writes = circuit.memories.iter().flat_map(|memory| &memory.array.writes);
    let ends = circuit.states.iter().map(|state| &state.next);
    let ends = ends.chain(circuit.outputs.iter().map(|output| &output.value));
    let (mut readers, mut is_lut) = (vec![0u32; nodes.len()], vec![false; nodes.len()]);
    for end in ends.chain(writes.flat_map(|port| port.inputs())).map(source) {
        (readers[end], is_lut[end]) = (1, true);
    }
    for index in (0..nodes.len()).rev() {
        for operand in nodes[index].operands().iter().map(source) {
            readers[operand] += u32::from(readers[index] > 0);
            is_lut[operand] |= readers[index] > 0 && !is_gate(index);
        }
    }

    // Each gate takes in those of its operands that fit, and the others become LUTs.
    let mut inputs: Vec<Vec<usize>> = vec![Vec::new(); nodes.len()];
    for index in (0..nodes.len()).filter(|&index| is_gate(index) && readers[index] > 0) {
        let operands = nodes[index].operands().iter().map(source);
        let operands: Vec<_> =
            operands.filter(|&own| !matches!(nodes[own], Node::Constant(_))).collect();
        let mut own = operands.clone();
        if matches!(nodes[index], Node::Saboteur(..)) {
            own.extend((0..saboteur_inputs).map(|line| nodes.len() * (line + 1) + index));
        }
        for operand in operands.into_iter().filter(|&operand| is_gate(operand)) {
            let others = own.iter().filter(|&&input| input != operand);
            let mut merged: Vec<_> = others.chain(&inputs[operand]).copied().collect();
            merged.sort_unstable();
            merged.dedup();
            let is_worth_copying = readers[operand] == 1 || inputs[operand].len() <= 2;
            if merged.len() <= LUT_INPUTS && is_worth_copying {
                own = merged;
            }
        }
        inputs[index] = own;
    }
    for index in (0..nodes.len()).rev() {
        if is_lut[index] {
            inputs[index]
                .iter()
                .filter(|&&own| own < nodes.len())
                .for_each(|&own| is_lut[own] = true);
        }
    }
    (0..nodes.len()).filter(|&index| is_lut[index] && is_gate(index)).count() as u64
}
