//! A file after reading: what it was taken for, and its values under fixed column names.

use serde::{Deserialize, Serialize};

use crate::{Table, Target};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DataFile {
    /// The file's name; for an entry of a zip archive, `archive.zip/entry.csv`.
    pub name: String,
    pub kind: Kind,
    /// Times are UTC and label the end of their interval, whatever the file used.
    pub table: Table,
    /// For each column of `table` that was renamed, and for `time`: its name here and its header in the file.
    pub mapping: Vec<(String, String)>,
    /// Every header of the file, for choosing columns by hand.
    pub headers: Vec<String>,
    /// A position given by the file or its name: latitude and longitude in degrees, north and east positive.
    pub position: Option<(f64, f64)>,
    /// Size and MD5 (lower-case hex) of the bytes as given, before decompression.
    pub bytes: u64,
    pub md5: String,
    /// What was mended or assumed while reading, one sentence each.
    pub warnings: Vec<String>,
}

impl DataFile {
    /// Whether one of its columns was read as a plant's power, under the name `power`.
    pub fn has_power(&self) -> bool {
        self.kind == Kind::Irradiance && self.mapping.iter().any(|(name, _)| *name == Target::POWER.name)
    }

    /// The file's own header for a column of its table.
    pub fn header_of<'a>(&'a self, name: &'a str) -> &'a str {
        self.mapping.iter().find(|(own, _)| own == name).map_or(name, |(_, header)| header)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// `ghi`, and any of `dni`, `dhi`, `ghi_clear`, `dni_clear` (W/m²) and [`WEATHER_COLUMNS`]. Other numeric
    /// columns keep their headers. Such a file can also hold forecasts beside the measurements. One
    /// with a plant's `power` needs no `ghi`.
    Irradiance,
    /// Some of [`WEATHER_COLUMNS`].
    Weather,
    /// [`SKY_COLUMNS`], the columns of [`crate::clouds`] or both, one row an image.
    SkyFeatures,
    /// Columns `cnn_0`, `cnn_1` and so on, one row an image.
    ImageActivations,
    /// 100 columns named `sat`, one row an image.
    Satellite,
    /// One node. The time is `reftime` and repeats; `valtime` (seconds since 1970), `dwsw`, `cloud_cover` and the
    /// rest are columns.
    Nam,
    /// `Irradiance_features_{range}.csv`, with the range's name.
    Features(String),
    /// `Target_{range}.csv`, with the range's name.
    Targets(String),
    /// The prepared sky, satellite or NAM file, with the range's name.
    Exogenous(String),
    /// Forecasts. The time is the valid time, or else the issue time, and may repeat; `issued` and `valid`
    /// (seconds since 1970) and `horizon` (minutes) are columns where the file has them. A long file is spread
    /// to one column for each of its labels, joined by spaces: `ghi ridge endo`.
    Forecasts,
    /// Times and numbers with no irradiance among them, such as PV power.
    Series,
}

/// The weather columns, named as in `Folsom_weather.csv`.
pub const WEATHER_COLUMNS: [&str; 7] =
    ["air_temp", "relhum", "press", "windsp", "winddir", "max_windsp", "precipitation"];

/// The 15 sky-image features, in the dataset's order.
pub const SKY_COLUMNS: [&str; 15] = [
    "AVG(R)", "STD(R)", "ENT(R)", "AVG(G)", "STD(G)", "ENT(G)", "AVG(B)", "STD(B)", "ENT(B)", "AVG(RB)", "STD(RB)",
    "ENT(RB)", "AVG(NRB)", "STD(NRB)", "ENT(NRB)",
];

/// The settings that reading depends on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReadOptions {
    /// The zone of times that state none: an offset (`+01:00`, `UTC-8`) or a name (`Europe/Copenhagen`).
    /// Empty means what the file's header says, or else UTC.
    pub time_zone: String,
    pub label: IntervalLabel,
    /// Needed only where a file's dates can be read both ways.
    pub date_order: Option<DateOrder>,
    /// Needed only where a file's numbers can be read both ways: `.` or `,`.
    pub decimal: Option<char>,
    /// Columns chosen by hand, as (`time`, `ghi`, `dni`, `dhi`, `ghi_clear`, `dni_clear` or `power`; header). The
    /// header `none` leaves that column out.
    pub columns: Vec<(String, String)>,
}

/// Which moment of its averaging interval a row's time stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum IntervalLabel {
    #[default]
    End,
    Start,
    Middle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}
