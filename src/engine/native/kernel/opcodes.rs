//! The kernel's operations: functions of up to three inputs, each one instruction with AVX-512.
//!
//! Inverters cost nothing, because each value is stored in whichever polarity is 0 when all its
//! inputs are. So the list has every such form of each function that it has at all.

use std::sync::LazyLock;

use super::lanes::Word;

/// The truth tables of the three inputs themselves.
pub(super) const INPUT_TABLES: [u8; 3] = [0xaa, 0xcc, 0xf0];

/// One operation's slots: three inputs, then the result.
pub(super) type Operands = [u32; 4];

macro_rules! opcodes {
    (|$a:ident, $b:ident, $c:ident| $($name:ident = $function:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(super) enum Opcode {
            $($name,)*
        }

        impl Opcode {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// Applies this operation to each of `operands`. The number of slots is a power of
            /// two, so that a mask can stand in for bounds checks.
            #[inline(always)]
            pub fn run<W: Word>(self, operands: &[Operands], slots: &mut [W]) {
                let Some(mask) = slots.len().checked_sub(1) else { return };
                match self {
                    $(Self::$name => {
                        for &[a, b, c, result] in operands {
                            let $a = slots[a as usize & mask];
                            let $b = slots[b as usize & mask];
                            let $c = slots[c as usize & mask];
                            let _ = ($b, $c);
                            slots[result as usize & mask] = $function;
                        }
                    })*
                }
            }
        }
    };
}

opcodes! { |a, b, c|
    Copy = a,
    And = a & b,
    AndNot = a & !b,
    Or = a | b,
    Xor = a ^ b,
    And3 = a & b & c,
    And3Not = a & b & !c,
    AndNor = a & !(b | c),
    Or3 = a | b | c,
    AndOr = a & (b | c),
    AndOrNot = a & (b | !c),
    AndNand = a & !(b & c),
    NotAndOr = !a & (b | c),
    OrAnd = a | (b & c),
    OrAndNot = a | (b & !c),
    Xor3 = a ^ b ^ c,
    XorAnd = a ^ (b & c),
    XorAndNot = a ^ (b & !c),
    XorOr = a ^ (b | c),
    AndXor = a & (b ^ c),
    AndXnor = a & !(b ^ c),
    NotAndXor = !a & (b ^ c),
    OrXor = a | (b ^ c),
    Select = (a & b) | (!a & c),
    SelectNot = (a & !b) | (!a & c),
    Majority = (a & b) | (c & (a | b)),
    MajorityNot = (a & b) | (!c & (a | b)),
}

/// An operation, and which of a truth table's inputs goes to each of its own.
type Match = (Opcode, [usize; 3]);

/// The operation that computes the truth table `table`, if there is one.
pub(super) fn find(table: u8) -> Option<Match> {
    static MATCHES: LazyLock<[Option<Match>; 256]> = LazyLock::new(|| {
        let mut matches = [None; 256];
        for &opcode in Opcode::ALL {
            for order in [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
                let [a, b, c] = order.map(|input| INPUT_TABLES[input]);
                let mut slots = [a, b, c, 0];
                opcode.run(&[[0, 1, 2, 3]], &mut slots);
                matches[usize::from(slots[3])].get_or_insert((opcode, order));
            }
        }
        matches
    });
    MATCHES[usize::from(table)]
}

/// The truth table of `table` when its inputs have the truth tables `inputs`.
pub(super) fn compose(table: u8, [a, b, c]: [u8; 3]) -> u8 {
    let select = |select: u8, one: u8, zero: u8| (select & one) | (!select & zero);
    let row = |row: u8| u8::splat(table >> row & 1 == 1);
    let pair = |first: u8| select(a, row(first + 1), row(first));
    select(c, select(b, pair(6), pair(4)), select(b, pair(2), pair(0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inverting_or_joining_inputs_never_leaves_the_list() {
        let [a, b, c] = INPUT_TABLES;
        for table in (0..=255).filter(|&table| find(table).is_some()) {
            for inputs in [[!a, b, c], [a, !b, c], [a, b, !c], [a, a, c], [0, b, c]] {
                let changed = compose(table, inputs);
                let stored = if changed & 1 == 1 { !changed } else { changed };
                assert!(stored == 0 || find(stored).is_some(), "{table:#04x} gives {stored:#04x}");
            }
        }
    }
}
