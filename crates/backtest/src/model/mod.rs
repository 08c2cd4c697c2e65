//! Trained models as one value, which can be saved and used on later data.

mod days;
mod file;
mod predict;

use folsom_core::columns::Quantity;
use folsom_core::plant::Plant;
use folsom_core::settings::{Group, SETTINGS, Setting, Settings};
use folsom_core::solar::Site;
use folsom_core::time::{Time, format_date};
use folsom_core::{Error, Input, Kind};
use folsom_learn::{FittedTask, NextDayMemory, Registry};
use folsom_outline::words::counted;
use serde::{Deserialize, Serialize};

pub use days::{LiveBasis, LiveForecast};
pub use file::MODEL_ENDING;
pub use predict::LatestForecast;

use crate::Station;
use crate::warnings::FEW_DAYS;

/// The groups of settings that say how a station's files are read.
const READING: [Group; 2] = [Group::Reading, Group::Columns];

/// The trained models of one station, for any number of ranges and targets.
#[derive(Clone, Debug)]
pub struct Model {
    stored: Stored,
    later: Later,
    registry: Registry,
    warnings: Vec<String>,
}

/// The body of a model's file. Its fields, and those of the types in it, cannot change within a version of the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Stored {
    site: Site,
    /// The measurements' step in seconds. Prepared files have none.
    step: Option<i64>,
    /// The clear sky came from the files' own columns.
    has_own_clear_sky: bool,
    is_simulated: bool,
    /// The keys and texts of the settings for reading and for the clear sky that were not the defaults.
    settings: Vec<(String, String)>,
    /// The midnights of the first and the last day of training, and the number of days with data.
    training: (Time, Time, usize),
    tasks: Vec<FittedTask>,
}

/// What the second version of the file adds to [`Stored`]. A model that needs none of it is written as the first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Later {
    plant: Option<Plant>,
    columns: Vec<StoredColumn>,
    /// The texts of the settings `inputs-lead` and `local-tz`.
    leads: String,
    zone: String,
    /// One for each task. Outside the file, the tasks hold them.
    memories: Vec<Option<NextDayMemory>>,
}

/// An input's column as it was trained on.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct StoredColumn {
    name: String,
    quantity: Quantity,
    is_forecast: bool,
}

impl Later {
    fn of(station: &Station, plant: Option<Plant>, tasks: &[FittedTask]) -> Self {
        let is_used = tasks.iter().any(|task| task.inputs().contains(&Input::Columns));
        let columns = station.input_columns().ok().filter(|_| is_used).unwrap_or_default().iter();
        let has_days = plant.is_some() || tasks.iter().any(|task| task.range().is_next_day());
        Self {
            columns: columns
                .map(|own| StoredColumn {
                    name: own.name.clone(),
                    quantity: own.quantity,
                    is_forecast: own.is_forecast(),
                })
                .collect(),
            leads: station.settings.get("inputs-lead").unwrap_or_default(),
            zone: station.calendar().ok().filter(|_| has_days).map(|own| own.zone().into()).unwrap_or_default(),
            plant,
            memories: Vec::new(),
        }
    }

    fn is_needed(&self) -> bool {
        self.plant.is_some() || !self.columns.is_empty() || !self.zone.is_empty()
    }
}

impl Model {
    /// `training` is as in [`Stored`]. `failures` say why other tasks are missing.
    pub(crate) fn new(
        station: &Station,
        plant: Option<Plant>,
        tasks: Vec<FittedTask>,
        training: (Time, Time, usize),
        failures: &[Error],
        registry: Registry,
    ) -> Self {
        let is_kept = |key: &str| {
            Setting::named(key).is_some_and(|own| own.group == Group::ClearSky || READING.contains(&own.group))
        };
        // Later files have other names, but come from the logger that wrote the latest of these.
        let latest =
            station.dataset().files_of(Kind::Irradiance).max_by_key(|file| (file.has_power(), file.table.times.last()));
        let settings = station.settings.generalised_from(latest.map_or("", |file| &file.name));
        let changes = settings.changes().into_iter().filter(|(key, _)| is_kept(key));
        let record = station.dataset().table(&Kind::Irradiance).and_then(|_| station.record().ok());
        let later = Later::of(station, plant, &tasks);
        let stored = Stored {
            site: station.site,
            step: record.map(|record| record.step),
            has_own_clear_sky: record.is_some_and(|record| record.own_clear_sky),
            is_simulated: station.is_simulated(),
            settings: changes.map(|(key, text)| (key.into(), text)).collect(),
            training,
            tasks,
        };
        Self { stored, later, registry, warnings: failures.iter().map(ToString::to_string).collect() }
    }

