//! Forecasting whole local days with a saved model: the day after its latest measurement, or today and tomorrow.

use folsom_core::case::Case;
use folsom_core::columns::Quantity;
use folsom_core::plant::{Plant, Stated};
use folsom_core::settings::Settings;
use folsom_core::time::{DAY, HOUR, MINUTE, Time};
use folsom_core::{Error, Measurements, PlantPower, Range, Record, Result, Table, Target, open_meteo};
use folsom_learn::{FittedTask, Issue, Outlook, Registry};

use super::Model;
use crate::{Calendar, Station};

/// The running means are brought up to date from this many days back, which is many of their half-lives.
const DAYS_BACK: i64 = 120;

/// Today and tomorrow, from the newest weather forecast.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LiveForecast {
    /// One for each block of a day, with a row for today and one for tomorrow. The best forecast comes last.
    pub cases: Vec<Case>,
    /// Minutes.
    pub block: u32,
    pub calendar: Calendar,
    /// When the weather forecast was fetched.
    pub fetched: Time,
    pub basis: LiveBasis,
    pub warnings: Vec<String>,
    pub is_simulated: bool,
}

/// What a live forecast rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LiveBasis {
    /// Models that were trained on past runs of the same weather service.
    Trained,
    /// The physical chain, for a plant or a station that has measurements.
    Chain,
    /// The physical chain, for a plant that is known only as it was stated.
    StatedPlant,
}

impl Model {
    /// The day that is forecast at the last issue time up to the latest measurement.
    pub(super) fn next_day(&self, task: &FittedTask, station: &Station) -> Result<Outlook> {
        let measurements = station.measurements()?;
        let record = measurements.record;
        let series = measurements.series(task.target());
        let latest = series.and_then(|series| series.measured.iter().rposition(|value| !value.is_nan()));
        let latest = latest.map_or(record.end(), |sample| record.time(sample));
        let calendar = station.calendar()?;
        let day = calendar.day_of(latest);
        let issues = calendar.issues(task.range(), record, day - DAYS_BACK * DAY..=day + DAY);
        let issues = issues.into_iter().filter(|&time| time <= latest).map(|time| Issue::new(time, time));
        task.forecast_days(&self.inputs_of(station, task)?, measurements, issues.collect(), 1, &self.registry)
    }

    /// Today and tomorrow at the time `now`, from the Open-Meteo files among the station's. Measurements are not needed.
    /// A model that was not trained on that service gives the physical chain.
    pub fn live(&self, given: &Station, now: Time) -> Result<LiveForecast> {
        let is_on_service = self.later.columns.iter().any(|own| open_meteo::is_column(&own.name));
        let tasks = self.chosen_tasks(&given.settings)?;
        let trained = tasks.iter().find(|task| task.range().is_next_day() && is_on_service);
        let mut settings = self.settings_for(given)?;
        if trained.is_none() {
            settings.input_columns = vec![open_meteo::COLUMNS.into()];
        }
        let station = self.checked_under(given, settings)?;
        let step = self.step().unwrap_or(HOUR);
        let mut forecast = match trained {
            Some(task) => {
                let dataset = self.inputs_of(&station, task)?;
                let basis = if task.model_ids().len() > 1 { LiveBasis::Trained } else { LiveBasis::Chain };
                Live { task, station: &station, plant: self.plant(), step, basis }.forecast(
                    &dataset,
                    now,
                    &self.registry,
                )
            }
            None => {
                let first = tasks.first().ok_or_else(|| Error::new("The model is empty.", "Fit it anew."))?;
                by_chain(&station, first.target(), self.plant(), step, LiveBasis::Chain, now)
            }
        }?;
        forecast.warnings.splice(0..0, self.warnings());
        forecast.is_simulated |= self.is_simulated();
        Ok(forecast)
    }
}

impl LiveForecast {
    fn is_whole(&self) -> bool {
        self.cases
            .iter()
            .filter_map(|case| case.forecasts.last())
            .flat_map(|best| &best.values)
            .all(|value| !value.is_nan())
    }
}

impl Station {
    /// Today and tomorrow at the time `now`, by [`Model::live`], or without a `model` by the physical chain. A weather
    /// forecast that is too old to reach tomorrow gives the days that it was fetched for.
    pub fn live(&self, model: Option<&Model>, now: Time) -> Result<LiveForecast> {
        let at = |time: Time| model.map_or_else(|| self.live_chain(time), |model| model.live(self, time));
        match (at(now), self.weather_fetched().filter(|fetched| now - fetched > DAY)) {
            (Ok(live), _) if live.is_whole() => Ok(live),
            (_, Some(fetched)) => at(fetched),
            (outcome, None) => outcome,
        }
    }

