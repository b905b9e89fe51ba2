//! Numbers for people to read.

pub fn percent(share: f64) -> String {
    if share > 0.0 && share < 5e-5 { "<0.01%".to_owned() } else { format!("{:.2}%", 100.0 * share) }
}

/// About six figures, without an exponent where that reads well.
pub fn number(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        0.01..10.0 => format!("{value:.6}"),
        10.0..100_000.0 => format!("{value:.2}"),
        _ => format!("{value:.4e}"),
    }
}
