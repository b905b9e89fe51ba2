//! The design's own macros, as instances in a copy of the circuit and as models for Verilator.

use serde::Serialize;

use super::term::Term;
use crate::design::cells::{CellType, Function, Library};
use crate::design::circuit::{Macro, MacroPin, Macros, NodeId};

/// The flip-flop that makes a pulse.
const PULSE_MACRO: &str = "DFN1E1C1";

#[derive(Serialize)]
pub(super) struct Instance {
    class: String,
    name: String,
    /// Each pin and what is on it, the output last.
    pins: Vec<(String, Term)>,
}

#[derive(Serialize)]
pub(super) struct Model {
    class: String,
    inputs: Vec<String>,
    output: String,
    function: Term,
    storage: Option<FlipFlop>,
}

#[derive(Serialize)]
struct FlipFlop {
    clock: Term,
    enable: Term,
    data: Term,
    clear: Term,
    preset: Term,
}

impl Instance {
    pub fn new(
        own: &Macro,
        cell_type: &CellType,
        [name, output]: [String; 2],
        term: impl Fn(NodeId) -> Term,
    ) -> Self {
        let connect = |pin: &MacroPin| match *pin {
            MacroPin::Clock => Term::Name("clk_i".into()),
            MacroPin::Net(node, None) => term(node),
            MacroPin::Net(node, Some(level)) => Term::Select {
                select: Box::new(Term::Name("init_i".into())),
                one: Box::new(Term::Constant { level }),
                zero: Box::new(term(node)),
            },
        };
        let terms = own.inputs.iter().map(connect).chain([Term::Name(output)]);
        let pins = cell_type.pin_names().map(str::to_owned).zip(terms).collect();
        Self { class: cell_type.class.clone(), name, pins }
    }
}

pub(super) fn models(macros: &Macros) -> Vec<Model> {
    let mut used: Vec<_> = macros.instances.iter().map(|own| own.cell_type).collect();
    used.sort_unstable();
    used.dedup();
    let pulse = Library::proasic3(PULSE_MACRO).expect("the tables are tested");
    let others = used.into_iter().map(|index| &macros.types[index]).filter(|own| **own != pulse);
    others.chain([&pulse]).map(model).collect()
}

fn model(cell: &CellType) -> Model {
    let term = |function| term(function, cell);
    let flip_flop = cell.storage.as_ref().and_then(|storage| {
        let write = storage.writes.first()?;
        let [clock, enable, data, clear, preset] =
            [&write.clock, &write.enable, &write.data, &storage.clear, &storage.preset].map(term);
        Some(FlipFlop { clock, enable, data, clear, preset })
    });
    Model {
        class: cell.class.clone(),
        inputs: cell.inputs.clone(),
        output: cell.outputs[0].name.clone(),
        function: term(&cell.outputs[0].function),
        storage: flip_flop,
    }
}

fn term(function: &Function, cell: &CellType) -> Term {
    let boxed = |function| Box::new(term(function, cell));
    match function {
        &Function::Constant(level) => Term::Constant { level },
        Function::Variable(pin) => {
            Term::Name(cell.inputs.get(*pin as usize).map_or("IQ", String::as_str).to_owned())
        }
        Function::Not(operand) => Term::Not { operand: boxed(operand) },
        &Function::Gate(operator, ref operands) => {
            Term::Gate { operator, operands: operands.iter().map(|f| term(f, cell)).collect() }
        }
        Function::Select(operands) => {
            let [select, one, zero] = operands.each_ref().map(boxed);
            Term::Select { select, one, zero }
        }
    }
}
