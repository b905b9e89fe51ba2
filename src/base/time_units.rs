//! Units of time and frequency, as any input may write them.

/// In a second.
pub(crate) const FEMTOSECONDS: f64 = 1e15;

/// A number above 0, and whether it had a unit and so is in seconds.
pub(crate) fn seconds_or_ratio(text: &str) -> Option<(f64, bool)> {
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let (value, unit): (f64, _) = (number.trim().parse().ok()?, &text[number.len()..]);
    let period = match unit {
        "" => value,
        "hz" => 1.0 / value,
        "khz" => 1e-3 / value,
        "mhz" => 1e-6 / value,
        "ghz" => 1e-9 / value,
        _ => value * femtoseconds_in(unit)? / FEMTOSECONDS,
    };
    (period.is_normal() && period > 0.0).then_some((period, !unit.is_empty()))
}

/// The length of a unit of time, such as `ns`.
pub(crate) fn femtoseconds_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "s" => Some(FEMTOSECONDS),
        "ms" => Some(1e12),
        "us" | "µs" | "μs" => Some(1e9),
        "ns" => Some(1e6),
        "ps" => Some(1e3),
        "fs" => Some(1.0),
        _ => None,
    }
}
