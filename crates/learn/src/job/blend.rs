//! The weighted mean of ridge, boosted trees and networks.

use folsom_core::Insight;

use super::{Estimate, Model};
use crate::Target;

/// In the order in which they are fitted.
pub(super) const MEMBERS: [Model; 3] = [Model::Ridge, Model::Gbdt, Model::Mlp];
/// Weights fitted on a few folds are noisy, so they are averaged with these.
const PRIOR: [f64; 3] = [0.0, 0.5, 0.5];
/// Weights are searched in steps of one over this.
const STEPS: usize = 20;

/// Mixes [`MEMBERS`] by their errors on the training rows that each predicted without learning from them.
pub(super) fn mix(target: &Target, members: &[(&'static str, Estimate)]) -> Estimate {
    let mut products = [[0.0f64; 3]; 3];
    for row in (0..target.values.len() as u32).filter(|&row| target.is_known(row)) {
        let (value, scale) = target.at(row);
        let errors: [f64; 3] =
            std::array::from_fn(|at| f64::from(scale * (value - members[at].1.values[row as usize])));
        if errors.iter().all(|error| error.is_finite()) {
            for (sums, first) in products.iter_mut().zip(errors) {
                sums.iter_mut().zip(errors).for_each(|(sum, second)| *sum += first * second);
            }
        }
    }
    let best = least_squares_on_simplex(&products);
    let weights: [f64; 3] = std::array::from_fn(|at| best[at].midpoint(PRIOR[at]));

    let mut values = vec![0.0; target.values.len()];
    for ((_, member), weight) in members.iter().zip(weights).filter(|(_, weight)| *weight > 0.0) {
        values.iter_mut().zip(&member.values).for_each(|(sum, value)| *sum += weight as f32 * value);
    }
    let choices =
        members.iter().zip(weights).map(|((name, _), weight)| (format!("weight of {name}"), weight)).collect();
    Estimate { values, insight: Insight { choices, ..Insight::default() } }
}

/// The weights, not negative and summing to 1, with the least squared error, given the errors' summed `products`.
fn least_squares_on_simplex(products: &[[f64; 3]; 3]) -> [f64; 3] {
    let error =
        |weights: &[f64; 3]| (0..9).map(|at| weights[at / 3] * weights[at % 3] * products[at / 3][at % 3]).sum::<f64>();
    let grid =
        (0..=STEPS).flat_map(|a| (0..=STEPS - a).map(move |b| [a, b, STEPS - a - b].map(|n| n as f64 / STEPS as f64)));
    grid.fold(PRIOR, |best, next| if error(&next) < error(&best) { next } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_errors_are_weighted_by_their_precision() {
        let products = [[2.0, 0.0, 0.0], [0.0, 4.0, 0.0], [0.0, 0.0, 4.0]];
        assert_eq!(least_squares_on_simplex(&products), [0.5, 0.25, 0.25]);
    }
}
