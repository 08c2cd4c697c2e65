//! Each model is checked against its definition, computed from the rows without a Gram matrix.

use folsom_core::models::{Fit, Lasso, LinearModel, Moments, Ols, Problem, Ridge};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{assert_near, seeded};

#[derive(Debug)]
struct Data {
    features: Vec<Vec<f64>>,
    target: Vec<f64>,
}

/// Random features and, as in the benchmark, their running means to six decimals, a copy and a constant.
fn data() -> impl Strategy<Value = Data> {
    let parts = |(rows, width): (usize, usize)| (vec(vec(0.0..1.2f64, rows), width + 1), vec(-1.0..1.0f64, width));
    (20..120usize, 1..13usize).prop_flat_map(parts).prop_map(|(mut features, weights)| {
        let mut target = features.remove(0);
        for (column, weight) in features.iter().zip(&weights) {
            target.iter_mut().zip(column).for_each(|(target, value)| *target += weight * value);
        }
        for count in 1..=weights.len() {
            let mean = |row: usize| features[..count].iter().map(|column| column[row]).sum::<f64>() / count as f64;
            features.push((0..target.len()).map(|row| (mean(row) * 1e6).round() / 1e6).collect());
        }
        features.extend([features[0].clone(), vec![1.2; target.len()]]);
        Data { features, target }
    })
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

impl Data {
    fn fit(&self, model: &dyn LinearModel) -> Fit {
        let columns: Vec<&[f64]> = self.features.iter().map(Vec::as_slice).collect();
        let rows: Vec<usize> = (0..self.target.len()).collect();
        model.fit(&Problem::new(&Moments::new(&columns, &self.target, &rows), &columns, &self.target, &rows))
    }

    /// The mean product of each standardised feature with the residual: minus the slope of `SSE / 2n`.
    fn pulls(&self, weights: &[f64]) -> Vec<f64> {
        let standardised = |column: &Vec<f64>| -> Vec<f64> {
            let centre = mean(column.iter().copied());
            let deviation = mean(column.iter().map(|value| (value - centre).powi(2))).sqrt();
            column.iter().map(|value| if deviation < 1e-12 { 0.0 } else { (value - centre) / deviation }).collect()
        };
        let columns: Vec<Vec<f64>> = self.features.iter().map(standardised).collect();
        let centre = mean(self.target.iter().copied());
        let fitted = |row: usize| columns.iter().zip(weights).map(|(column, w)| column[row] * w).sum::<f64>();
        let residuals: Vec<f64> = self.target.iter().enumerate().map(|(row, y)| y - centre - fitted(row)).collect();
        columns.iter().map(|column| mean(column.iter().zip(&residuals).map(|(x, residual)| x * residual))).collect()
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_lasso_meets_its_optimality_conditions_along_its_path(data in data()) {
        let fit = data.fit(&Lasso);
        prop_assert_eq!(fit.path.len(), 100);
        prop_assert!(fit.path[0].1.iter().all(|weight| weight.abs() < 1e-12) && fit.path[1].1.iter().any(|&w| w != 0.0));
        assert_near(fit.path[99].0 / fit.path[0].0, 1e-3, 1e-12);
        // The six decimals make features that are all but dependent, of which the solver keeps one.
        let slack = 2e-6;
        for (alpha, weights) in &fit.path {
            for (pull, &weight) in data.pulls(weights).into_iter().zip(weights) {
                let excess = if weight.abs() < 1e-12 { pull.abs() - alpha } else { (pull - alpha * weight.signum()).abs() };
                prop_assert!(excess < slack, "alpha {alpha}, weight {weight}, pull {pull}");
            }
        }
    }

    #[test]
    fn ridge_balances_its_penalty_against_the_summed_error(data in data()) {
        let fit = data.fit(&Ridge);
        for (pull, weight) in data.pulls(&fit.weights).into_iter().zip(&fit.weights) {
            assert_near(pull * data.target.len() as f64, fit.alpha.unwrap() * weight, 1e-8);
        }
    }

    #[test]
    fn ols_leaves_nothing_to_explain_and_shares_weight_between_copies(data in data()) {
        for cutoff in [1e-4, 1e-12] {
            let weights = data.fit(&Ols { cutoff }).weights;
            prop_assert!(data.pulls(&weights).iter().all(|pull| pull.abs() < 1e-6));
            let largest = weights.iter().fold(1.0, |largest, weight| weight.abs().max(largest));
            assert_near(weights[0], weights[weights.len() - 2], 1e-6 * largest);
            assert_near(weights[weights.len() - 1], 0.0, 1e-6 * largest);
        }
    }
}

#[test]
fn a_constant_target_gets_no_weights() {
    let data = Data { features: vec![(0..30).map(f64::from).collect()], target: vec![1.2; 30] };
    for model in [&Lasso as &dyn LinearModel, &Ridge, &Ols { cutoff: 1e-6 }, &Ols { cutoff: 1e-12 }] {
        assert_eq!(data.fit(model).weights, [0.0], "{}", model.name());
    }
}
