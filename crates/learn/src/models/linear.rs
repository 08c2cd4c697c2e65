//! What the linear models share: weighted least squares on standardised features, by the core's solvers.

use folsom_core::models::{FOLDS, Fit, Moments, Normal, Plane, Problem};
use serde::{Deserialize, Serialize};

use super::Effort;
use crate::scale::Scaling;
use crate::{Fitted, Labels, NewRows, Prediction, Shape, Standardised, Trained, Training};

/// Solves a fold's equations with the penalty that was chosen for all rows.
type FoldSolver = fn(&Normal, f64) -> Vec<f64>;

/// One plane for each set of labels.
#[derive(Serialize, Deserialize)]
pub(super) struct Planes {
    scaling: Scaling,
    planes: Vec<Plane>,
}

/// One set of labels as the core's solvers take it.
struct Observations {
    values: Vec<f64>,
    /// The known rows fold by fold. In this order the core's contiguous folds are ours, but for a few rows at their
    /// edges.
    rows: Vec<usize>,
}

impl Planes {
    /// With a `fold_solver`, the model can be a member of a blend.
    pub fn fit(training: &Training, solve: impl Fn(&Problem) -> Fit, fold_solver: Option<FoldSolver>) -> Trained<Self> {
        let inputs = training.scaling().apply(training.features());
        let moments_of = |labels: &Labels| Observations::of(training, labels).moments(labels, &inputs);
        let moments = training.moments.get_or_init(|| training.labels().map(moments_of).collect());
        let held_out_folds = if training.is_for_mixing { Effort::of(training).boosters } else { 0 };

        let mut planes = Vec::new();
        let mut reports = Vec::new();
        for (labels, moments) in training.labels().zip(moments) {
            let Observations { values, rows } = Observations::of(training, labels);
            let problem = Problem::without_features(moments, inputs.columns(), &values, &rows);
            let fit = solve(&problem);
            let mut report = training.blank_report();
            if let (Some(solve_fold), Some(alpha)) = (fold_solver, fit.alpha) {
                for (number, fold) in problem.folds.iter().enumerate().take(held_out_folds) {
                    let held_out = &rows[number * rows.len() / FOLDS..(number + 1) * rows.len() / FOLDS];
                    let plane = problem.plane(&solve_fold(&fold.train, alpha));
                    let mut features = vec![0.0; inputs.columns()];
                    for &row in held_out {
                        inputs.write(row as u32, &mut features);
                        report.out_of_fold[row] = value_at(&plane, &features);
                    }
                }
            }
            planes.push(problem.plane(&fit.weights));
            report.insight = fit.into_insight(training.feature_names().iter().cloned());
            reports.push(report);
        }
        Trained { fitted: Self { scaling: training.scaling().clone(), planes }, reports }
    }
}

impl Fitted for Planes {
    fn predict(&self, rows: &NewRows) -> Vec<Prediction> {
        let inputs = self.scaling.apply(rows.matrix);
        let mut features = vec![0.0; inputs.columns()];
        let mut predictions = vec![Prediction::default(); self.planes.len()];
        for &row in rows.rows {
            inputs.write(row, &mut features);
            for (prediction, plane) in predictions.iter_mut().zip(&self.planes) {
                prediction.values.push(value_at(plane, &features));
            }
        }
        predictions
    }

    fn is_sound(&self, shape: Shape) -> bool {
        self.scaling.has_width(shape.features) && self.planes.iter().all(|plane| plane.slopes.len() == shape.features)
    }
}

impl Observations {
    fn of(training: &Training, labels: &Labels) -> Self {
        let known = labels.known(&training.design.folds.concat());
        Self {
            values: labels.values[..training.span()].iter().map(|&value| value.into()).collect(),
            rows: known.into_iter().map(|row| row as usize).collect(),
        }
    }

    /// The weights are the labels' scales squared, brought to a mean of 1.
    fn moments(&self, labels: &Labels, inputs: &Standardised) -> Moments {
        let squares: f64 = self.rows.iter().map(|&row| f64::from(labels.scales[row]).powi(2)).sum();
        let unit = (self.rows.len() as f64 / squares).sqrt();
        let scales: Vec<f64> =
            labels.scales[..self.values.len()].iter().map(|&scale| f64::from(scale) * unit).collect();
        let write_row = |row: usize, out: &mut [f32]| inputs.write(row as u32, out);
        Moments::weighted_by_row(inputs.columns(), &write_row, &self.values, &scales, &self.rows)
    }
}

/// Not inlined: a browser optimises a function between its calls, never during one.
#[inline(never)]
fn value_at(plane: &Plane, features: &[f32]) -> f32 {
    let terms = features.iter().zip(&plane.slopes).map(|(&value, slope)| slope * f64::from(value));
    terms.fold(plane.intercept, |sum, term| sum + term) as f32
}
