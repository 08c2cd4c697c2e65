//! Student's t distribution, for whole degrees of freedom.

use std::f64::consts::FRAC_2_PI;

/// The chance of a value further from zero than `t`, by the finite series in the angle `atan(t / sqrt(freedom))`.
pub fn two_sided_p(t: f64, freedom: usize) -> f64 {
    let angle = (t.abs() / (freedom as f64).sqrt()).atan();
    let (sin, cos) = angle.sin_cos();
    let odd = freedom % 2;
    let (mut term, mut sum) = (if odd == 1 { cos } else { 1.0 }, 0.0);
    for power in (odd..freedom.saturating_sub(1)).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    (1.0 - if odd == 1 { FRAC_2_PI * (angle + sin * sum) } else { sin * sum }).clamp(0.0, 1.0)
}

/// The `t` whose [`two_sided_p`] is `p`, by bisection.
pub fn critical(p: f64, freedom: usize) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if two_sided_p(middle, freedom) > p { (middle, high) } else { (low, middle) }
    };
    (0..40).fold((0.0, 1000.0), halve).1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_match_the_tables() {
        for (freedom, expected) in [(1, 12.706), (2, 4.303), (5, 2.571), (30, 2.042), (365, 1.966)] {
            assert!((critical(0.05, freedom) - expected).abs() < 1e-3, "{freedom}");
        }
    }
}
