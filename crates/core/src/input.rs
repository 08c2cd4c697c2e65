//! The sources that a model may see beside the measurements of irradiance.

use serde::{Deserialize, Serialize};

use crate::time::MINUTE;
use crate::{Dataset, ExogenousSource, Kind, Range, Schedule, WEATHER_COLUMNS};

/// The dataset's satellite images come every 15 or 30 minutes, so shorter windows would often be empty.
const SATELLITE_WINDOW: i64 = 30 * MINUTE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Input {
    /// Features of a ground camera's images, and a network's activations on them.
    Sky,
    Satellite,
    /// Runs of the North American Mesoscale weather model.
    Nam,
    /// The station's own temperature, humidity, pressure, wind and rain.
    Weather,
    /// The columns of any file that the user has chosen, forecasts or measurements.
    Columns,
}

/// When an input's values become known. A forecast may use only those known at its issue time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Known {
    /// Each row at its own time. A forecast sees the mean over this many seconds up to its issue time.
    WhenMeasured { window: i64 },
    /// A whole run at the time that it starts. A forecast sees the latest run's value for its own target time.
    WhenRunStarts,
}

impl Input {
    /// Those that links and flags name.
    pub const ALL: &[Self] = &[Self::Sky, Self::Satellite, Self::Nam, Self::Weather];

    /// As in links and flags.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Sky => "sky",
            Self::Satellite => "satellite",
            Self::Nam => "nam",
            Self::Weather => "weather",
            Self::Columns => "inputs",
        }
    }

    /// As in a table's cell.
    pub fn short_label(self) -> &'static str {
        if self == Self::Nam { "NAM" } else { self.name() }
    }

    /// As in prose.
    pub fn label(self) -> &'static str {
        match self {
            Self::Sky => "sky images",
            Self::Satellite => "satellite images",
            Self::Nam => "the NAM weather forecast",
            Self::Weather => "weather",
            Self::Columns => "your inputs",
        }
    }

    /// Of [`Self::Columns`], each has a time of its own, and this is that of the forecasts among them.
    pub fn known(self, range: &Range) -> Known {
        match self {
            Self::Sky | Self::Weather => Known::WhenMeasured { window: range.block_seconds() },
            Self::Satellite => Known::WhenMeasured { window: range.block_seconds().max(SATELLITE_WINDOW) },
            Self::Nam | Self::Columns => Known::WhenRunStarts,
        }
    }

    /// Whether it can have values at the range's issue times. Daily forecasts are issued before dawn, when images
    /// are dark, and NAM's files hold only the next day.
    pub fn suits(self, range: &Range) -> bool {
        match self {
            Self::Sky | Self::Satellite => range.schedule != Schedule::Daily,
            Self::Nam => range.schedule == Schedule::Daily,
            Self::Weather | Self::Columns => true,
        }
    }

    /// Whether the files hold it for this range, raw or prepared.
    pub fn is_in(self, dataset: &Dataset, range: &Range) -> bool {
        let raw: &[Kind] = match self {
            Self::Sky => &[Kind::SkyFeatures, Kind::ImageActivations],
            Self::Satellite => &[Kind::Satellite],
            Self::Nam => &[Kind::Nam],
            Self::Weather => return dataset.weather().is_some(),
            Self::Columns => return !dataset.input_columns().is_empty(),
        };
        let prepared = self.prepared_kind(range);
        dataset.files.iter().any(|file| raw.contains(&file.kind) || prepared.as_ref() == Some(&file.kind))
    }

    /// The kind of prepared file that holds it: a range has one, for the input that the paper gives that range.
    pub fn prepared_kind(self, range: &Range) -> Option<Kind> {
        (self == range.source.into()).then(|| Kind::Exogenous(range.name.clone()))
    }

    /// The input that a column of [`crate::Prepared::exogenous`] comes from.
    pub fn of_column(name: &str) -> Self {
        match name {
            "sat" => Self::Satellite,
            _ if name.starts_with(crate::columns::PREFIX) => Self::Columns,
            _ if name.starts_with("nam_") => Self::Nam,
            _ if WEATHER_COLUMNS.contains(&name) => Self::Weather,
            _ => Self::Sky,
        }
    }
}

impl From<ExogenousSource> for Input {
    fn from(source: ExogenousSource) -> Self {
        match source {
            ExogenousSource::Sky => Self::Sky,
            ExogenousSource::Satellite => Self::Satellite,
            ExogenousSource::Nam => Self::Nam,
        }
    }
}