    /// The physical chain, for the plant that the measurements show, or without any
    /// for the one that the settings state.
    fn live_chain(&self, now: Time) -> Result<LiveForecast> {
        let mut settings: Settings = self.settings.clone();
        settings.input_columns = vec![open_meteo::COLUMNS.into()];
        let mut station = self.under(settings);
        station.power = station.power_until(Time::MAX);
        if let Ok(record) = station.record() {
            let target = station.power_scale().map_or(Target::GHI, |scale| scale.target.clone());
            return by_chain(&station, &target, station.plant(), record.step, LiveBasis::Chain, now);
        }
        let Settings { capacity, tilt, azimuth, .. } = station.settings;
        let capacity = capacity.ok_or_else(|| {
            Error::new(
                "Without measurements, a forecast needs the plant's capacity.",
                "State it, and the panels' angles if you know them (--capacity, --tilt, --azimuth).",
            )
        })?;
        let plant = Plant::as_stated(station.site, Stated::new(Some(capacity.value), tilt, azimuth));
        let target = Target::of_plant(Some(capacity.unit), capacity.value);
        let mut forecast = by_chain(&station, &target, Some(&plant), HOUR, LiveBasis::StatedPlant, now)?;
        if tilt.is_none() || azimuth.is_none() {
            let (tilt, azimuth) = (plant.tilt, plant.azimuth);
            forecast
                .warnings
                .push(format!("The panels are taken to tilt {tilt}° towards {azimuth}° (--tilt, --azimuth)."));
        }
        Ok(forecast)
    }

    /// When the newest of Open-Meteo's runs among the files was fetched.
    pub(crate) fn weather_fetched(&self) -> Option<Time> {
        let latest = self.files().iter().filter(|file| open_meteo::is_latest_file(&file.data.name));
        latest.filter_map(|file| Some(*file.data.table.column("issued")?.first()? as Time)).max()
    }
}

fn by_chain(
    station: &Station,
    target: &Target,
    plant: Option<&Plant>,
    step: i64,
    basis: LiveBasis,
    now: Time,
) -> Result<LiveForecast> {
    let is_physical =
        |quantity| matches!(quantity, Quantity::Ghi | Quantity::Dni | Quantity::AirTemperature | Quantity::WindSpeed);
    let names = station.input_columns()?.iter().filter(|own| is_physical(own.quantity)).map(|own| own.name.clone());
    let range =
        Range::next_day(crate::plan::next_day_block((step / MINUTE).max(1) as u32), station.settings.issue_time)?;
    let task = FittedTask::of_chain(range, target.clone(), names.collect());
    let dataset = station.dataset_for(task.inputs())?;
    Live { task: &task, station, plant, step, basis }.forecast(&dataset, now, &Registry::default())
}

struct Live<'a> {
    task: &'a FittedTask,
    station: &'a Station,
    plant: Option<&'a Plant>,
    /// That of the measurements that the task was made for, in seconds.
    step: i64,
    basis: LiveBasis,
}

impl Live<'_> {
    fn forecast(&self, dataset: &folsom_core::Dataset, now: Time, registry: &Registry) -> Result<LiveForecast> {
        let Self { task, station, .. } = self;
        let fetched = station
            .weather_fetched()
            .ok_or_else(|| Error::new("No weather forecast has been fetched.", "Fetch one (--weather open-meteo)."))?;
        let calendar = station.calendar()?;
        let today = calendar.day_of(now);
        let blank = self.blank_record(calendar.start(today))?;
        let blank_power = self.plant.map(|plant| PlantPower::new(plant.clone(), &blank, blank.ghi.clone()));
        let unmeasured = Measurements::from(&blank).with_power(blank_power.as_ref());
        let measurements =
            station.measurements().ok().filter(|own| own.series(task.target()).is_some()).unwrap_or(unmeasured);
        let times = calendar.issues(task.range(), measurements.record, today - DAYS_BACK * DAY..=today + DAY);
        let is_shown = |place: usize| place + 2 >= times.len();
        let issue =
            |(place, &time): (usize, &Time)| Issue::new(time, if is_shown(place) { now.max(fetched) } else { time });
        let outlook =
            task.forecast_days(dataset, measurements, times.iter().enumerate().map(issue).collect(), 2, registry)?;
        Ok(LiveForecast {
            cases: outlook.cases,
            block: task.range().block,
            calendar,
            fetched,
            basis: self.basis,
            warnings: outlook.warnings,
            is_simulated: station.is_simulated(),
        })
    }

    /// A record with nothing measured, which only gives the site, the clear sky and the ends of the blocks.
    fn blank_record(&self, midnight: Time) -> Result<Record> {
        let mut table = Table::new(vec![midnight]);
        for target in Target::NAMED {
            table.push(target.name.as_ref(), vec![f64::NAN]);
        }
        let mut record =
            Record::new(&table, self.step, self.station.site, self.station.settings.clear_sky_model(), false)?;
        record.dni = Some(record.ghi.clone());
        record.dhi = Some(record.ghi.clone());
        Ok(record)
    }
}
