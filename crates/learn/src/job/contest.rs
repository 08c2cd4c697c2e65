//! One booster's problem, laid open so that another library can be given the same.

use super::Job;
use super::committee::Effort;
use crate::loss::Loss;
use crate::{Matrix, Target, gbdt};

/// What the first of a horizon's boosters learns from, and what it forecasts.
pub struct Contest<'a> {
    /// Minutes.
    pub horizon: u32,
    pub matrix: &'a Matrix,
    pub target: &'a Target,
    pub train: Vec<u32>,
    /// The rows that stop it early.
    pub validation: Vec<u32>,
    /// The rows of the horizon's case, in order.
    pub test: &'a [u32],
    pub settings: gbdt::Settings,
}

impl Job {
    /// One for each horizon, under the squared loss.
    pub fn contests(&self) -> Vec<Contest<'_>> {
        let outputs = self.tasks.iter().flat_map(|task| task.live_outputs().map(move |output| (task, output)));
        let contests = outputs.map(|(task, output)| {
            let target = &task.targets[output.target];
            Contest {
                horizon: output.horizon,
                matrix: &task.matrix,
                target,
                train: target.known(&task.rows_outside(0)),
                validation: target.known(&task.folds[0]),
                test: &output.rows,
                settings: Effort::of(task, self.options.seed).boosting(Loss::Squared, output.target, 0),
            }
        });
        contests.collect()
    }
}
