//! Fitting a design's models one after another, and turning their predictions into forecasts.

use folsom_core::Forecast;

use super::Job;
use crate::design::{Design, Output};
use crate::fitted::{FittedDesign, FittedLearner};
use crate::registry::AnyLearner;
use crate::{NewRows, Prediction, Trained, Training};

/// Hands each forecast to `emit` with its horizon. The result holds the models only if the job keeps them.
pub(super) fn run(job: &Job, design: &Design, emit: &mut dyn FnMut(u32, Forecast)) -> FittedDesign {
    let learners = needed_learners(job);
    let is_for_mixing = learners.iter().any(|(_, learner)| !learner.members.is_empty());
    let mut training = Training::new(design, &job.options, is_for_mixing);
    let mut kept = FittedDesign::without_models(design, &training.goals);
    if training.goals.is_empty() {
        return kept;
    }
    let rows = design.forecast_rows();
    let mut new_rows = NewRows { matrix: &design.matrix, rows: &rows, earlier: Vec::new() };
    for (id, learner) in learners {
        let Trained { fitted, reports } = (learner.fit)(&training);
        let predictions = fitted.predict_rows(&new_rows);
        let is_wanted = job.options.wants(id);
        for output in design.live_outputs().filter(|_| is_wanted) {
            let Some(goal) = training.goals.iter().position(|&goal| goal == output.labels) else { continue };
            let mut forecast = forecast_of(output, &rows, predictions.get(goal), design.highest);
            forecast.model = id.into();
            forecast.features = job.inputs.name().into();
            forecast.insight = reports.get(goal).map(|report| report.insight.clone()).unwrap_or_default();
            emit(output.horizon, forecast);
        }
        if let Some(bytes) = job.keeps_models.then(|| fitted.to_bytes()).flatten() {
            kept.models.push(FittedLearner { id: id.into(), is_wanted, bytes });
        }
        if is_for_mixing {
            training.earlier.push((id.into(), reports));
            new_rows.earlier.push((id.into(), predictions));
        }
    }
    kept
}

/// The wanted models and their members, in the registry's order.
fn needed_learners(job: &Job) -> Vec<(&'static str, AnyLearner)> {
    let all: Vec<_> = job.registry.learners().collect();
    let mut needed: Vec<(&str, AnyLearner)> = Vec::new();
    for (id, learner) in all.into_iter().rev() {
        if job.options.wants(id) || needed.iter().any(|(_, later)| later.members.contains(&id)) {
            needed.insert(0, (id, learner));
        }
    }
    needed
}

/// An output's forecast in the target's unit, as yet unnamed, from a prediction for `rows`. Indices are limited to
/// `0..=highest`. What a faulty learner leaves out is NaN.
pub(crate) fn forecast_of(output: &Output, rows: &[u32], prediction: Option<&Prediction>, highest: f32) -> Forecast {
    let places: Vec<usize> = output.rows.iter().map(|row| rows.partition_point(|other| other < row)).collect();
    let scaled = |indices: &[f32], limit: &dyn Fn(f32) -> f32| -> Vec<f32> {
        let index = |&place: &usize| indices.get(place).copied().map_or(f32::NAN, limit);
        places.iter().map(index).zip(&output.clear).map(|(index, clear)| index * clear).collect()
    };
    let values = scaled(prediction.map_or(&[], |own| &own.values), &|index| index.clamp(0.0, highest));
    // Quantiles are not limited: sensors read a little under zero, and a band should hold what they read.
    let quantiles = prediction.iter().flat_map(|own| &own.quantiles);
    let mut quantiles: Vec<_> = quantiles.map(|(level, indices)| (*level, scaled(indices, &|index| index))).collect();
    widen_to_hold(&mut quantiles, &values);
    Forecast { values, quantiles, ..Forecast::default() }
}

/// Moves the edges of the 80% band, and the quantiles beyond them, out to the point forecast where it lies outside.
/// The mean of a lopsided distribution can, as when a clear sky is likely and a cloud possible.
fn widen_to_hold(quantiles: &mut [(f32, Vec<f32>)], points: &[f32]) {
    const BAND: (f32, f32) = (0.1, 0.9);
    for (level, values) in quantiles {
        for (value, &point) in values.iter_mut().zip(points) {
            if *level <= BAND.0 && point < *value || *level >= BAND.1 && point > *value {
                *value = point;
            }
        }
    }
}
