//! Verilog's integer constants.

use num_bigint::BigUint;

use crate::design::cells::Parameter;
use crate::design::netlist::MAX_WIDTH;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Digit {
    Known(bool),
    X,
    Z,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Literal {
    /// Least significant first.
    pub bits: Vec<Digit>,
    pub sized: bool,
    pub signed: bool,
    /// Set for a string, whose bits are its letters'.
    pub text: Option<Box<str>>,
}

impl Literal {
    /// Reads `12`, `'hF` or `4'b10xz`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.replace(['_', ' ', '\t'], "").to_ascii_lowercase();
        let (size, value) = text.split_once('\'').map_or(("", None), |(s, v)| (s, Some(v)));
        let signed = value.is_none_or(|value| value.starts_with('s'));
        let (base, digits) =
            value.map_or(Some(("d", &*text)), |v| v.trim_start_matches('s').split_at_checked(1))?;
        if digits.len() as u64 > MAX_WIDTH {
            return None;
        }
        let mut bits = match base {
            "b" => power_of_two_digits(digits, 1)?,
            "o" => power_of_two_digits(digits, 3)?,
            "h" => power_of_two_digits(digits, 4)?,
            _ if matches!(digits, "x" | "z" | "?") => power_of_two_digits(digits, 1)?,
            _ => {
                let value = BigUint::parse_bytes(digits.as_bytes(), 10)?;
                // A signed number needs a 0 above its highest 1.
                (0..(value.bits() + u64::from(signed)).max(1))
                    .map(|bit| Digit::Known(value.bit(bit)))
                    .collect()
            }
        };
        let width = match size {
            "" => bits.len().max(32),
            _ => size.parse::<u64>().ok().filter(|width| (1..=MAX_WIDTH).contains(width))? as usize,
        };
        let padding = match *bits.last()? {
            Digit::Known(_) => Digit::Known(false),
            unknown => unknown,
        };
        bits.resize(width, padding);
        Some(Self { bits, sized: !size.is_empty(), signed, text: None })
    }

    pub fn from_integer(value: i64) -> Self {
        let width = if i32::try_from(value).is_ok() { 32 } else { 64 };
        let bits = (0..width).map(|bit| Digit::Known(value >> bit & 1 == 1)).collect();
        Self { bits, sized: false, signed: true, text: None }
    }

    pub fn unsigned(bits: Vec<Digit>) -> Self {
        Self { bits, sized: true, signed: false, text: None }
    }

    /// Cut or widened to `width` bits.
    pub fn resized(mut self, width: usize) -> Self {
        self.bits.resize(width, self.padding());
        Self { sized: true, ..self }
    }

    /// Reads bare binary digits, of any number.
    pub fn from_binary(digits: &str) -> Option<Self> {
        power_of_two_digits(digits, 1).filter(|bits| !bits.is_empty()).map(Self::unsigned)
    }

    pub fn from_text(text: &str) -> Self {
        let bits = text.bytes().rev().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1));
        let bits = bits.chain(text.is_empty().then_some(false)).map(Digit::Known).collect();
        Self { bits, sized: true, signed: false, text: Some(text.into()) }
    }

    /// An `x` is 0.
    pub fn to_parameter(&self) -> Parameter {
        let bits = self.bits.iter().map(|&bit| bit == Digit::Known(true));
        self.text
            .as_deref()
            .map_or_else(|| Parameter::Bits(bits.collect()), |text| Parameter::Text(text.into()))
    }

    /// The bit that widens this constant.
    pub fn padding(&self) -> Digit {
        match self.bits.last() {
            Some(&top) if self.signed => top,
            Some(&top @ (Digit::X | Digit::Z)) if !self.sized => top,
            _ => Digit::Known(false),
        }
    }

    pub fn integer(&self) -> Option<i64> {
        let negative = self.padding() == Digit::Known(true);
        self.bits.iter().rev().try_fold(-i64::from(negative), |value, digit| match digit {
            Digit::Known(bit) => value.checked_mul(2)?.checked_add(i64::from(*bit)),
            _ => None,
        })
    }
}

fn power_of_two_digits(digits: &str, bits_each: u32) -> Option<Vec<Digit>> {
    let mut bits = Vec::new();
    for digit in digits.chars().rev() {
        for bit in 0..bits_each {
            bits.push(match digit {
                'x' => Digit::X,
                'z' | '?' => Digit::Z,
                _ => Digit::Known(digit.to_digit(1 << bits_each)? >> bit & 1 == 1),
            });
        }
    }
    Some(bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_have_their_values_and_widths() {
        for (text, value, width) in
            [("12", 12, 32), ("8 'hF_e", 254, 8), ("3'o17", 7, 3), ("4'sb1110", -2, 4)]
        {
            let literal = Literal::parse(text).unwrap();
            assert_eq!((literal.integer(), literal.bits.len()), (Some(value), width), "{text}");
        }
        assert_eq!(Literal::parse("3'bz1").unwrap().bits, [Digit::Known(true), Digit::Z, Digit::Z]);
        for bad in ["2'b12", "0'b0", "4'h_", "9999999999'b0"] {
            assert_eq!(Literal::parse(bad), None, "{bad}");
        }
    }
}
