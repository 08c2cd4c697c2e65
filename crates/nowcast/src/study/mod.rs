//! A network's nowcasts and forecasts beside the references and the measurements.

mod make;

use folsom_core::solar::Site;
use folsom_core::time::Time;
use folsom_core::{Errors, Score};

use crate::ridge::Head;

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
