//! A network's nowcasts and forecasts beside the references and the measurements.

mod cases;
mod gain;
mod joined;
mod make;

use folsom_core::case::common_errors;
use folsom_core::solar::Site;
use folsom_core::time::Time;
use folsom_core::{Errors, Score};

use crate::ridge::Head;
pub(crate) use joined::JOINED;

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
    /// `sun` unless there are too few days for it, and `persistence` for a forecast. With days enough, a forecast
    /// also has `history`, from the measurements, and `joined`, from those and the network's forecast.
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
    /// Reasons to distrust the scores, one sentence each.
    pub warnings: Vec<String>,
    /// The network was trained on every image that is scored.
    pub in_sample: bool,
}

impl Study {
    /// A row for each horizon and model, with skill over [`Horizon::reference`].
    pub fn scores(&self, sky: Sky) -> Vec<Score> {
        let of_horizon = |horizon: &Horizon| -> Vec<Score> {
            let errors: Vec<Errors> = horizon.errors(sky).into_iter().map(|(_, errors)| errors).collect();
            // A case holds single precision, which would move the sixth decimal of the printed errors.
            let mut scores = self.case(horizon).scores_from(&errors);
            let reference = horizon.error_of(horizon.reference(), sky);
            for (score, own) in scores.iter_mut().zip(&errors) {
                score.skill = reference.map_or(f64::NAN, |reference| own.skill(&reference));
            }
            scores
        };
        self.horizons.iter().flat_map(of_horizon).collect()
    }

    /// Whether the network does better than the sun's direction alone at some horizon. One that does not has learnt
    /// nothing about these skies.
    pub fn has_skill(&self) -> bool {
        let skill =
            |horizon: &Horizon| Some(horizon.error_of("cnn", Sky::All)?.skill(&horizon.error_of("sun", Sky::All)?));
        self.horizons.iter().filter_map(skill).any(|skill| skill > 0.0)
    }

    /// The measured column's unit, where its name tells it; otherwise empty.
    pub fn unit(&self) -> &'static str {
        crate::views::unit_of(&self.column)
    }
}

impl Horizon {
    /// The model that skill is measured against. A forecast can look at the latest measurement, so it has to beat
    /// `persistence`. A nowcast stands in for that measurement, and has to beat `sun`.
    pub fn reference(&self) -> &'static str {
        if self.minutes == 0 { "sun" } else { "persistence" }
    }

    /// Each model's name and values: the references, and then the network.
    fn models(&self) -> impl Iterator<Item = (&'static str, &[f64])> {
        self.references.iter().map(|(name, values)| (*name, &values[..])).chain([("cnn", &self.cnn[..])])
    }

    fn is_under(&self, sky: Sky, row: usize) -> bool {
        sky == Sky::All || self.is_clear[row] == (sky == Sky::Clear)
    }

    /// The images under this sky that have an observation and a value from every model.
    pub fn rows(&self, sky: Sky) -> Vec<usize> {
        let is_complete =
            |row: usize| self.observed[row].is_finite() && self.models().all(|model| model.1[row].is_finite());
        (0..self.observed.len()).filter(|&row| self.is_under(sky, row) && is_complete(row)).collect()
    }

    /// Each model's errors on [`Self::rows`], the network's last.
    pub fn errors(&self, sky: Sky) -> Vec<(&'static str, Errors)> {
        let under_sky = |(row, &value): (usize, &f64)| if self.is_under(sky, row) { value } else { f64::NAN };
        let observed: Vec<f64> = self.observed.iter().enumerate().map(under_sky).collect();
        let (names, forecasts): (Vec<_>, Vec<_>) = self.models().unzip();
        names.into_iter().zip(common_errors(&observed, &forecasts)).collect()
    }

    /// One model's [`Self::errors`].
    pub fn error_of(&self, model: &str, sky: Sky) -> Option<Errors> {
        self.errors(sky).into_iter().find(|(name, _)| *name == model).map(|(_, errors)| errors)
    }
}
