//! From a task's data to the features and labels that learners take.

pub(crate) mod blocks;
pub(crate) mod history;
mod target_blocks;

use folsom_core::MIN_TRAINING_ROWS;
use folsom_core::case::valid_time;
use folsom_core::models::FOLDS;
use folsom_core::recipe::Weights;
use folsom_core::time::Time;
use serde::{Deserialize, Serialize};

pub(crate) use target_blocks::TargetBlocks;

use crate::features::sun::solar_days;
use crate::{Labels, Matrix};

/// A record's days are dealt into folds in about this many runs, of at most [`LONGEST_RUN`] days.
const RUNS: i64 = 100;
const LONGEST_RUN: i64 = 3;

/// Which features a design holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum FeatureSource {
    /// The target's own B, V and L.
    Blocks,
    /// Every column of the prepared features, and the sun. It stands in for `History` without the measurements.
    BlocksAndSun,
    History,
    NextDay,
}

/// Sets of labels that share their features.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Design {
    pub source: FeatureSource,
    pub names: Vec<String>,
    /// Training rows and the rows to forecast.
    pub matrix: Matrix,
    /// Clear-sky indices, known in training rows alone.
    pub labels: Vec<Labels>,
    /// What the network learns on the side.
    pub side_labels: Vec<Labels>,
    /// The training rows, in [`FOLDS`] parts.
    pub folds: Vec<Vec<u32>>,
    pub outputs: Vec<Output>,
    /// Predicted indices are limited to `0..=highest`.
    pub highest: f32,
    /// How many rows say much the same, because their blocks overlap or share a day.
    pub redundancy: f32,
}

/// The rows that make up one horizon's forecast.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Output {
    pub horizon: u32,
    /// A place in [`Design::labels`].
    pub labels: usize,
    pub rows: Vec<u32>,
    /// In the target's unit, for each of `rows`.
    pub clear: Vec<f32>,
}

impl Design {
    pub fn training_rows(&self) -> Vec<u32> {
        self.rows_outside(FOLDS)
    }

    /// The training rows of all folds but one, in order.
    pub fn rows_outside(&self, fold: usize) -> Vec<u32> {
        let others = self.folds.iter().enumerate().filter(|(number, _)| *number != fold);
        let mut rows: Vec<u32> = others.flat_map(|(_, rows)| rows).copied().collect();
        rows.sort_unstable();
        rows
    }

    /// The places of the labels that have enough known rows.
    pub fn learnable_labels(&self) -> Vec<usize> {
        let known = |labels: &Labels| self.folds.iter().flatten().filter(|&&row| labels.is_known(row)).count();
        (0..self.labels.len()).filter(|&place| known(&self.labels[place]) >= MIN_TRAINING_ROWS).collect()
    }

    /// The outputs that will get a forecast.
    pub fn live_outputs(&self) -> impl Iterator<Item = &Output> {
        let learnable = self.learnable_labels();
        self.outputs.iter().filter(move |output| !output.rows.is_empty() && learnable.contains(&output.labels))
    }

    /// The rows of all outputs, in order and once.
    pub fn forecast_rows(&self) -> Vec<u32> {
        let mut rows: Vec<u32> = self.outputs.iter().flat_map(|output| &output.rows).copied().collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }
}

/// A row's entry in [`Labels::scales`].
fn scale_of(weights: Weights, clear: f32) -> f32 {
    if weights == Weights::ClearSky { clear } else { 1.0 }
}

/// Whether a target was measured by `moment`. One that ends later would carry the test period into training.
pub(crate) fn is_past(issued: Time, horizon: u32, moment: Time) -> bool {
    valid_time(issued, horizon) <= moment
}

/// Deals training rows, each with its issue time, into equal folds in runs of whole days: rows of one day are too
/// alike to validate each other, and every fold should see every season.
pub(crate) fn folds(mut rows: Vec<(u32, Time)>, longitude: f64) -> Vec<Vec<u32>> {
    let day = |time: Time| solar_days(time, longitude).floor() as i64;
    let (first, last) = rows.iter().fold((i64::MAX, i64::MIN), |(a, b), row| (a.min(day(row.1)), b.max(day(row.1))));
    let run = (last.saturating_sub(first) / RUNS).clamp(1, LONGEST_RUN);
    rows.sort_by_key(|&(_, time)| (day(time).div_euclid(run).rem_euclid(FOLDS as i64), time));
    let edge = |fold: usize| fold * rows.len() / FOLDS;
    (0..FOLDS).map(|fold| rows[edge(fold)..edge(fold + 1)].iter().map(|row| row.0).collect()).collect()
}
