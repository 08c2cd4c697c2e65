//! The correction for testing several forecasts against one reference.

/// Holm's (1979) adjusted p-values, in the order given. Calling those under 0.05 clear errs in at most one table in
/// twenty, however many tests it holds. A NaN is no test, and stays NaN.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).filter(|&at| !p_values[at].is_nan()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut adjusted = p_values.to_vec();
    let mut highest: f64 = 0.0;
    for (rank, &at) in order.iter().enumerate() {
        highest = highest.max(((order.len() - rank) as f64 * p_values[at]).min(1.0));
        adjusted[at] = highest;
    }
    adjusted
}

#[test]
fn the_smallest_is_multiplied_most_and_the_order_is_kept() {
    let adjusted = holm(&[0.04, f64::NAN, 0.01, 0.03, 0.6]);
    assert!(adjusted[1].is_nan());
    assert_eq!([adjusted[0], adjusted[2], adjusted[3], adjusted[4]], [0.09, 0.04, 0.09, 0.6]);
}
