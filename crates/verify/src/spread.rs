//! The spread of a sample.

use crate::measures::sorted;

/// The 5th, 25th, 50th, 75th and 95th percentiles.
pub fn box_plot(values: &[f32]) -> [f64; 5] {
    let sorted: Vec<f64> = sorted(values).into_iter().map(f64::from).collect();
    [0.05, 0.25, 0.5, 0.75, 0.95].map(|level| percentile(&sorted, level))
}

/// Interpolates linearly between ranks, as NumPy does.
pub(crate) fn percentile(sorted: &[f64], level: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let rank = level * last as f64;
    let (below, above) = (sorted[rank as usize], sorted[rank.ceil() as usize]);
    below + rank.fract() * (above - below)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_lie_between_ranks() {
        assert_eq!(box_plot(&[40.0, 0.0, 20.0]).map(f64::round), [2.0, 10.0, 20.0, 30.0, 38.0]);
        assert!(box_plot(&[])[2].is_nan());
    }
}
