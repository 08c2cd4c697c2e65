//! The paper's features and rows, for the models that the paper did not try.

use folsom_core::Input;
use folsom_core::columns::horizon_in;
use folsom_core::split::Split;

use super::{Design, FeatureSource, Output, folds, is_past, scale_of};
use crate::{InputSet, Labels, Matrix, Task};

/// One design for all horizons, or with forecasts as inputs, whose features differ by horizon, one for each.
pub(crate) fn designs(task: &Task, splits: &[Split], inputs: InputSet) -> Vec<Design> {
    let mut columns = task.prepared.exogenous.iter().flat_map(|table| &table.names);
    let is_forecast = |name: &String| Input::of_column(name) == Input::Nam || horizon_in(name).is_some();
    let together = if inputs == InputSet::Exogenous && columns.any(is_forecast) { 1 } else { splits.len().max(1) };
    splits.chunks(together).map(|splits| design(task, splits, inputs)).collect()
}

fn design(task: &Task, splits: &[Split], inputs: InputSet) -> Design {
    let recipe = task.settings.recipe;
    let times = &task.prepared.features.times;
    let rows = task.prepared.features.rows_between(task.period.from, task.period.until).end;
    let all = &splits[0].features;
    let features = if inputs == InputSet::Exogenous { all.as_slice() } else { &all[..splits[0].endogenous] };
    let mut matrix = Matrix::with_capacity(rows, features.len());
    (0..rows).for_each(|row| matrix.push(features.iter().map(|(_, column)| column[row] as f32)));

    let labels_of = |split: &Split| {
        let scales = split.clear[..rows].iter().map(|&clear| scale_of(recipe.weights(), clear as f32));
        let mut labels = Labels { values: vec![f32::NAN; rows], scales: scales.collect() };
        for &row in split.train.iter().filter(|&&row| is_past(times[row], split.horizon, task.period.from)) {
            labels.values[row] = split.kt[row] as f32;
        }
        labels
    };
    let labels: Vec<Labels> = splits.iter().map(labels_of).collect();
    let train = (0..rows as u32).filter(|&row| labels.iter().any(|labels| labels.is_known(row)));
    let output = |(labels, split): (usize, &Split)| Output {
        horizon: split.horizon,
        labels,
        rows: split.test.iter().map(|&row| row as u32).collect(),
        clear: split.test.iter().map(|&row| split.clear[row] as f32).collect(),
    };
    Design {
        source: FeatureSource::Blocks,
        names: features.iter().map(|(name, _)| name.to_string()).collect(),
        matrix,
        folds: folds(train.map(|row| (row, times[row as usize])).collect(), task.site().longitude),
        labels,
        side_labels: Vec::new(),
        outputs: splits.iter().enumerate().map(output).collect(),
        highest: recipe.highest_index(&task.prepared.range),
        redundancy: 1.0,
    }
}
