//! The parameters of one instance of a cell, however its format writes them.

use crate::base::diagnostic::{Result, error};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Parameter {
    /// Least significant first.
    Bits(Vec<bool>),
    Text(String),
}

/// If two parameters have one name, the later counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Parameters(pub Vec<(String, Parameter)>);

impl Parameters {
    fn get(&self, name: &str) -> Option<&Parameter> {
        self.0.iter().rfind(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Its bits, of which there are none if it is not given.
    pub fn bits(&self, name: &str) -> Result<Vec<bool>> {
        let text = match self.get(name) {
            None => return Ok(Vec::new()),
            Some(Parameter::Bits(bits)) => return Ok(bits.clone()),
            Some(Parameter::Text(text)) => text.trim().to_ascii_lowercase().replace('_', ""),
        };
        // Lattice writes 0x and 0b. Older EDIF writes bare hexadecimal, which can start with 0b too.
        let (digits, radix) = match (text.as_str(), text.split_at_checked(2)) {
            ("true", _) => ("1", 2),
            ("false", _) => ("0", 2),
            (_, Some(("0x", digits))) => (digits, 16),
            (_, Some(("0b", digits))) if digits.len() > 2 && digits.len().is_power_of_two() => {
                (digits, 2)
            }
            (digits, _) => (digits, 16),
        };
        let value =
            num_bigint::BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| {
                error!("the parameter `{name}` is `{text}`, which is not a number")
                    .help("write it like 16'hA5F0")
            })?;
        Ok((0..value.bits().max(1)).map(|bit| value.bit(bit)).collect())
    }

    pub fn bit(&self, name: &str, index: usize) -> Result<bool> {
        Ok(self.bits(name)?.get(index) == Some(&true))
    }

    /// Its low 32 bits, or `default`.
    pub fn number(&self, name: &str, default: usize) -> Result<usize> {
        if let Some(Parameter::Text(text)) = self.get(name)
            && let Ok(decimal) = text.trim().parse::<u32>()
        {
            return Ok(decimal as usize);
        }
        let bits = self.bits(name)?;
        let number =
            bits.iter().take(32).rev().fold(0, |number, &bit| number << 1 | usize::from(bit));
        Ok(if bits.is_empty() { default } else { number })
    }

    /// Its text in capitals, or `default`. Verilog keeps a string as bits, eight to a letter.
    pub fn text(&self, name: &str, default: &str) -> String {
        match self.get(name) {
            None => default.to_owned(),
            Some(Parameter::Text(text)) => text.trim().to_ascii_uppercase(),
            Some(Parameter::Bits(bits)) if !bits.iter().skip(1).any(|&bit| bit) => {
                u8::from(bits.first() == Some(&true)).to_string()
            }
            Some(Parameter::Bits(bits)) => {
                let byte = |bits: &[bool]| {
                    bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit))
                };
                let letters = bits.chunks(8).rev().map(byte).filter(|&byte| byte != 0);
                letters.map(|byte| char::from(byte.to_ascii_uppercase())).collect()
            }
        }
    }

    /// Xilinx cells can invert any input, by a parameter that is named after it.
    pub fn inverts(&self, pin: &str, bit: usize) -> Result<bool> {
        self.bit(&format!("IS_{pin}_INVERTED"), bit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tools_spelling_gives_the_same_bits() {
        for text in ["0x0B01", "0b0000101100000001", "0B01"] {
            let parameters = Parameters(vec![("init".into(), Parameter::Text(text.into()))]);
            assert_eq!(parameters.number("INIT", 0).unwrap(), 0x0b01, "{text}");
        }
    }
}
