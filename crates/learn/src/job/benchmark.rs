//! One booster's problem, laid open so that another library can be given the same.

use super::Job;
use crate::loss::Loss;
use crate::models::Effort;
use crate::{Labels, Matrix, gbdt};

/// What the first of a horizon's boosters learns from, and what it forecasts.
#[non_exhaustive]
pub struct BenchmarkCase<'a> {
    /// Minutes.
    pub horizon: u32,
    pub matrix: &'a Matrix,
    pub labels: &'a Labels,
    pub train: Vec<u32>,
    /// The rows that stop it early.
    pub validation: Vec<u32>,
    /// The rows of the horizon's case, in order.
    pub test: &'a [u32],
    pub settings: gbdt::Settings,
}

impl Job {
    /// One for each horizon, under the squared loss.
    pub fn benchmark_cases(&self) -> Vec<BenchmarkCase<'_>> {
        let mut cases = Vec::new();
        for design in &self.designs {
            let effort = Effort::new(design, self.options.seed);
            cases.extend(design.live_outputs().map(|output| {
                let labels = &design.labels[output.labels];
                BenchmarkCase {
                    horizon: output.horizon,
                    matrix: &design.matrix,
                    labels,
                    train: labels.known(&design.rows_outside(0)),
                    validation: labels.known(&design.folds[0]),
                    test: &output.rows,
                    settings: effort.boosting(Loss::Squared, output.labels, 0),
                }
            }));
        }
        cases
    }
}
