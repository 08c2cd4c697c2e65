//! Ridge regression on thousands of features, cross-validated, with the penalty chosen inside the training folds.
//!
//! It minimises `Σ wᵢ (yᵢ - b - β·zᵢ)² / Σ wᵢ + α |β|²`, where `z` is the features standardised over the training rows.

mod lanczos;
mod moments;

use std::collections::HashMap;

use moments::Moments;

use crate::folds::Folds;
use crate::vectors::dot;

/// The penalties tried: 0.001 to 100, in half decades.
const PENALTIES: [f64; 11] = [1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0];

/// A linear function of the features.
#[derive(Clone, Debug, PartialEq)]
pub struct Head {
    pub weights: Vec<f32>,
    pub bias: f32,
    pub penalty: f64,
}

impl Head {
    /// The value for one row of features.
    pub fn apply(&self, features: &[f32]) -> f64 {
        f64::from(dot(&self.weights, features) + self.bias)
    }
}

/// Rows to learn from. Those whose target or weight is not finite are only predicted.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    /// Row after row.
    pub features: &'a [f32],
    pub width: usize,
    pub targets: &'a [f64],
    pub weights: &'a [f64],
}

/// What cross-validation gives.
pub struct Fitted {
    /// For each row, from a head that never saw its fold.
    pub predictions: Vec<f64>,
    /// Fitted on all the rows.
    pub head: Head,
}

impl Problem<'_> {
    fn row(&self, row: usize) -> &[f32] {
        &self.features[row * self.width..][..self.width]
    }

    /// `None` if some block has no row to learn from.
    pub fn cross_validate(&self, folds: &Folds) -> Option<Fitted> {
        Some(self.search(folds)?.fitted(folds))
    }

    /// [`Self::cross_validate`], and what a second model can be cross-validated on: for each fold, a prediction for
    /// every row from a head that saw neither that fold nor the row's own block.
    pub(crate) fn cross_validate_nested(&self, folds: &Folds) -> Option<(Fitted, Vec<Vec<f64>>)> {
        let mut search = self.search(folds)?;
        let of_fold = |fold: usize| {
            let left_out = folds.blocks_of(fold);
            let best = search.best_penalty(left_out);
            let predict = |(row, block): (usize, &Option<usize>)| {
                search.path(left_out | block.map_or(0, |block| 1 << block))[best].apply(self.row(row))
            };
            folds.block_of.iter().enumerate().map(predict).collect()
        };
        let nested = (0..folds.count).map(of_fold).collect();
        Some((search.fitted(folds), nested))
    }

    fn search(&self, folds: &Folds) -> Option<Search<'_>> {
        let mut rows = vec![Vec::new(); folds.blocks];
        for (row, block) in folds.block_of.iter().enumerate() {
            let is_usable = (self.targets[row] * self.weights[row]).is_finite() && self.weights[row] > 0.0;
            if let Some(block) = block.filter(|_| is_usable && self.row(row).iter().all(|value| value.is_finite())) {
                rows[block].push(row);
            }
        }
        if rows.iter().any(Vec::is_empty) {
            return None;
        }
        Some(Search { problem: self, moments: Moments::new(self, &rows), rows, paths: HashMap::new() })
    }
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    moments: Moments,
    /// Of each block.
    rows: Vec<Vec<usize>>,
    /// A head for each penalty, by the blocks left out. Two folds' inner searches share the fit that omits both.
    paths: HashMap<u32, Vec<Head>>,
}

impl Search<'_> {
    fn path(&mut self, left_out: u32) -> &[Head] {
        self.paths.entry(left_out).or_insert_with(|| self.moments.solve(left_out, &PENALTIES))
    }

    fn fitted(&mut self, folds: &Folds) -> Fitted {
        let heads: Vec<Head> = (0..folds.count).map(|fold| self.best_without(folds.blocks_of(fold))).collect();
        let head = self.best_without(0);
        // A day without labels was in no training set, so the whole head may predict it.
        let head_of = |block: &Option<usize>| block.map_or(&head, |block| &heads[block % folds.count]);
        let predict = |(row, block)| head_of(block).apply(self.problem.row(row));
        Fitted { predictions: folds.block_of.iter().enumerate().map(predict).collect(), head }
    }

    fn best_without(&mut self, left_out: u32) -> Head {
        let best = self.best_penalty(left_out);
        self.path(left_out)[best].clone()
    }

    /// The place of the penalty that does best when each of the other blocks is left out in turn.
    fn best_penalty(&mut self, left_out: u32) -> usize {
        let (problem, mut errors) = (self.problem, [0.0; PENALTIES.len()]);
        for block in (0..self.rows.len()).filter(|block| left_out & 1 << block == 0) {
            let rows = self.rows[block].clone();
            let heads = self.path(left_out | 1 << block);
            for row in rows {
                for (error, head) in errors.iter_mut().zip(heads) {
                    *error += problem.weights[row] * (problem.targets[row] - head.apply(problem.row(row))).powi(2);
                }
            }
        }
        (0..errors.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0)
    }
}
