//! A user's names, made harmless in Verilog.

use std::collections::HashSet;

/// Some tools refuse longer identifiers.
const MAX_LENGTH: usize = 120;

/// Hands out identifiers that resemble the names they stand for, and are all different.
#[derive(Default)]
pub(super) struct Identifiers(HashSet<String>);

impl Identifiers {
    /// `prefix` keeps the result from being a keyword, or one of the harness's own names.
    pub fn fresh(&mut self, prefix: &str, name: &str) -> String {
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let joined = words.collect::<Vec<_>>().join("_");
        let mut identifier =
            format!("{prefix}_{}", &joined[joined.len().saturating_sub(MAX_LENGTH)..]);
        // No name yields two underscores in a row, so this is taken by nothing else.
        if self.0.contains(&identifier) {
            identifier += &format!("__{}", self.0.len());
        }
        self.0.insert(identifier.clone());
        identifier
    }
}

/// `name` in quotes, for a comment that it can neither end nor turn into a directive.
pub(super) fn quoted(name: &str) -> String {
    let safe = |c: char| if c.is_ascii_graphic() && !"\\`\"*".contains(c) { c } else { '?' };
    format!("\"{}\"", name.chars().map(safe).collect::<String>())
}

/// The digits of the number whose bits these are, from the least significant.
pub(super) fn hexadecimal(bits: &[bool]) -> String {
    let digit = |bits: &[bool]| bits.iter().rev().fold(0, |n, &bit| n << 1 | u32::from(bit));
    bits.chunks(4).rev().filter_map(|bits| char::from_digit(digit(bits), 16)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_look_alike_stay_apart() {
        let mut identifiers = Identifiers::default();
        let fresh =
            ["u/q[3]", "u_q_3", "u.q__3", "u_q_3__1"].map(|name| identifiers.fresh("n", name));
        assert_eq!(fresh, ["n_u_q_3", "n_u_q_3__1", "n_u_q_3__2", "n_u_q_3_1"]);
    }
}
