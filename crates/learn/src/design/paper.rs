//! The paper's features and rows, for the models that the paper did not try.

use folsom_core::{ExogenousSource, KT_CAP, Split};

use super::{Inputs, Sources, folds, is_past};
use crate::job::{Output, Task};
use crate::{Matrix, Target};

/// One task for all horizons, or with NAM, whose features differ by horizon, one for each.
pub(super) fn tasks(sources: &Sources, splits: &[Split], inputs: Inputs) -> Vec<Task> {
    let apart = inputs == Inputs::Exogenous && sources.prepared.range.source == ExogenousSource::Nam;
    splits.chunks(if apart { 1 } else { splits.len().max(1) }).map(|splits| task(sources, splits, inputs)).collect()
}

fn task(sources: &Sources, splits: &[Split], inputs: Inputs) -> Task {
    let times = &sources.prepared.features.times;
    let rows = sources.prepared.features.rows_between(sources.period.from, sources.period.until).end;
    let all = &splits[0].features;
    let features = if inputs == Inputs::Exogenous { all.as_slice() } else { &all[..splits[0].endogenous] };
    let mut matrix = Matrix::with_capacity(rows, features.len());
    (0..rows).for_each(|row| matrix.push(features.iter().map(|(_, column)| column[row] as f32)));

    let target = |split: &Split| {
        let mut target = Target { values: vec![f32::NAN; rows], scales: vec![1.0; rows] };
        for &row in split.train.iter().filter(|&&row| is_past(times[row], split.horizon, sources.period.from)) {
            target.values[row] = split.kt[row] as f32;
        }
        target
    };
    let targets: Vec<Target> = splits.iter().map(target).collect();
    let train = (0..rows as u32).filter(|&row| targets.iter().any(|target| target.is_known(row)));
    let output = |(target, split): (usize, &Split)| Output {
        horizon: split.horizon,
        target,
        rows: split.test.iter().map(|&row| row as u32).collect(),
        clear: split.test.iter().map(|&row| split.clear[row] as f32).collect(),
    };
    Task {
        names: features.iter().map(|(name, _)| name.to_string()).collect(),
        matrix,
        folds: folds(train.map(|row| (row, times[row as usize])).collect(), sources.longitude()),
        targets,
        side_targets: Vec::new(),
        outputs: splits.iter().enumerate().map(output).collect(),
        highest: if sources.prepared.range.clips_kt { 1.0 } else { KT_CAP as f32 },
        redundancy: 1.0,
    }
}
