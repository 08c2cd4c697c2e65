//! A network's nowcasts and forecasts beside the references and the measurements.

use folsom_core::solar::{ClearSkyModel, Site};
use folsom_core::time::Time;
use folsom_core::{Error, Errors, Result, Score};
use folsom_outline::words::{counted, thousands};
use folsom_sky::{LOWEST_SUN, solar_date};

use crate::clear_times::ClearTimes;
use crate::folds::Folds;
use crate::manifest::{Manifest, Target};
use crate::measurements::{Aim, Measurements, clear_sky, middle};
use crate::ridge::{Fitted, Head, Problem};

/// What a network gave for each image.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    /// The capture times, rising.
    pub times: Vec<Time>,
    /// The same count for each image, one image after another.
    pub numbers: Vec<f32>,
}

impl Outputs {
    /// The most numbers that are kept: 65,536 images of ResNet18's activations in a browser, and 16 times as many
    /// in the command.
    pub const LIMIT: usize = if cfg!(target_arch = "wasm32") { 1 << 26 } else { 1 << 30 };

    /// Refuses this many images of `width` numbers if they are over [`Self::LIMIT`].
    pub fn check_size(images: usize, width: usize) -> Result<()> {
        let most = Self::LIMIT / width.max(1);
        let cause = || format!("This network's activations can be kept for {} images at most.", thousands(most));
        if images > most { Err(Error::new(cause(), "Use every second image, or fewer days.")) } else { Ok(()) }
    }

    /// Numbers for one image.
    pub fn width(&self) -> usize {
        self.numbers.len() / self.times.len().max(1)
    }
}

/// Which times are scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sky {
    All,
    Clear,
    Cloudy,
}

/// One horizon, with a value for each image in the measured column's unit; NaN where there is none.
#[derive(Clone, Debug)]
pub struct Horizon {
    pub minutes: u32,
    pub observed: Vec<f64>,
    /// Clear-sky GHI, W/m².
    pub clear_sky: Vec<f64>,
    pub is_clear: Vec<bool>,
    pub cnn: Vec<f64>,
    /// `sun` unless there are too few days for it, and `persistence` for a forecast.
    pub references: Vec<(&'static str, Vec<f64>)>,
    /// The head fitted on all the days, where one was fitted.
    pub head: Option<Head>,
}

/// The results of one network on one set of images.
#[derive(Clone, Debug)]
pub struct Study {
    pub column: String,
    pub site: Site,
    pub simulated: bool,
    pub times: Vec<Time>,
    /// The local solar dates of the images, each once.
    pub days: Vec<Time>,
    pub horizons: Vec<Horizon>,
    /// How the scores were obtained, in a sentence.
    pub method: String,
    /// What the reader should doubt.
    pub warnings: Vec<String>,
    /// The network was trained on every image that is scored.
    pub in_sample: bool,
}

impl Study {
    /// Fits a ridge head for each horizon on a backbone's activations, and predicts each fold from the others.
    /// `progress` is told how many horizons are done.
    pub fn of_head(
        outputs: &Outputs,
        measurements: &Measurements,
        (horizons, folds): (&[u32], usize),
        progress: &mut dyn FnMut(usize),
    ) -> Result<Self> {
        let mut frame = Frame::new(outputs, measurements)?;
        let dealt = Folds::deal(&frame.day_of, &frame.labels, folds)?;
        if (dealt.blocks + 1).saturating_mul(outputs.width().saturating_pow(2)) > Outputs::LIMIT.saturating_mul(3) {
            return Err(Error::new(format!("{folds} folds of so wide a backbone do not fit in memory."), "Use fewer."));
        }
        for (done, &minutes) in horizons.iter().enumerate() {
            progress(done);
            let aim = measurements.aim(&outputs.times, minutes);
            match regress(&outputs.numbers, outputs.width(), &aim, &dealt) {
                Some(fitted) => frame.add(minutes, aim, fitted.predictions, Some(fitted.head), Some(&dealt)),
                None => frame.warn(format!("The {minutes}-minute horizon is left out: a fold has no label for it.")),
            }
        }
        frame.study.method = format!(
            "{} are dealt into {folds} folds. Each is predicted by a head fitted on the others, whose penalty is \
             chosen among those others alone.",
            counted(frame.study.days.len(), "day")
        );
        frame.finish()
    }

