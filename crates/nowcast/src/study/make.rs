//! Makes a study, by fitting heads on a backbone's activations or from a trained model's outputs.

use folsom_core::solar::ClearSkyModel;
use folsom_core::time::Time;
use folsom_core::{Error, Result};
use folsom_outline::words::counted;
use folsom_sky::{LOWEST_SUN, solar_date};

use super::{Horizon, Sky, Study};
use crate::ceiling::Ceiling;
use crate::clear_times::ClearTimes;
use crate::folds::Folds;
use crate::manifest::{Manifest, Target};
use crate::measurements::{Measurements, TargetBlocks, clear_sky, middle};
use crate::outputs::Outputs;
use crate::ridge::{Fitted, Head, Problem};

impl Study {
    /// Fits a ridge head for each horizon on a backbone's activations, and predicts each fold from the others.
    /// `progress` is told how many horizons are done.
    pub fn of_head(
        outputs: &Outputs,
        measurements: &Measurements,
        (horizons, folds): (&[u32], usize),
        progress: &mut dyn FnMut(usize),
    ) -> Result<Self> {
        let mut draft = Draft::new(outputs, measurements)?;
        let dealt = Folds::deal(&draft.day_of, &draft.labels, folds)?;
        if (dealt.blocks + 1).saturating_mul(outputs.width().saturating_pow(2)) > Outputs::LIMIT.saturating_mul(3) {
            return Err(Error::new(format!("{folds} folds of so wide a backbone do not fit in memory."), "Use fewer."));
        }
        for (done, &minutes) in horizons.iter().enumerate() {
            progress(done);
            let blocks = measurements.targets(&outputs.times, minutes);
            match regress(&outputs.numbers, outputs.width(), &blocks, &dealt) {
                Some((fitted, nested)) => {
                    draft.add(minutes, blocks, fitted.predictions, Some(fitted.head), Some(&dealt));
                    draft.study.join(measurements, minutes, &dealt, Some(&nested));
                }
                None => draft.warn(format!("The {minutes}-minute horizon is left out: a fold has no label for it.")),
            }
        }
        draft.study.method = format!(
            "{} are dealt into {folds} folds. Each is predicted by a head fitted on the others, whose penalty is \
             chosen among those others alone.",
            counted(draft.study.days.len(), "day")
        );
        draft.finish()
    }

    /// Scores estimates in the measured unit, one for each of the `horizons`, that were each made without their own
    /// day. NaN is none. `method` says how, in a sentence.
    pub fn of_estimates(
        estimates: &Outputs,
        horizons: &[u32],
        measurements: &Measurements,
        folds: usize,
        method: String,
    ) -> Result<Self> {
        let mut draft = Draft::new(estimates, measurements)?;
        let dealt = Folds::deal(&draft.day_of, &draft.labels, folds).ok();
        for (output, &minutes) in horizons.iter().enumerate() {
            let cnn = estimates.numbers[output..].iter().step_by(horizons.len()).map(|&value| value.into()).collect();
            draft.add(minutes, measurements.targets(&estimates.times, minutes), cnn, None, dealt.as_ref());
            dealt.iter().for_each(|folds| draft.study.join(measurements, minutes, folds, None));
        }
        draft.study.method = method;
        draft.finish()
    }

    /// Reads a trained model's outputs. The days that it was trained on are left out, unless they are all there is.
    pub fn of_model(outputs: &Outputs, manifest: &Manifest, measurements: &Measurements, folds: usize) -> Result<Self> {
        let mut draft = Draft::new(outputs, measurements)?;
        let was_seen = |day: &Time| manifest.training_days.binary_search(day).is_ok();
        let (days, seen) = (draft.study.days.len(), draft.study.days.iter().filter(|day| was_seen(day)).count());
        let dealt = (3..=folds.max(3)).rev().find_map(|count| Folds::deal(&draft.day_of, &draft.labels, count).ok());
        let hidden: Vec<bool> = draft.day_of.iter().map(|day| seen < days && was_seen(day)).collect();
        for (output, &minutes) in manifest.horizons.iter().enumerate() {
            let model = if let Target::Index(model) = &manifest.target { model.clone() } else { ClearSkyModel::Solis };
            let value =
                |(image, clear): (usize, f64)| match f64::from(outputs.numbers[image * outputs.width() + output]) {
                    number if hidden[image] || clear.is_nan() || !number.is_finite() => f64::NAN,
                    number if manifest.target == Target::Raw => number.max(0.0),
                    index => index.max(0.0) * clear,
                };
            let cnn = clear_sky(measurements.site, &outputs.times, minutes, model).into_iter().enumerate().map(value);
            draft.add(minutes, measurements.targets(&outputs.times, minutes), cnn.collect(), None, dealt.as_ref());
            dealt.iter().for_each(|folds| draft.study.join(measurements, minutes, folds, None));
        }
        draft.study.in_sample = seen == days;
        draft.study.method = match seen {
            _ if seen == days => "The network is scored on its own training days.".into(),
            0 => format!("The network is scored on all {}.", counted(days, "day")),
            _ => format!(
                "The network is scored on the {} of {days} that it was not trained on.",
                counted(days - seen, "day")
            ),
        };
        let other_column = manifest.column.as_ref().filter(|column| !column.eq_ignore_ascii_case(measurements.column));
        let warnings = [
            (seen == days, "The network was trained on all of these days, so its scores flatter it.".into()),
            (
                manifest.training_days.is_empty() && !manifest.simulated,
                "The file does not say which days it was trained on. If any are among these, the scores flatter it."
                    .into(),
            ),
            (manifest.simulated && !measurements.simulated, "This network is good for simulated skies only.".into()),
            (
                dealt.is_none(),
                "With under three labelled days, there is no sun reference, and a nowcast has no skill.".into(),
            ),
            (
                other_column.is_some(),
                format!(
                    "It was trained on {}, and is scored on {}.",
                    other_column.map_or("", |name| name),
                    measurements.column
                ),
            ),
        ];
        draft.study.warnings.extend(warnings.into_iter().filter_map(|(holds, warning)| holds.then_some(warning)));
        draft.finish()
    }
}

