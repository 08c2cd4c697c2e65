//! The order in which a task's models are fitted, and their estimates turned into forecasts.

use folsom_core::Forecast;
use folsom_core::experiment::Loss;

use super::bands::Bands;
use super::committee::{self, Effort};
use super::linear::Linear;
use super::{Estimate, Model, Options, Output, Task, blend};
use crate::{Binned, Standardised};

/// A target that some output needs, and the rows to forecast for it.
pub(super) struct Goal<'a> {
    pub target: usize,
    pub rows: Vec<u32>,
    outputs: Vec<&'a Output>,
    /// The estimates that the blend mixes.
    members: Vec<(&'static str, Estimate)>,
}

/// Levels, each with a value for every row of a goal.
pub(super) type Quantiles = Vec<(f32, Vec<f32>)>;

pub(super) fn run(task: &Task, options: &Options, emit: &mut dyn FnMut(&Output, Model, Forecast)) {
    let mut goals = goals(task);
    if goals.is_empty() {
        return;
    }
    let train = task.training_rows();
    let effort = Effort::of(task, options.seed);
    let blends = options.wants(Model::Blend);
    let mut deliver = |goal: &mut Goal, model: Model, estimate: Estimate, quantiles: Quantiles| {
        if options.wants(model) {
            for (output, forecast) in goal.outputs.iter().zip(forecasts(task, goal, &estimate, &quantiles)) {
                emit(output, model, forecast);
            }
        }
        if blends && blend::MEMBERS.contains(&model) {
            goal.members.push((model.name(), estimate));
        }
    };
    let needs = |model: Model| options.wants(model) || blends && blend::MEMBERS.contains(&model);

    let inputs = Standardised::new(&task.matrix, &train);
    let linear_models: Vec<Model> = Model::LINEAR.into_iter().filter(|&model| needs(model)).collect();
    if !linear_models.is_empty() {
        let linear = Linear::new(task, &inputs, options.ols_cutoff, if blends { effort.boosters } else { 0 });
        for goal in &mut goals {
            for (&model, estimate) in linear_models.iter().zip(linear.fit(goal, &linear_models)) {
                deliver(goal, model, estimate, Vec::new());
            }
        }
    }

    let binned = Binned::new(&task.matrix, &train);
    for goal in goals.iter_mut().filter(|_| needs(Model::Gbdt)) {
        let estimate = committee::boost(task, &binned, goal, options.loss, &effort);
        let banded = options.loss == Loss::Quantile && options.wants(Model::Gbdt);
        let quantiles =
            if banded { committee::boost_quantiles(task, &binned, goal, &estimate, &effort) } else { Vec::new() };
        deliver(goal, Model::Gbdt, estimate, quantiles);
    }

    if needs(Model::Mlp) {
        let estimates = committee::networks(task, &inputs, &goals, &effort);
        goals.iter_mut().zip(estimates).for_each(|(goal, estimate)| deliver(goal, Model::Mlp, estimate, Vec::new()));
    }

    for goal in &mut goals {
        let grows = options.wants(Model::Forest) || blends && options.quantiles;
        let bands = grows.then(|| Bands::grow(task, &binned, goal, &effort));
        let quantiles = |goal: &Goal, centre: &Estimate| match &bands {
            Some(bands) if options.quantiles => bands.around(goal, centre),
            _ => Vec::new(),
        };
        if let Some(bands) = bands.as_ref().filter(|_| options.wants(Model::Forest)) {
            let estimate = bands.estimate(goal);
            let quantiles = quantiles(goal, &estimate);
            deliver(goal, Model::Forest, estimate, quantiles);
        }
        if blends {
            let estimate = blend::mix(&task.targets[goal.target], &std::mem::take(&mut goal.members));
            let quantiles = quantiles(goal, &estimate);
            deliver(goal, Model::Blend, estimate, quantiles);
        }
    }
}

fn goals(task: &Task) -> Vec<Goal<'_>> {
    let outputs: Vec<&Output> = task.live_outputs().collect();
    let groups = outputs.chunk_by(|a, b| a.target == b.target).map(|outputs| Goal {
        target: outputs[0].target,
        rows: outputs.iter().flat_map(|output| &output.rows).copied().collect(),
        outputs: outputs.to_vec(),
        members: Vec::new(),
    });
    groups.collect()
}

/// One forecast in W/m², as yet unnamed, for each of a goal's outputs.
fn forecasts(task: &Task, goal: &Goal, estimate: &Estimate, quantiles: &Quantiles) -> Vec<Forecast> {
    let mut start = 0;
    let forecast = |output: &&Output| {
        let place = start..start + output.rows.len();
        start = place.end;
        let index = |&row: &u32| estimate.values[row as usize].clamp(0.0, task.highest);
        // Quantiles are not limited: sensors read a little under zero, and a band should hold what they read.
        let scaled = |indices: &[f32]| indices.iter().zip(&output.clear).map(|(index, clear)| index * clear).collect();
        Forecast {
            values: scaled(&output.rows.iter().map(index).collect::<Vec<_>>()),
            quantiles: quantiles.iter().map(|(level, indices)| (*level, scaled(&indices[place.clone()]))).collect(),
            insight: estimate.insight.clone(),
            ..Forecast::default()
        }
    };
    goal.outputs.iter().map(forecast).collect()
}
