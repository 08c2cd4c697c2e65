//! Some rows of a case, as the plain slices that the measures take.

use folsom_core::case::Case;
use folsom_core::time::Time;
use folsom_core::{Error, Forecast, Result};
use folsom_verify::Losses;

use super::focus::Focus;
use super::solar_day::SolarDays;

pub struct Rows<'a> {
    pub case: &'a Case,
    pub places: Vec<usize>,
    days: SolarDays,
}

impl<'a> Rows<'a> {
    /// The rows that every forecast has; an error if there is none.
    pub fn common(focus: &Focus, case: &'a Case) -> Result<Self> {
        let places = case.common_rows();
        if places.is_empty() {
            return Err(Error::new("The forecasts have no row in common.", "Choose fewer forecast columns."));
        }
        Ok(Self { case, places, days: focus.solar_days() })
    }

    pub fn only(&self, places: Vec<usize>) -> Self {
        Self { places, ..*self }
    }

    pub fn of(&self, values: &[f32]) -> Vec<f32> {
        self.places.iter().map(|&row| values[row]).collect()
    }

    pub fn observed(&self) -> Vec<f32> {
        self.of(&self.case.observed)
    }

    /// Observed minus forecast, in the target's unit.
    pub fn errors(&self, forecast: &Forecast) -> Vec<f32> {
        self.places.iter().map(|&row| self.case.observed[row] - forecast.values[row]).collect()
    }

    /// When the solar day of a row's target began.
    pub fn midnight(&self, row: usize) -> Time {
        self.days.start(self.days.day_of(self.case.valid(row)))
    }

    /// Losses, one a row, for each model, the reference first.
    pub fn losses(&self, by_model: Vec<Vec<f32>>) -> Losses {
        Losses { days: self.places.iter().map(|&row| self.midnight(row)).collect(), by_model }
    }

    pub fn squared_errors<'f>(&self, forecasts: impl IntoIterator<Item = &'f Forecast>) -> Losses {
        let squared = |forecast| self.errors(forecast).into_iter().map(|error| error * error).collect();
        self.losses(forecasts.into_iter().map(squared).collect())
    }
}

/// The rows of several horizons as one set. Each must have the same models.
pub fn pooled_losses(horizons: impl IntoIterator<Item = Losses>) -> Losses {
    let mut all = Losses { days: Vec::new(), by_model: Vec::new() };
    for Losses { days, by_model } in horizons {
        all.days.extend(days);
        all.by_model.resize(by_model.len(), Vec::new());
        all.by_model.iter_mut().zip(by_model).for_each(|(all, own)| all.extend(own));
    }
    all
}

/// The forecast of this name in a case.
pub fn named<'a>(case: &'a Case, name: &str) -> Option<&'a Forecast> {
    case.forecasts.iter().find(|forecast| forecast.name() == name)
}
