//! Boolean functions.

/// A Boolean function. `V` is a pin's number in a cell type, a net, or a name being read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function<V = u32> {
    Constant(bool),
    Variable(V),
    Not(Box<Self>),
    Gate(Operator, Vec<Self>),
    /// Select, then the value for 1, then the value for 0.
    Select(Box<[Self; 3]>),
}

/// An associative operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Operator {
    And,
    Or,
    Xor,
}

/// The constructors fold constants, so that what parameters and tied pins switch off is gone.
impl<V: PartialEq> Function<V> {
    pub fn gate(operator: Operator, operands: impl IntoIterator<Item = Self>) -> Self {
        let (mut kept, mut inverted) = (Vec::new(), false);
        let neutral = operator == Operator::And;
        for operand in operands {
            match operand {
                Self::Constant(level) if operator == Operator::Xor => inverted ^= level,
                Self::Constant(level) if level == neutral => {}
                Self::Constant(_) => return operand,
                _ => kept.push(operand),
            }
        }
        let whole = match kept.len() {
            0 => Self::Constant(neutral),
            1 => kept.remove(0),
            _ => Self::Gate(operator, kept),
        };
        whole.inverted_if(inverted)
    }

    pub fn and(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::gate(Operator::And, operands)
    }

    pub fn or(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::gate(Operator::Or, operands)
    }

    pub fn select(select: Self, one: Self, zero: Self) -> Self {
        match (select, one, zero) {
            (Self::Constant(true), chosen, _) | (Self::Constant(false), _, chosen) => chosen,
            (_, one, zero) if one == zero => one,
            (select, Self::Constant(true), zero) => Self::or([select, zero]),
            (select, Self::Constant(false), zero) => Self::and([!select, zero]),
            (select, one, Self::Constant(true)) => Self::or([!select, one]),
            (select, one, Self::Constant(false)) => Self::and([select, one]),
            (select, one, zero) => Self::Select(Box::new([select, one, zero])),
        }
    }

    /// The `entry` that `address` picks. Its least significant bit is first.
    pub fn lookup(address: &[Self], entry: &mut impl FnMut(usize) -> Self) -> Self
    where
        V: Clone,
    {
        Self::lookup_from(0, address, entry)
    }

    fn lookup_from(first: usize, address: &[Self], entry: &mut impl FnMut(usize) -> Self) -> Self
    where
        V: Clone,
    {
        let Some((top, rest)) = address.split_last() else { return entry(first) };
        let mut half = |upper: bool| {
            Self::lookup_from(first + (usize::from(upper) << rest.len()), rest, entry)
        };
        match top {
            Self::Constant(level) => half(*level),
            _ => Self::select(top.clone(), half(true), half(false)),
        }
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        match self {
            _ if !invert => self,
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(operand) => *operand,
            _ => Self::Not(Box::new(self)),
        }
    }

    pub fn is(&self, level: bool) -> bool {
        *self == Self::Constant(level)
    }

    pub fn substitute<W: PartialEq>(
        &self,
        with: &mut impl FnMut(&V) -> Function<W>,
    ) -> Function<W> {
        match self {
            Self::Constant(value) => Function::Constant(*value),
            Self::Variable(variable) => with(variable),
            Self::Not(operand) => !operand.substitute(with),
            Self::Gate(operator, operands) => {
                // Every variable is visited, also past a constant that decides the result.
                let operands: Vec<_> = operands.iter().map(|f| f.substitute(with)).collect();
                Function::gate(*operator, operands)
            }
            Self::Select(operands) => {
                let [select, one, zero] = operands.each_ref().map(|f| f.substitute(with));
                Function::select(select, one, zero)
            }
        }
    }

    pub fn for_each_variable(&self, visit: &mut impl FnMut(&V)) {
        match self {
            Self::Constant(_) => {}
            Self::Variable(variable) => visit(variable),
            Self::Not(operand) => operand.for_each_variable(visit),
            Self::Gate(_, operands) => operands.iter().for_each(|f| f.for_each_variable(visit)),
            Self::Select(operands) => operands.iter().for_each(|f| f.for_each_variable(visit)),
        }
    }
}

impl<V: PartialEq> std::ops::Not for Function<V> {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}
