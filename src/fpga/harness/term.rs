//! An expression of the design's logic, which the `logic` macro writes as Verilog.

use serde::Serialize;

use crate::design::cells::Operator;
use crate::design::circuit::ClockSignal;

#[derive(Clone, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Term {
    Constant {
        level: bool,
    },
    Input {
        bit: u32,
    },
    Clock {
        signal: ClockSignal,
    },
    Not {
        operand: Box<Term>,
    },
    Gate {
        operator: Operator,
        operands: Vec<Term>,
    },
    Select {
        select: Box<Term>,
        one: Box<Term>,
        zero: Box<Term>,
    },
    #[serde(untagged)]
    Name(String),
}