    /// Reads a trained model's outputs. The days that it was trained on are left out, unless they are all there is.
    pub fn of_model(outputs: &Outputs, manifest: &Manifest, measurements: &Measurements, folds: usize) -> Result<Self> {
        let mut frame = Frame::new(outputs, measurements)?;
        let was_seen = |day: &Time| manifest.training_days.binary_search(day).is_ok();
        let (days, seen) = (frame.study.days.len(), frame.study.days.iter().filter(|day| was_seen(day)).count());
        let dealt = (3..=folds.max(3)).rev().find_map(|count| Folds::deal(&frame.day_of, &frame.labels, count).ok());
        let hidden: Vec<bool> = frame.day_of.iter().map(|day| seen < days && was_seen(day)).collect();
        for (output, &minutes) in manifest.horizons.iter().enumerate() {
            let model = if let Target::Index(model) = &manifest.target { model.clone() } else { ClearSkyModel::Solis };
            let value =
                |(image, clear): (usize, f64)| match f64::from(outputs.numbers[image * outputs.width() + output]) {
                    number if hidden[image] || clear.is_nan() || !number.is_finite() => f64::NAN,
                    number if manifest.target == Target::Raw => number.max(0.0),
                    index => index.max(0.0) * clear,
                };
            let cnn = clear_sky(measurements.site, &outputs.times, minutes, model).into_iter().enumerate().map(value);
            frame.add(minutes, measurements.aim(&outputs.times, minutes), cnn.collect(), None, dealt.as_ref());
        }
        frame.study.in_sample = seen == days;
        frame.study.method = match seen {
            _ if seen == days => "The network is scored on its own training days.".into(),
            0 => format!("The network is scored on all {}.", counted(days, "day")),
            _ => format!(
                "The network is scored on the {} of {days} that it was not trained on.",
                counted(days - seen, "day")
            ),
        };
        let other_column = manifest.column.as_ref().filter(|column| !column.eq_ignore_ascii_case(measurements.column));
        let doubts = [
            (seen == days, "The network was trained on all of these days, so its scores flatter it.".into()),
            (
                manifest.training_days.is_empty() && !manifest.simulated,
                "The file does not say which days it was trained on. If any are among these, the scores flatter it."
                    .into(),
            ),
            (manifest.simulated && !measurements.simulated, "This network is good for simulated skies only.".into()),
            (dealt.is_none(), "With under three labelled days, there is no sun reference and no skill.".into()),
            (
                other_column.is_some(),
                format!(
                    "It was trained on {}, and is scored on {}.",
                    other_column.map_or("", |name| name),
                    measurements.column
                ),
            ),
        ];
        frame.study.warnings.extend(doubts.into_iter().filter_map(|(holds, doubt)| holds.then_some(doubt)));
        frame.finish()
    }

    /// A row for each horizon and model, with skill over `sun`.
    pub fn scores(&self, sky: Sky) -> Vec<Score> {
        let of_horizon = |horizon: &Horizon| -> Vec<Score> {
            let (errors, sun) = (horizon.errors(sky), horizon.error_of("sun", sky));
            let score = |(model, own): (&str, Errors)| Score {
                range: if horizon.minutes == 0 { "nowcast" } else { "intra-hour" }.into(),
                variable: self.column.clone(),
                horizon: format!("{}min", horizon.minutes),
                model: model.into(),
                features: if model == "cnn" { "exo" } else { "none" }.into(),
                n: own.n,
                mae: own.mae,
                mbe: own.mbe,
                rmse: own.rmse,
                skill: sun.map_or(f64::NAN, |sun| own.skill(&sun)),
            };
            errors.into_iter().map(score).collect()
        };
        self.horizons.iter().flat_map(of_horizon).collect()
    }

