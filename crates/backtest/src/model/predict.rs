//! Forecasting with a saved model, after checking that the data is of its station.

use folsom_core::case::Case;
use folsom_core::settings::Settings;
use folsom_core::solar::Site;
use folsom_core::time::MINUTE;
use folsom_core::{Dataset, Error, Kind, Result};
use folsom_learn::FittedTask;
use folsom_outline::words::{listed, position};

use super::Model;
use crate::Station;

/// Degrees of latitude or longitude, about 11 km. It lets a position be rounded to one decimal.
const SAME_SITE: f64 = 0.1;

/// What a saved model expects after the latest measurement.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LatestForecast {
    /// One case of one row for each range, target and horizon.
    pub cases: Vec<Case>,
    pub warnings: Vec<String>,
    /// The model or the measurements are simulated.
    pub is_simulated: bool,
}

impl Model {
    /// Forecasts from the station's latest measurement, for the ranges and targets that its settings ask for, or else
    /// for all. A range that needs more history than there is gives a warning, unless all do.
    pub fn predict(&self, station: &Station) -> Result<LatestForecast> {
        self.predict_tasks(station, &self.chosen_tasks(&station.settings)?)
    }

    /// [`Self::predict`] for some of [`Self::tasks`].
    pub fn predict_tasks(&self, station: &Station, tasks: &[&FittedTask]) -> Result<LatestForecast> {
        let station = self.checked_under(station, self.settings_for(station)?)?;
        let measurements = station.measurements()?;
        let mut forecast = LatestForecast {
            cases: Vec::new(),
            warnings: self.warnings(),
            is_simulated: self.is_simulated() || station.is_simulated(),
        };
        if self.is_simulated() && !station.is_simulated() {
            forecast
                .warnings
                .push("The model learned from simulated data, so it knows nothing of real weather.".into());
        }
        let mut first_shortfall = None;
        for task in tasks {
            let outlook = match task.range().is_next_day() {
                true => self.next_day(task, &station)?,
                false => task.forecast(&self.inputs_of(&station, task)?, measurements, &self.registry)?,
            };
            forecast.cases.extend(outlook.cases);
            for warning in outlook.warnings.into_iter().chain(outlook.shortfall.iter().map(ToString::to_string)) {
                if !forecast.warnings.contains(&warning) {
                    forecast.warnings.push(warning);
                }
            }
            first_shortfall = first_shortfall.or(outlook.shortfall);
        }
        first_shortfall.filter(|_| forecast.cases.is_empty()).map_or(Ok(forecast), Err)
    }

    pub(super) fn chosen_tasks(&self, settings: &Settings) -> Result<Vec<&FittedTask>> {
        let is_chosen = |task: &&FittedTask| {
            (settings.ranges.is_empty() || settings.ranges.contains(&task.range().name))
                && (settings.targets.is_empty() || settings.targets.iter().any(|own| own.name == task.target().name))
        };
        let chosen: Vec<&FittedTask> = self.tasks().iter().filter(is_chosen).collect();
        if chosen.is_empty() {
            let held = self.tasks().iter().map(|task| format!("{} {}", task.range().name, task.target().label));
            let remedy = format!("It holds {}.", listed(&held.collect::<Vec<_>>()));
            return Err(Error::new("The model was not trained for that range and variable.", remedy));
        }
        Ok(chosen)
    }

    /// The station's settings, with the model's site, clear sky and inputs.
    pub(super) fn settings_for(&self, given: &Station) -> Result<Settings> {
        let refused = |demand| Error::new(format!("The model's settings are refused: {demand}."), "Fit it anew.");
        self.settings_over(&given.settings).map_err(refused)
    }

