//! Weights as whole ranges of a PRNG's values.

/// The most values that the ranges may cover together.
pub(crate) const MAX_TOTAL: u64 = 1 << 40;
/// The smallest weight's range where no smaller one is exact. It rounds by 8 in a million or less.
const FINEST: u32 = 1 << 16;

/// The narrowest ranges in proportion to `weights`. Only a weight of 0 gets an empty one.
pub(crate) fn from_weights(weights: &[f64]) -> Vec<u64> {
    from_counted_weights(&weights.iter().map(|&weight| (weight, 1)).collect::<Vec<_>>())
}

/// The same where so many sites have each weight. Each of them gets the range that is returned.
pub(crate) fn from_counted_weights(weights: &[(f64, u32)]) -> Vec<u64> {
    let mut distinct: Vec<f64> =
        weights.iter().map(|own| own.0).filter(|&weight| weight > 0.0).collect();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let Some(&smallest) = distinct.first() else { return vec![0; weights.len()] };
    let is_exact = |range: &u32| {
        let mut scaled = distinct.iter().map(|weight| weight / smallest * f64::from(*range));
        scaled.all(|range| (range - range.round()).abs() <= 1e-13 * range)
    };
    let smallest_range = (1..FINEST).find(is_exact).unwrap_or(FINEST);
    // Leaves room for every range to round up.
    let room = (MAX_TOTAL - weights.iter().map(|own| u64::from(own.1)).sum::<u64>()) as f64;
    let total = total(weights.iter().copied());
    let range_of = |weight: f64| match total / smallest * f64::from(smallest_range) <= room {
        true => weight / smallest * f64::from(smallest_range),
        false => weight / total * room,
    };
    weights
        .iter()
        .map(|&(weight, _)| (range_of(weight).round() as u64).max((weight > 0.0).into()))
        .collect()
}

/// The sum of weights, each of which so many sites have. They are added one by one, so that the
/// rounding does not depend on how sites are grouped.
pub(crate) fn total(weights: impl Iterator<Item = (f64, u32)>) -> f64 {
    weights.flat_map(|(weight, count)| std::iter::repeat_n(weight, count as usize)).sum()
}

/// Where each of these ranges ends, when they are laid end to end.
pub(crate) fn ends(ranges: impl IntoIterator<Item = u64>) -> Vec<u64> {
    let add = |end: &mut u64, range| {
        *end += range;
        Some(*end)
    };
    ranges.into_iter().scan(0, add).collect()
}

/// How far any site's share of the ranges is from its share of the weights, relative to the latter.
pub(crate) fn largest_rounding_error(
    sites: impl Iterator<Item = (f64, u64)>,
    (total_weight, total_range): (f64, u64),
) -> f64 {
    let total_range = total_range as f64;
    let error =
        |(weight, range): (f64, u64)| range as f64 / total_range / (weight / total_weight) - 1.0;
    let largest =
        sites.filter(|(weight, _)| *weight > 0.0).map(error).map(f64::abs).fold(0.0, f64::max);
    // Anything smaller is the arithmetic's own error.
    if largest < 1e-10 { 0.0 } else { largest.min(f64::MAX) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(weights: &[f64]) -> f64 {
        let ranges = from_weights(weights);
        let totals = (weights.iter().sum(), ranges.iter().sum());
        largest_rounding_error(weights.iter().copied().zip(ranges), totals)
    }

    #[test]
    fn decimal_weights_get_exact_and_narrow_ranges() {
        assert_eq!(from_weights(&[0.3; 3]), [1, 1, 1]);
        assert_eq!(from_weights(&[0.022, 0.018, 0.0, 0.037]), [22, 18, 0, 37]);
        assert_eq!(error(&[0.022, 0.018, 0.0, 0.037]), 0.0);
    }

    #[test]
    fn other_weights_round_by_little() {
        let error = error(&[1.0, std::f64::consts::PI, std::f64::consts::E]);
        assert!(error > 0.0 && error < 8e-6, "{error}");
    }

    #[test]
    fn no_weight_is_too_small_for_a_range() {
        let weights = [1e-300, 1.0, 1e10];
        let ranges = from_weights(&weights);
        assert_eq!(ranges[0], 1);
        assert!(ranges.iter().sum::<u64>() <= MAX_TOTAL);
        assert!(error(&weights) > 1.0);
    }
}
