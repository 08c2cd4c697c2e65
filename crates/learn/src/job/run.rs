//! Fitting a design's models one after another, and turning their predictions into forecasts.

use folsom_core::Forecast;
use serde::{Deserialize, Serialize};

use super::Job;
use crate::design::{Design, Output};
use crate::fitted::{FittedDesign, FittedLearner};
use crate::learner::Report;
use crate::registry::AnyLearner;
use crate::{NewRows, Prediction, Trained, Training};

/// All that a job needs of one trained model.
#[derive(Serialize, Deserialize)]
pub(super) struct Learned {
    predictions: Vec<Prediction>,
    reports: Vec<Report>,
    /// The model itself, if the job keeps its models.
    #[serde(with = "serde_bytes")]
    pub model: Option<Vec<u8>>,
}

/// The work on one design.
pub(super) struct Run<'a> {
    job: &'a Job,
    pub training: Training<'a>,
    rows: Vec<u32>,
    /// What each of the models before has predicted, by its id.
    earlier: Vec<(String, Vec<Prediction>)>,
    /// It holds the models only if the job keeps them.
    pub kept: FittedDesign,
}

/// Hands each forecast to `emit` with its horizon.
pub(super) fn run(job: &Job, design: &Design, emit: &mut dyn FnMut(u32, Forecast)) -> FittedDesign {
    let learners = needed_learners(job);
    let mut run = Run::new(job, design, learners.iter().any(|(_, learner)| !learner.members.is_empty()));
    if !run.training.goals.is_empty() {
        for (id, learner) in learners {
            let learned = run.learn(learner);
            run.take(id, learned, emit);
        }
    }
    run.kept
}

impl<'a> Run<'a> {
    pub fn new(job: &'a Job, design: &'a Design, is_for_mixing: bool) -> Self {
        let training = Training::new(design, &job.options, is_for_mixing);
        let kept = FittedDesign::without_models(design, &training.goals);
        Self { job, training, rows: design.forecast_rows(), earlier: Vec::new(), kept }
    }

    pub fn learn(&mut self, learner: AnyLearner) -> Learned {
        let Trained { fitted, reports } = (learner.fit)(&self.training);
        self.training.free_bins();
        let earlier = std::mem::take(&mut self.earlier);
        let new_rows = NewRows { matrix: self.training.features(), rows: &self.rows, earlier };
        let predictions = fitted.predict_rows(&new_rows);
        self.earlier = new_rows.earlier;
        Learned { predictions, reports, model: self.job.keeps_models.then(|| fitted.to_bytes()).flatten() }
    }

    /// Emits a model's forecasts if it is wanted, and keeps what later models need of it.
    pub fn take(&mut self, id: &str, learned: Learned, emit: &mut dyn FnMut(u32, Forecast)) {
        let Learned { predictions, reports, model } = learned;
        let design = self.training.design;
        let is_wanted = self.job.options.wants(id);
        for output in design.live_outputs().filter(|_| is_wanted) {
            let Some(goal) = self.training.goals.iter().position(|&goal| goal == output.labels) else { continue };
            let mut forecast = forecast_of(output, &self.rows, predictions.get(goal), design.highest);
            forecast.model = id.into();
            forecast.features = self.job.inputs.name().into();
            forecast.insight = reports.get(goal).map(|report| report.insight.clone()).unwrap_or_default();
            emit(output.horizon, forecast);
        }
        if let Some(bytes) = model.filter(|_| self.job.keeps_models) {
            self.kept.models.push(FittedLearner { id: id.into(), is_wanted, bytes });
        }
        if self.training.is_for_mixing {
            self.training.earlier.push((id.into(), reports));
            self.earlier.push((id.into(), predictions));
        }
    }
}

/// The wanted models and their members, in the registry's order.
pub(super) fn needed_learners(job: &Job) -> Vec<(&'static str, AnyLearner)> {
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
