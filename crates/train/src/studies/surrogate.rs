//! A Gaussian process over the unit cube, which says where a search should look next.

use std::f64::consts::{SQRT_2, TAU};

/// The distance over which the loss is taken to vary, and the share of its variance that is noise. Thirty trials are
/// too few to fit them.
const LENGTH: f64 = 0.7;
const NOISE: f64 = 0.05;

pub(super) struct Surrogate<'a> {
    points: &'a [Vec<f64>],
    /// The rows of the covariance's Cholesky factor.
    factor: Vec<Vec<f64>>,
    /// The standardised losses, through the factor's inverse.
    whitened: Vec<f64>,
    least: f64,
}

/// Matérn's, of order 5/2.
fn covariance(one: &[f64], other: &[f64]) -> f64 {
    let distance = (5.0 * one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>()).sqrt() / LENGTH;
    (1.0 + distance + distance * distance / 3.0) * libm::exp(-distance)
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// By forward substitution.
fn solve(factor: &[Vec<f64>], values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut solution = Vec::new();
    for (row, value) in factor.iter().zip(values) {
        solution.push((value - dot(row, &solution)) / row[solution.len()]);
    }
    solution
}

impl<'a> Surrogate<'a> {
    /// `losses` are finite, one for each of the `points`.
    pub fn fit(points: &'a [Vec<f64>], losses: &[f64]) -> Self {
        let mean = folsom_verify::mean(losses.iter().copied());
        let deviation = folsom_verify::mean(losses.iter().map(|loss| (loss - mean).powi(2))).sqrt().max(1e-12);
        let standardised = || losses.iter().map(|loss| (loss - mean) / deviation);
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for point in points {
            let mut row = solve(&factor, points.iter().map(|other| covariance(point, other)));
            row.push((1.0 + NOISE - dot(&row, &row)).sqrt());
            factor.push(row);
        }
        Self {
            points,
            whitened: solve(&factor, standardised()),
            factor,
            least: standardised().fold(f64::INFINITY, f64::min),
        }
    }

    /// By how much a trial at `point` is expected to beat the best so far.
    pub fn expected_improvement(&self, point: &[f64]) -> f64 {
        let nearness = solve(&self.factor, self.points.iter().map(|other| covariance(point, other)));
        let gain = self.least - dot(&nearness, &self.whitened);
        let deviation = (1.0 - dot(&nearness, &nearness)).max(1e-12).sqrt();
        let score = gain / deviation;
        gain * libm::erfc(-score / SQRT_2) / 2.0 + deviation * libm::exp(-score * score / 2.0) / TAU.sqrt()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_points_between_the_two_best_of_a_bowl() {
        let points: Vec<Vec<f64>> = [0.0, 0.2, 0.45, 0.75, 1.0].map(|x| vec![x]).into();
        let losses: Vec<f64> = points.iter().map(|point| (point[0] - 0.6f64).powi(2)).collect();
        let surrogate = super::Surrogate::fit(&points, &losses);
        let gain = |at: &i32| surrogate.expected_improvement(&[f64::from(*at) / 100.0]);
        let best = (0..=100).max_by(|one, other| gain(one).total_cmp(&gain(other))).unwrap();
        assert!((50..=70).contains(&best), "{best}");
    }
}
