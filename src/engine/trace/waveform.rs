//! Both circuits' nets as a VCD file.

use std::collections::BTreeMap;
use std::io::{self, Write};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, VarType, Writer};

use crate::design::cells::split_index;
use crate::design::circuit::{Circuit, Node};

/// A net, or a bus of nets.
struct Signal {
    /// From the most significant bit.
    nodes: Vec<usize>,
    /// For the golden and the faulty circuit.
    codes: Vec<IdCode>,
    last: [Vec<bool>; 2],
}

/// A module's nets by name and index, and the modules within it.
#[derive(Default)]
struct Module<'a> {
    nets: BTreeMap<(&'a str, Option<i32>), usize>,
    inner: BTreeMap<&'a str, Module<'a>>,
}

pub(super) struct Waveform<W: Write> {
    writer: Writer<W>,
    signals: Vec<Signal>,
    /// The nodes of the observed outputs, and a signal that is high while any of them differs.
    outputs: (Vec<usize>, IdCode, Option<bool>),
    femtoseconds_per_unit: u128,
}

/// Deeper modules stay in their nets' names.
const MAX_DEPTH: usize = 64;

impl<W: Write> Waveform<W> {
    /// `is_coarse` says that all times are whole picoseconds.
    pub fn new(circuit: &Circuit, top: &str, is_coarse: bool, output: W) -> io::Result<Self> {
        let mut root = Module::default();
        let nets = circuit.nodes.iter().enumerate().filter_map(|(index, node)| match node {
            Node::Net(net, _) => Some((&*circuit.net_names[net.index()], index)),
            _ => None,
        });
        let outputs = circuit.outputs.iter().map(|output| (&*output.name, output.value.index()));
        for (name, node) in nets.chain(outputs) {
            let mut parts: Vec<_> = name.splitn(MAX_DEPTH, '/').collect();
            let own = parts.pop().unwrap_or_default();
            let module =
                parts.into_iter().fold(&mut root, |m, part| m.inner.entry(part).or_default());
            let (bus, index) = split_index(own);
            let index = index.and_then(|index| i32::try_from(index).ok());
            module.nets.insert(index.map_or((own, None), |index| (bus, Some(index))), node);
        }

        let mut writer = Writer::new(output);
        writer.timescale(1, if is_coarse { TimescaleUnit::PS } else { TimescaleUnit::FS })?;
        writer.add_module(&identifier(top))?;
        let mismatch = writer.add_wire(1, "mismatch")?;
        let mut signals = Vec::new();
        for copy in ["golden", "faulty"] {
            writer.add_module(copy)?;
            root.declare(&mut writer, &mut signals, &mut 0)?;
            writer.upscope()?;
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        let observed = circuit.outputs[..circuit.roles.observed].iter();
        let outputs = (observed.map(|output| output.value.index()).collect(), mismatch, None);
        Ok(Self {
            writer,
            signals,
            outputs,
            femtoseconds_per_unit: if is_coarse { 1000 } else { 1 },
        })
    }

    /// `levels` gives a node's golden and faulty level.
    pub fn sample(
        &mut self,
        femtoseconds: u128,
        levels: &dyn Fn(usize) -> [bool; 2],
    ) -> io::Result<()> {
        let time = u64::try_from(femtoseconds / self.femtoseconds_per_unit);
        self.writer
            .timestamp(time.map_err(|_| io::Error::other("the run is too long for VCD"))?)?;
        let (nodes, code, last) = &mut self.outputs;
        let differs = nodes.iter().any(|&node| levels(node)[0] != levels(node)[1]);
        if last.replace(differs) != Some(differs) {
            self.writer.change_scalar(*code, differs)?;
        }
        for Signal { nodes, codes, last } in &mut self.signals {
            for (copy, (&code, last)) in codes.iter().zip(last).enumerate() {
                let levels = nodes.iter().map(|&node| levels(node)[copy]);
                if !levels.clone().eq(last.iter().copied()) {
                    *last = levels.collect();
                    match last[..] {
                        [level] => self.writer.change_scalar(code, level)?,
                        _ => self.writer.change_vector(code, last.iter().map(|&bit| bit.into()))?,
                    }
                }
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Module<'_> {
    /// Gives each signal from number `next` on one more code, and adds those that are new.
    fn declare(
        &self,
        writer: &mut Writer<impl Write>,
        signals: &mut Vec<Signal>,
        next: &mut usize,
    ) -> io::Result<()> {
        let nets: Vec<_> =
            self.nets.iter().map(|(&(name, index), &node)| (name, index, node)).collect();
        let follows = |a: &(&str, Option<i32>, usize), b: &(&str, Option<i32>, usize)| {
            a.0 == b.0 && a.1.is_some() && a.1.and_then(|index| index.checked_add(1)) == b.1
        };
        for bus in nets.chunk_by(follows) {
            let range = bus[bus.len() - 1].1.zip(bus[0].1).map(|(msb, lsb)| match msb == lsb {
                true => ReferenceIndex::BitSelect(msb),
                false => ReferenceIndex::Range(msb, lsb),
            });
            let code =
                writer.add_var(VarType::Wire, bus.len() as u32, &identifier(bus[0].0), range)?;
            if *next == signals.len() {
                let nodes = bus.iter().rev().map(|&(.., node)| node).collect();
                signals.push(Signal { nodes, codes: Vec::new(), last: Default::default() });
            }
            signals[*next].codes.push(code);
            *next += 1;
        }
        for (name, module) in &self.inner {
            writer.add_module(&identifier(name))?;
            module.declare(writer, signals, next)?;
            writer.upscope()?;
        }
        Ok(())
    }
}

/// A name that cannot be taken for a keyword, or for two words.
fn identifier(name: &str) -> String {
    let name = name.replace(|c: char| !c.is_ascii_graphic(), "_");
    if name.is_empty() || name.starts_with('$') { format!("\\{name}") } else { name }
}