    /// Whether the network does better than the sun's direction alone at some horizon. One that does not has learnt
    /// nothing about these skies.
    pub fn has_skill(&self) -> bool {
        self.scores(Sky::All).iter().any(|score| score.model == "cnn" && score.skill > 0.0)
    }

    /// The measured column's unit, where its name tells it; otherwise empty.
    pub fn unit(&self) -> &'static str {
        let name = self.column.to_lowercase();
        match name.rsplit(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty()) {
            Some("ghi" | "dni" | "dhi") => "W/m²",
            Some("kw") => "kW",
            Some("mw") => "MW",
            Some("w") => "W",
            _ => "",
        }
    }
}

impl Horizon {
    /// The images under this sky that have an observation and a value from every model.
    pub fn rows(&self, sky: Sky) -> Vec<usize> {
        let series = || [&self.observed, &self.cnn].into_iter().chain(self.references.iter().map(|model| &model.1));
        let is_wanted = |row: usize| sky == Sky::All || self.is_clear[row] == (sky == Sky::Clear);
        (0..self.observed.len())
            .filter(|&row| is_wanted(row) && series().all(|values| values[row].is_finite()))
            .collect()
    }

    /// Each model's errors on [`Self::rows`], the network's last.
    pub fn errors(&self, sky: Sky) -> Vec<(&'static str, Errors)> {
        let rows = self.rows(sky);
        let models = self.references.iter().map(|(name, values)| (*name, values)).chain([("cnn", &self.cnn)]);
        let errors = |values: &[f64]| Errors::of(rows.iter().map(|&row| (self.observed[row], values[row])));
        models.map(|(name, values)| (name, errors(values))).collect()
    }

    /// One model's [`Self::errors`].
    pub fn error_of(&self, model: &str, sky: Sky) -> Option<Errors> {
        self.errors(sky).into_iter().find(|(name, _)| *name == model).map(|(_, errors)| errors)
    }
}

/// A study in the making.
struct Frame {
    study: Study,
    /// For each image.
    day_of: Vec<Time>,
    labels: Vec<f64>,
    clear_times: ClearTimes,
}

impl Frame {
    fn new(outputs: &Outputs, measurements: &Measurements) -> Result<Self> {
        let (times, column) = (outputs.times.clone(), measurements.column);
        let labels = measurements.aim(&times, 0).observed;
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
        Ok(Self { study, day_of, labels, clear_times })
    }

    fn warn(&mut self, warning: String) {
        self.study.warnings.push(warning);
    }

    fn add(&mut self, minutes: u32, aim: Aim, cnn: Vec<f64>, head: Option<Head>, folds: Option<&Folds>) {
        let sun = folds.and_then(|folds| regress(&aim.sun, 3, &aim, folds)).map(|fitted| ("sun", fitted.predictions));
        let references = sun.into_iter().chain((minutes > 0).then_some(("persistence", aim.persistence))).collect();
        let is_clear = self.study.times.iter().map(|&time| self.clear_times.contains(middle(time, minutes))).collect();
        let horizon =
            Horizon { minutes, observed: aim.observed, clear_sky: aim.clear, is_clear, cnn, references, head };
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

/// Ridge on the clear-sky index, weighted so that the loss is in the measured unit, as are the predictions.
fn regress(features: &[f32], width: usize, aim: &Aim, folds: &Folds) -> Option<Fitted> {
    let targets: Vec<f64> = aim.training.iter().zip(&aim.clear).map(|(value, clear)| value / clear).collect();
    let weights: Vec<f64> = aim.clear.iter().map(|clear| (clear / 1000.0).powi(2)).collect();
    let mut fitted = Problem { features, width, targets: &targets, weights: &weights }.cross_validate(folds)?;
    for (index, clear) in fitted.predictions.iter_mut().zip(&aim.clear) {
        *index = if *index < 0.0 { 0.0 } else { *index } * clear;
    }
    Some(fitted)
}
