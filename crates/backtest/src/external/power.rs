//! Forecasts of a plant's power, and what keeps power, sunlight and weather from being scored against each other.

use std::borrow::Cow;
use std::sync::Arc;

use folsom_core::columns::Quantity;
use folsom_core::plant::{PowerScale, PowerUnit};
use folsom_core::time::HOUR;
use folsom_core::{DataFile, Table};
use folsom_read::names_power;

use super::columns::{Column, is_candidate};

/// The objections that hold even where the user names the column.
pub const WEATHER: &str = "is weather, not sunlight or power";
pub const UNMEASURED_POWER: &str = "is a plant's power, and no measured power is the target (--target)";
pub const SUNLIGHT: &str = "is sunlight, and the target is a plant's power";
pub const FINAL: [&str; 3] = [WEATHER, UNMEASURED_POWER, SUNLIGHT];

pub const INPUT: &str = "is an input";

/// What a column's header says that it forecasts.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Power,
    Sunlight,
    Weather,
    Unsaid,
}

impl Subject {
    pub fn of(column: &Column) -> Self {
        const WEATHER_PARTS: [&str; 5] = ["humid", "pressure", "precip", "cloudcover", "gust"];
        let joined = column.header.words().concat();
        match Quantity::named(&column.key) {
            _ if column.header.has("ghi dni") => Self::Sunlight,
            Some(Quantity::WindSpeed | Quantity::WindDirection | Quantity::AirTemperature) => Self::Weather,
            _ if WEATHER_PARTS.iter().any(|part| joined.contains(part) && !joined.contains("august")) => Self::Weather,
            _ if names_power(&column.key) && !column.header.has("output nasa meter energy") => Self::Power,
            _ if PowerUnit::in_header(&column.key).is_some() && names_power(&column.key) => Self::Power,
            Some(quantity) if quantity.follows_sun() => Self::Sunlight,
            _ => Self::Unsaid,
        }
    }
}

/// The file with each column that states a unit of power or energy as a mean power in the plant's unit.
pub fn in_unit_of<'a>(scale: Option<&PowerScale>, file: &'a DataFile) -> Cow<'a, DataFile> {
    let mut file = Cow::Borrowed(file);
    let Some(wanted) = scale.and_then(|scale| scale.unit) else { return file };
    for place in 0..file.table.names.len() {
        let name = &file.table.names[place];
        let Some(unit) = PowerUnit::in_header(name).filter(|unit| *unit != wanted && is_candidate(&file, name)) else {
            continue;
        };
        let hours = if unit.is_energy() { interval_of(&file.table) as f64 / HOUR as f64 } else { 1.0 };
        let factor = unit.watts() / wanted.watts() / hours;
        Arc::make_mut(&mut file.to_mut().table.columns[place]).iter_mut().for_each(|value| *value *= factor);
    }
    file
}

/// The seconds from one block to the next: between the horizons of a table by issue time, or else between its times.
fn interval_of(table: &Table) -> i64 {
    let horizons = table.column("horizon").filter(|_| table.column("valid").is_none());
    let mut times: Vec<i64> =
        horizons.map_or(table.times.to_vec(), |minutes| minutes.iter().map(|own| 60 * *own as i64).collect());
    times.sort_unstable();
    times.dedup();
    Table::new(times).step().or(table.step()).unwrap_or(HOUR)
}
