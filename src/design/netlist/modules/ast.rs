//! Modules as the readers of every hierarchical format leave them.

use super::literal::Literal;
pub(crate) use super::names::{Name, Names};
use crate::base::input::{Sources, Span};
use crate::design::cells::CellType;
use crate::design::netlist::{BitRange, Direction};

/// All that has been read of a design.
#[derive(Default)]
pub(crate) struct Modules {
    pub sources: Sources,
    pub names: Names,
    pub modules: Vec<Module>,
    /// The top, if a file names one.
    pub top: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Name(Name),
    Literal(Box<Literal>),
    /// A real number, which only the parameters that we pass over can use.
    Real,
    /// The clock of a flip-flop that names none.
    ImpliedClock,
    Select(Name, Box<Selection>),
    Concatenation(Vec<Self>),
    /// The count, then what is repeated.
    Replication(Box<[Self; 2]>),
    /// `$signed`, `$unsigned` and `$clog2` are such operators too.
    Unary(&'static str, Box<Self>),
    /// One operator between two or more operands, applied from the left.
    Chain(Box<(&'static str, Vec<Self>)>),
    Conditional(Box<[Self; 3]>),
}

#[derive(Clone, Debug)]
pub(crate) enum Selection {
    Bit(Expression),
    Part(Bounds),
    /// `[base +: width]`, or `-:` where `upwards` is false.
    Indexed {
        base: Expression,
        width: Expression,
        upwards: bool,
    },
}

/// The `msb` and `lsb` between brackets.
pub(crate) type Bounds = [Expression; 2];

pub(crate) struct Module {
    pub name: Name,
    pub span: Span,
    pub ports: Vec<Connection>,
    pub parameters: Vec<Parameter>,
    pub declarations: Vec<Declaration>,
    pub assigns: Vec<Assign>,
    pub instances: Vec<Instance>,
    pub defparams: Vec<(Vec<Name>, Expression)>,
    /// Nets, and the initial values of the stored bits that drive them.
    pub initial_values: Vec<(Expression, Literal)>,
    /// For a black box, the function that its file states.
    pub stated: Option<Box<CellType>>,
    /// Whether it came with `--lib`, and so stands for one cell.
    pub is_cell_model: bool,
    /// The words in any part that was passed over, among which are the modules that it uses.
    pub mentions: Vec<Name>,
    /// An `always` block that is nothing but a flip-flop.
    pub register: Option<Register>,
    /// The first thing that no netlist holds. It is an error only if the module is used.
    pub behavioural: Option<(Span, String)>,
}

pub(crate) struct Parameter {
    pub name: Name,
    pub kind: ParameterKind,
    pub value: Expression,
    pub span: Span,
}

/// What a parameter's declaration says before its names.
#[derive(Clone, Default)]
pub(crate) struct ParameterKind {
    pub local: bool,
    pub signed: bool,
    pub is_real: bool,
    /// Without them it is as wide as its value.
    pub bounds: Option<Box<Bounds>>,
}

#[derive(Clone)]
pub(crate) struct Declaration {
    pub name: Name,
    pub kind: NetKind,
    pub span: Span,
}

/// What a declaration says before its names.
#[derive(Clone, Default)]
pub(crate) struct NetKind {
    pub direction: Option<Direction>,
    pub supply: Option<bool>,
    /// The level of a `tri0` or `tri1` net while nothing drives it.
    pub pull: Option<bool>,
    pub is_trireg: bool,
    pub is_variable: bool,
    pub signed: bool,
    pub bounds: Option<Box<Bounds>>,
}

pub(crate) struct Assign {
    /// The class of any logic in it.
    pub class: &'static str,
    pub target: Expression,
    pub value: Expression,
    pub span: Span,
}

pub(crate) struct Instance {
    pub of: Name,
    pub name: Option<Name>,
    pub array: Option<Box<Bounds>>,
    pub parameters: Box<[Connection]>,
    pub connections: Box<[Connection]>,
    pub span: Span,
}

impl Instance {
    /// Whether it has no name but the `CLASS#NUMBER` that the BLIF reader gives.
    pub fn is_anonymous(&self, names: &Names) -> bool {
        let after_class = |name| names[name].strip_prefix(&names[self.of]);
        self.name.and_then(after_class).is_some_and(|rest| rest.starts_with('#'))
    }
}

/// `.port(value)`, or `value` by position.
#[derive(Clone)]
pub(crate) struct Connection {
    pub port: Option<Name>,
    pub value: Option<Expression>,
    pub span: Span,
}

pub(crate) struct Register {
    pub clock: Name,
    pub rising: bool,
    pub data: Name,
    pub output: Name,
    pub span: Span,
}

impl Module {
    pub fn new(name: Name, span: Span) -> Self {
        Self {
            name,
            span,
            ports: Vec::new(),
            parameters: Vec::new(),
            declarations: Vec::new(),
            assigns: Vec::new(),
            instances: Vec::new(),
            defparams: Vec::new(),
            initial_values: Vec::new(),
            stated: None,
            is_cell_model: false,
            mentions: Vec::new(),
            register: None,
            behavioural: None,
        }
    }

    pub fn add_port(
        &mut self,
        name: Name,
        direction: Direction,
        range: Option<BitRange>,
        span: Span,
    ) {
        let bounds = range.map(|range| Box::new([range.msb, range.lsb].map(Expression::integer)));
        let kind = NetKind { direction: Some(direction), bounds, ..NetKind::default() };
        self.declarations.push(Declaration { name, kind, span });
        self.ports.push(Connection { port: Some(name), value: Some(Expression::Name(name)), span });
    }

    pub fn add_wire(&mut self, target: Expression, value: Expression, span: Span) {
        self.assigns.push(Assign { class: "assign", target, value, span });
    }

    /// Whether the module declares ports and nothing behind them.
    pub fn is_black_box(&self) -> bool {
        let has_supply = self.declarations.iter().any(|net| net.kind.supply.is_some());
        self.assigns.is_empty()
            && self.instances.is_empty()
            && self.register.is_none()
            && self.behavioural.is_none()
            && !has_supply
    }
}

impl Expression {
    pub fn integer(value: i64) -> Self {
        Self::Literal(Box::new(Literal::from_integer(value)))
    }

    /// The bit of a scalar or a bus that is `position` places above its least significant.
    pub fn bit(name: Name, range: Option<BitRange>, position: usize) -> Self {
        let index = |range: BitRange| Selection::Bit(Self::integer(range.index_at(position)));
        range.map_or(Self::Name(name), |range| Self::Select(name, Box::new(index(range))))
    }

    /// `bits`, the least significant first, as one value.
    pub fn joined(mut bits: Vec<Self>) -> Option<Self> {
        bits.reverse();
        if bits.len() > 1 { Some(Self::Concatenation(bits)) } else { bits.pop() }
    }
}

impl From<Literal> for Expression {
    fn from(literal: Literal) -> Self {
        Self::Literal(Box::new(literal))
    }
}

impl Connection {
    pub fn named(port: Name, value: impl Into<Option<Expression>>, span: Span) -> Self {
        Self { port: Some(port), value: value.into(), span }
    }
}