    pub fn site(&self) -> Site {
        self.stored.site
    }

    /// The plant that it has learnt, if it forecasts power.
    pub fn plant(&self) -> Option<&Plant> {
        self.later.plant.as_ref()
    }

    /// The headers of the columns that it takes as inputs.
    pub fn input_columns(&self) -> Vec<&str> {
        self.later.columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// The seconds between the measurements that it was trained on, unless it was trained on prepared files.
    pub fn step(&self) -> Option<i64> {
        self.stored.step
    }

    /// Whether it learned from simulated data.
    pub fn is_simulated(&self) -> bool {
        self.stored.is_simulated
    }

    /// One for each range and target.
    pub fn tasks(&self) -> &[FittedTask] {
        &self.stored.tasks
    }

    /// The first and last day that it learned from: `2015-01-01 to 2016-12-31`.
    pub fn training_span(&self) -> String {
        let (first, last, _) = self.stored.training;
        format!("{} to {}", format_date(first), format_date(last))
    }

    /// Reasons to trust it less. Right after training, they also say which ranges could not be trained.
    pub fn warnings(&self) -> Vec<String> {
        let (_, _, days) = self.stored.training;
        let few_days = (days < FEW_DAYS).then(|| {
            format!("The model has learned from only {}, so it may not hold in other weather.", counted(days, "day"))
        });
        self.warnings.iter().cloned().chain(few_days).collect()
    }

    /// The settings for reading files: those given, and for the rest those that the training files were read with.
    pub fn reading(&self, given: &Settings) -> Settings {
        let chosen = given.changes();
        let mut settings = given.clone();
        for (key, text) in &self.stored.settings {
            let is_reading = Setting::named(key).is_some_and(|own| READING.contains(&own.group));
            if is_reading && chosen.iter().all(|(other, _)| other != key) {
                // Opening the file has tried every text.
                let _ = settings.set(key, text);
            }
        }
        settings
    }

    /// [`Self::reading`], as the reader takes them: with the columns that the model needs of a wide file.
    #[doc(hidden)]
    pub fn reading_columns(&self, given: &Settings) -> Settings {
        let mut settings = self.reading(given);
        let targets = self.tasks().iter().map(|task| &*task.target().name);
        settings.input_columns.extend(self.input_columns().into_iter().chain(targets).map(String::from));
        settings
    }

    /// The `given` settings with the site and the clear sky of the training, which its features depend on.
    fn settings_over(&self, given: &Settings) -> Result<Settings, String> {
        let default = Settings::default();
        let mut settings = self.reading(given);
        for setting in SETTINGS.iter().filter(|setting| setting.group == Group::ClearSky) {
            let trained = self.stored.settings.iter().find(|(key, _)| key == setting.key);
            settings.set(setting.key, &trained.map_or_else(|| (setting.get)(&default), |(_, text)| text.clone()))?;
        }
        if !self.stored.has_own_clear_sky && settings.clear_sky == default.clear_sky {
            settings.set("clear-sky", "ineichen")?;
        }
        settings.input_columns = self.input_columns().into_iter().map(String::from).collect();
        for (key, text) in [("inputs-lead", &self.later.leads), ("local-tz", &self.later.zone)] {
            if given.get(key).is_some_and(|own| own.is_empty()) {
                settings.set(key, text)?;
            }
        }
        settings.set("lat", &self.stored.site.latitude.to_string())?;
        settings.set("lon", &self.stored.site.longitude.to_string())?;
        settings.set("altitude", &self.stored.site.altitude.to_string())?;
        Ok(settings)
    }
}
