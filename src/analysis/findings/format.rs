//! Numbers for people.

use indicatif::HumanCount;

use crate::analysis::quantity::{DAY, HOUR, YEAR};
use crate::results::estimate::Interval;

/// Stands for a value that there is none of.
pub(crate) const NONE: &str = "–";

/// Four figures, without an exponent where that reads well.
pub(crate) fn number(value: f64) -> String {
    debug_assert!(!value.is_nan());
    match value.abs() {
        0.0 => "0".to_owned(),
        f64::INFINITY => "unbounded".to_owned(),
        size @ 0.001..99_999.5 => {
            let decimals = (3 - size.log10().floor() as i32).max(0) as usize;
            let text = format!("{value:.decimals$}");
            if decimals == 0 {
                text
            } else {
                text.trim_end_matches('0').trim_end_matches('.').into()
            }
        }
        _ => format!("{value:.3e}").replace(".000e", "e"),
    }
}

pub(crate) fn optional(value: Option<f64>) -> String {
    value.map_or(NONE.to_owned(), number)
}

pub(crate) fn count(count: u64) -> String {
    HumanCount(count).to_string()
}

/// Never rounds a little to nothing, or nearly all to all.
pub(crate) fn percent(share: f64) -> String {
    debug_assert!(!share.is_nan());
    match 100.0 * share {
        0.0 => "0%".to_owned(),
        small if small.abs() < 0.001 => format!("{small:.1e}%"),
        small if small.abs() < 0.1 => format!("{small:.4}%"),
        nearly if nearly > 99.99 && nearly < 100.0 - 1e-9 => "99.99%".to_owned(),
        percent => format!("{percent:.2}%"),
    }
}

/// A confidence level.
pub(crate) fn level(confidence: f64) -> String {
    format!("{}%", format!("{:.4}", 100.0 * confidence).trim_end_matches('0').trim_end_matches('.'))
}

/// The heading of a column of intervals.
pub(crate) fn interval(confidence: f64) -> String {
    format!("{} interval", level(confidence))
}

/// The name and the size of a unit that suits `seconds`.
pub(crate) fn time_unit(seconds: f64) -> (&'static str, f64) {
    match seconds {
        0.0 => ("s", 1.0),
        ..0.9999e-9 => ("ps", 1e-12),
        ..0.9999e-6 => ("ns", 1e-9),
        ..0.9999e-3 => ("µs", 1e-6),
        ..0.9999 => ("ms", 1e-3),
        ..HOUR => ("s", 1.0),
        _ if seconds < 1000.5 * HOUR => ("h", HOUR),
        _ if seconds < 2.0 * YEAR => ("days", DAY),
        _ => ("years", YEAR),
    }
}

pub(crate) fn time(seconds: f64) -> String {
    let (unit, size) = time_unit(seconds);
    if seconds.is_finite() { format!("{} {unit}", number(seconds / size)) } else { number(seconds) }
}

/// An interval's ends, or nothing for an exact value.
pub(crate) fn limits(interval: Interval, show: impl Fn(f64) -> String) -> String {
    match interval {
        _ if interval.is_exact() => NONE.to_owned(),
        Interval { high: f64::INFINITY, low, .. } => format!("{} or more", show(low)),
        Interval { low, high, .. } => format!("{} to {}", show(low), show(high)),
    }
}

/// An estimate and its limits, as two cells of a table.
pub(crate) fn with_limits(interval: Interval, show: impl Fn(f64) -> String) -> [String; 2] {
    [show(interval.estimate), limits(interval, show)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_figures() {
        let shown = [0.09759, 116.94, 100.0, 3338.7, -336.61, 2.635e-4, 1e9, 181_682.0].map(number);
        assert_eq!(
            shown,
            ["0.09759", "116.9", "100", "3339", "-336.6", "2.635e-4", "1e9", "1.817e5"]
        );
        assert_eq!([1e-9, 0.999_999, 1.0].map(percent), ["1.0e-7%", "99.99%", "100.00%"]);
    }
}