    /// The files with a task's inputs, each column taken for what it was in training.
    pub(super) fn inputs_of(&self, station: &Station, task: &FittedTask) -> Result<Dataset> {
        let lacking = |error: Error| {
            Error::new(format!("The model needs its inputs. {}", error.cause), "Add the files that hold them.")
        };
        let dataset = station.dataset_for(task.inputs()).map_err(lacking)?;
        let mut columns = Vec::new();
        for column in dataset.input_columns() {
            let Some(trained) = self.later.columns.iter().find(|own| own.name == column.name) else { continue };
            if trained.is_forecast != column.is_forecast() {
                let was = if trained.is_forecast { "a forecast" } else { "a measurement" };
                let cause = format!("The model was trained with {} as {was}, which it is not here.", column.name);
                return Err(Error::new(cause, "Give it issue times or a lead as in training (--inputs-lead)."));
            }
            let mut column = column.clone();
            column.quantity = trained.quantity;
            columns.push(column);
        }
        Ok(dataset.with_input_columns(columns))
    }

    /// The same data under these `settings` and the model's plant, if it can be of the model's station.
    pub(super) fn checked_under(&self, given: &Station, settings: Settings) -> Result<Station> {
        let site = self.site();
        let trained_at = position(site.latitude, site.longitude);
        if given.is_sample() && !self.is_simulated() {
            return Err(Error::new(
                format!("The model is for a station at {trained_at}, and no measurements are loaded."),
                "Add that station's latest measurements.",
            ));
        }
        if let Some(other) = stated_sites(given, site).find(|other| !is_same_site(*other, site)) {
            let measured_at = position(other.latitude, other.longitude);
            return Err(Error::new(
                format!("The model was trained for the site {trained_at}, but these data are for {measured_at}."),
                "Give the measurements of the model's site, or fit a model for this one.",
            ));
        }
        let mut station = given.under(settings);
        if station.dataset().table(&Kind::Irradiance).is_none() && station.weather_fetched().is_some() {
            return Ok(station);
        }
        if let Some(plant) = self.plant() {
            station.check_power()?;
            let trained = self.tasks().iter().map(FittedTask::target).find(|target| target.is_power());
            let units = trained.map(|target| &*target.unit).zip(station.dataset().power_unit());
            if let Some((trained, unit)) = units.filter(|(trained, unit)| *trained != unit.symbol()) {
                let cause = format!("The model was trained on power in {trained}, but this is in {}.", unit.symbol());
                return Err(Error::new(cause, "Export it in the model's unit, or fit a model on these files."));
            }
            station.power = station.power_of(plant.clone());
        }
        let record = station.record()?;
        if let Some(step) = self.step().filter(|&step| step != record.step) {
            let minutes = |step: i64| step as f64 / MINUTE as f64;
            return Err(Error::new(
                format!(
                    "The model was trained on a step of {} min, but these measurements have a step of {} min.",
                    minutes(step),
                    minutes(record.step)
                ),
                "Give measurements with the model's step, or fit a model on these.",
            ));
        }
        // What no setting could mend, such as a dead week long ago, is warned of but does not stop a forecast.
        if let Some(misfit) = station.misfits().iter().find(|misfit| !misfit.fixes.is_empty()) {
            return Err(Error::new(
                format!("These measurements do not fit the model's site, {trained_at}. {}", misfit.message),
                "Check that they are from that site, and check their time zone.",
            ));
        }
        if self.stored.has_own_clear_sky && !record.own_clear_sky {
            return Err(Error::new(
                "The model was trained with the files' own clear-sky columns, which these files lack.",
                "Add those columns, or fit a model with the Ineichen clear sky.",
            ));
        }
        Ok(station)
    }
}

/// The positions that the settings and the files give. What the settings leave open is taken from `model`.
fn stated_sites(station: &Station, model: Site) -> impl Iterator<Item = Site> {
    let Settings { latitude, longitude, .. } = station.settings;
    let of_settings = Site::new(latitude.unwrap_or(model.latitude), longitude.unwrap_or(model.longitude));
    // A position in the settings corrects that of the files.
    let of_files = station.dataset().position().filter(|_| latitude.is_none() || longitude.is_none());
    [of_settings].into_iter().chain(of_files.map(|(latitude, longitude)| Site::new(latitude, longitude)))
}

fn is_same_site(a: Site, b: Site) -> bool {
    (a.latitude - b.latitude).abs() <= SAME_SITE && (a.longitude - b.longitude).abs() <= SAME_SITE
}