/// A study in the making.
struct Draft {
    study: Study,
    /// For each image.
    day_of: Vec<Time>,
    labels: Vec<f64>,
    clear_times: ClearTimes,
    ceiling: Ceiling,
}

impl Draft {
    fn new(outputs: &Outputs, measurements: &Measurements) -> Result<Self> {
        let (times, column) = (outputs.times.clone(), measurements.column);
        let labels = measurements.targets(&times, 0).observed;
        if !labels.iter().any(|label| label.is_finite()) {
            return Err(Error::new(
                format!("No image has both a value of {column} at its time and the sun above {LOWEST_SUN} degrees."),
                "Check the site, the time zones, and that the measurements cover the images' days.",
            ));
        }
        let day_of: Vec<Time> = times.iter().map(|&time| solar_date(time, measurements.site.longitude)).collect();
        let mut days = day_of.clone();
        days.dedup();
        let clear_times = ClearTimes::detect(measurements, &days);
        let without_ghi =
            format!("Clear times are told from {column} scaled to W/m², as no GHI is loaded. That split is rough.");
        let study = Study {
            column: column.into(),
            site: measurements.site,
            simulated: measurements.simulated,
            times,
            days,
            horizons: Vec::new(),
            method: String::new(),
            warnings: measurements.ghi.is_none().then_some(without_ghi).into_iter().collect(),
            in_sample: false,
        };
        Ok(Self { study, day_of, labels, clear_times, ceiling: Ceiling::of(measurements) })
    }

    fn warn(&mut self, warning: String) {
        self.study.warnings.push(warning);
    }

    fn add(
        &mut self,
        minutes: u32,
        blocks: TargetBlocks,
        mut cnn: Vec<f64>,
        head: Option<Head>,
        folds: Option<&Folds>,
    ) {
        self.ceiling.cap(&self.study.times, minutes, &mut cnn);
        let sun = folds
            .and_then(|folds| regress(&blocks.sun, 3, &blocks, folds))
            .map(|(fitted, _)| ("sun", fitted.predictions));
        let references = sun.into_iter().chain((minutes > 0).then_some(("persistence", blocks.persistence))).collect();
        let is_clear = self.study.times.iter().map(|&time| self.clear_times.contains(middle(time, minutes))).collect();
        let horizon =
            Horizon { minutes, observed: blocks.observed, clear_sky: blocks.clear, is_clear, cnn, references, head };
        if horizon.rows(Sky::All).is_empty() {
            self.warn(format!(
                "The {minutes}-minute horizon is left out: no image has both a label and a finite output."
            ));
        } else {
            self.study.horizons.push(horizon);
        }
    }

    fn finish(mut self) -> Result<Study> {
        if self.study.horizons.is_empty() {
            let cause = self.study.warnings.iter().rfind(|warning| warning.contains("left out"));
            return Err(Error::new(cause.map_or("No horizon is chosen.", |cause| cause), "Nothing can be scored."));
        }
        if !self.study.has_skill()
            && self.study.horizons.iter().any(|horizon| horizon.error_of("sun", Sky::All).is_some())
        {
            let warning = "This network is no forecaster for these images: it does no better than the sun's direction \
                           alone. It may be untrained, made for another camera, or described wrongly.";
            self.study.warnings.insert(0, warning.into());
        }
        Ok(self.study)
    }
}

/// Ridge on the clear-sky index, weighted so that the loss is in the measured unit, as are the predictions. The
/// nested ones beside them stay indices.
fn regress(features: &[f32], width: usize, blocks: &TargetBlocks, folds: &Folds) -> Option<(Fitted, Vec<Vec<f64>>)> {
    let targets: Vec<f64> = blocks.training.iter().zip(&blocks.clear).map(|(value, clear)| value / clear).collect();
    let problem = Problem { features, width, targets: &targets, weights: &weights(&blocks.clear) };
    let (mut fitted, nested) = problem.cross_validate_nested(folds)?;
    for (index, clear) in fitted.predictions.iter_mut().zip(&blocks.clear) {
        *index = if *index < 0.0 { 0.0 } else { *index } * clear;
    }
    Some((fitted, nested))
}

/// They put the loss of an index under these clear skies, in W/m², in the measured unit.
pub(super) fn weights(clear: &[f64]) -> Vec<f64> {
    clear.iter().map(|clear| (clear / 1000.0).powi(2)).collect()
}
