//! Weighted least squares, ridge and lasso, on the core's solvers.

use folsom_core::models::{Fit, Lasso, LinearModel, Moments, Ols, Problem, ridge_weights};

use super::run::Goal;
use super::{Estimate, FOLDS, Model, Task};
use crate::Standardised;

/// Ridge penalties to try, for each row. Wider than the paper's, which hardly touch a hundred features.
const PENALTIES: [f64; 7] = [1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0];

pub(super) struct Linear<'a> {
    task: &'a Task,
    columns: Vec<Vec<f64>>,
    ols: Ols,
    /// How many folds ridge also predicts from the others.
    held_out: usize,
}

impl<'a> Linear<'a> {
    pub fn new(task: &'a Task, inputs: &Standardised, ols_cutoff: f64, held_out: usize) -> Self {
        let mut columns: Vec<Vec<f64>> =
            (0..inputs.columns()).map(|_| Vec::with_capacity(task.matrix.rows())).collect();
        let mut values = vec![0.0; inputs.columns()];
        for row in 0..task.matrix.rows() as u32 {
            inputs.write(row, &mut values);
            columns.iter_mut().zip(&values).for_each(|(column, &value)| column.push(value.into()));
        }
        // The core resolves smaller cut-offs from the rows, without their weights.
        Self { task, columns, ols: Ols { cutoff: ols_cutoff.max(1e-6) }, held_out }
    }

    pub fn fit(&self, goal: &Goal, models: &[Model]) -> Vec<Estimate> {
        let target = &self.task.targets[goal.target];
        // In this order the core's contiguous folds are ours, but for a few rows at their edges.
        let known = target.known(&self.task.folds.concat());
        let squares: f64 = known.iter().map(|&row| f64::from(target.at(row).1).powi(2)).sum();
        let unit = (known.len() as f64 / squares).sqrt();
        let scales: Vec<f64> = target.scales.iter().map(|&scale| f64::from(scale) * unit).collect();
        let values: Vec<f64> = target.values.iter().map(|&value| value.into()).collect();
        let indices = |rows: &[u32]| rows.iter().map(|&row| row as usize).collect::<Vec<_>>();
        let (rows, columns) = (indices(&known), self.columns.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let problem = Problem::new(&Moments::weighted(&columns, &values, &scales, &rows), &columns, &values, &rows);
        let predict =
            |weights: &[f64], rows: &[u32]| problem.predict(weights, &indices(rows)).into_iter().map(|v| v as f32);

        let estimate = |model: &Model| {
            let fit = match model {
                Model::Ols => self.ols.fit(&problem),
                Model::Lasso => Lasso.fit(&problem),
                _ => ridge(&problem),
            };
            let mut estimate = Estimate::empty(self.task);
            estimate.set(&goal.rows, predict(&fit.weights, &goal.rows));
            if let (Model::Ridge, Some(alpha)) = (model, fit.alpha) {
                for (index, fold) in problem.folds.iter().enumerate().take(self.held_out) {
                    let rows = &known[index * known.len() / FOLDS..(index + 1) * known.len() / FOLDS];
                    estimate.set(rows, predict(&ridge_weights(&fold.train, alpha), rows));
                }
            }
            estimate.insight = fit.into_insight(self.task.names.iter().cloned());
            estimate
        };
        models.iter().map(estimate).collect()
    }
}

/// Minimises the weighted squared error plus `alpha * |w|²`, with the alpha of least held-out error.
fn ridge(problem: &Problem) -> Fit {
    let error = |alpha: f64| -> f64 {
        problem.folds.iter().map(|fold| fold.squared_error(&ridge_weights(&fold.train, alpha))).sum()
    };
    let tried = PENALTIES.map(|penalty| penalty * problem.whole.rows).map(|alpha| (error(alpha), alpha));
    let (_, alpha) = tried.into_iter().fold(tried[0], |best, next| if next.0 < best.0 { next } else { best });
    Fit { weights: ridge_weights(&problem.whole, alpha), alpha: Some(alpha), path: Vec::new() }
}
