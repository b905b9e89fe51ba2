//! The body of a frame of outcomes: two bits for each fault, and then a check of those faults.

use crate::results::record::OUTCOME_BITS;

pub(crate) const CHECK_BITS: u32 = u16::BITS;
/// x^16 + x^14 + x^13 + x^11 + 1, for a register that shifts right.
pub(crate) const CHECK_POLYNOMIAL: u16 = 0xb400;

const IN_A_BYTE: u64 = (u8::BITS / OUTCOME_BITS) as u64;
/// What the first and the last byte have in the places of faults that are not the frame's.
const NO_FAULT: u8 = 3;

/// The outcome fields of the faults from number `first` on, and their check.
pub(super) fn unpack(first: u64, body: &[u8]) -> Option<(Vec<u8>, u16)> {
    let (packed, check) = body.split_last_chunk()?;
    let places = |&byte: &u8| (0..u8::BITS).step_by(2).map(move |shift| byte >> shift & NO_FAULT);
    let skipped = (first % IN_A_BYTE) as usize;
    let mut values: Vec<_> = packed.iter().flat_map(places).skip(skipped).collect();
    while values.pop_if(|value| *value == NO_FAULT).is_some() {}
    (!values.is_empty()).then(|| (values, u16::from_le_bytes(*check)))
}

/// The check of the faults that have these words.
pub(super) fn check(words: impl Iterator<Item = u128>) -> u16 {
    words.fold(0, |check, word| {
        let parts =
            (0..u128::BITS).step_by(CHECK_BITS as usize).map(|shift| (word >> shift) as u16);
        parts.fold(check >> 1 ^ ((check & 1) * CHECK_POLYNOMIAL), |sum, part| sum ^ part)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worked example of `docs/protocol.md`.
    #[test]
    fn outcomes_are_as_documented() {
        let (values, sent) = unpack(258, &[0x6f, 0xfc, 0x46, 0xa6]).unwrap();
        assert_eq!(values, [2, 1, 0]);
        assert_eq!(check([300 << 6 | 20, 7 << 6 | 3, 1 << 6 | 34].into_iter()), sent);
        assert_eq!(unpack(0, &[0xff, 0, 0]), None);
    }
}
