//! From a file's layout, long or wide, by issue or by valid time, to one series for each forecast.

use std::sync::{Arc, OnceLock};

use folsom_core::time::MINUTE;
use folsom_core::{DataFile, Kind, Table, Target, WEATHER_COLUMNS};

use super::header::{Header, without_horizon};
use super::leads::{Grid, Leads, Value};
use super::spread::Spread;

/// The columns that say when a row is for.
pub const KEYS: [&str; 3] = ["issued", "valid", "horizon"];
/// What the reader calls the measurements and the clear sky.
const MEASURED: [&str; 5] = ["ghi", "dni", "dhi", "ghi_clear", "dni_clear"];

pub struct Column {
    pub key: String,
    pub model: String,
    /// Its names in the file: several where each horizon has a column.
    pub names: Vec<String>,
    pub header: Header,
    /// The point forecast. Without one, a member of `spread` stands in.
    pub series: Arc<Series>,
    pub spread: Option<Spread>,
}

/// One of a file's columns for each horizon that is named in a header, or else a single one.
pub struct Series {
    table: Table,
    parts: Vec<(Option<u32>, folsom_core::Column)>,
    grid: Grid,
    /// A station's file has many columns that nobody will ask for, so values are sorted out only on demand.
    leads: OnceLock<Leads>,
}

/// The same file, with all its columns up for scoring as forecasts and none taken for a measurement.
pub fn as_forecasts(mut file: DataFile) -> DataFile {
    if matches!(file.kind, Kind::Irradiance | Kind::Series | Kind::Weather) {
        for name in &mut file.table.names {
            if let Some((_, header)) = file.mapping.iter().find(|(own, _)| own == name) {
                name.clone_from(header);
            }
        }
        file.mapping.retain(|(name, _)| name == "time");
        file.kind = Kind::Forecasts;
    }
    file
}

/// The same file without the columns that could be taken for forecasts; `None` if it has no others.
pub fn without_forecasts(mut file: DataFile) -> Option<DataFile> {
    if file.kind == Kind::Irradiance {
        let mut table = Table::new(file.table.times.clone());
        file.table
            .iter()
            .filter(|(name, _)| is_measured_in(&file, name))
            .for_each(|(name, values)| table.push(name, values.clone()));
        file.table = table;
    }
    (!matches!(file.kind, Kind::Forecasts | Kind::Series)).then_some(file)
}

fn is_measured_in(file: &DataFile, name: &str) -> bool {
    MEASURED.contains(&name) || WEATHER_COLUMNS.contains(&name) || name == Target::POWER.name && file.has_power()
}

/// Whether a column of a file could be a forecast.
pub fn is_candidate(file: &DataFile, name: &str) -> bool {
    match file.kind {
        Kind::Forecasts => !KEYS.contains(&name),
        Kind::Irradiance | Kind::Series => !is_measured_in(file, name),
        _ => false,
    }
}

/// The columns of a file that could be forecasts. `grid` is that of the measurements.
pub fn of_file(file: &DataFile, grid: Grid) -> Vec<Column> {
    let has = |key: &str| file.kind == Kind::Forecasts && file.table.column(key).is_some();
    let states_horizon = has("horizon") || has("issued") && has("valid");
    let mut found: Vec<(String, Vec<String>, Series)> = Vec::new();
    for (name, values) in file.table.iter().filter(|(name, _)| is_candidate(file, name)) {
        let named = without_horizon(name).filter(|_| !states_horizon);
        let (stem, horizon) = named.map_or((name.into(), None), |(stem, horizon)| (stem, Some(horizon)));
        let key = if stem.is_empty() { "forecast".into() } else { stem.replace(',', " ").trim().to_string() };
        let is_sibling =
            |(own, _, series): &(String, _, Series)| *own == key && horizon.is_some() && series.names_horizons();
        let place = found.iter().position(is_sibling).unwrap_or_else(|| {
            let table =
                if file.kind == Kind::Forecasts { file.table.clone() } else { Table::new(file.table.times.clone()) };
            found.push((key, Vec::new(), Series { table, parts: Vec::new(), grid, leads: OnceLock::new() }));
            found.len() - 1
        });
        found[place].1.push(name.into());
        found[place].2.parts.push((horizon, values.clone()));
    }
    let column = |(key, names, series): (String, Vec<String>, Series)| {
        let is_from_labels = !file.headers.contains(&names[0]);
        let model = if is_from_labels { without_labels(&key) } else { key.clone() };
        Column { header: Header::new(&key), key, model, names, series: Arc::new(series), spread: None }
    };
    found.into_iter().map(column).collect()
}

/// The model's name in a column that the reader made from a long file: `ridge endo` in `ghi ridge endo intra-day`.
fn without_labels(name: &str) -> String {
    let is_own = |word: &&str| Target::named(word).is_none();
    let words: Vec<&str> = name.split(' ').filter(is_own).collect();
    if words.is_empty() { name.into() } else { words.join(" ") }
}

impl Series {
    pub fn names_horizons(&self) -> bool {
        self.parts.iter().all(|(horizon, _)| horizon.is_some())
    }

    /// Whether the file's times are said to be those of issue.
    pub fn is_by_issue(&self) -> bool {
        self.table.column("issued").is_some() && self.table.column("valid").is_none()
    }

    pub fn leads(&self) -> &Leads {
        self.leads.get_or_init(|| self.sort_out())
    }

    fn sort_out(&self) -> Leads {
        let [issued, valid, stated] = KEYS.map(|key| self.table.column(key));
        let step = self.table.step().unwrap_or(self.grid.step).max(MINUTE);
        // Where a row holds several horizons, its plain time can only be the time that they share.
        let is_issue = self.is_by_issue() || valid.is_none() && (self.parts.len() > 1 || stated.is_some());
        let mut all = Vec::new();
        for (named, values) in &self.parts {
            for (row, (&time, &value)) in self.table.times.iter().zip(values.iter()).enumerate() {
                let between = issued.zip(valid).map(|(issued, valid)| valid[row] - issued[row]);
                let minutes = stated.map(|stated| stated[row]).or(named.map(f64::from));
                // A missing horizon becomes 0, which is not ahead.
                let seconds = between.or(minutes.map(|minutes| (minutes * 60.0).round())).map(|seconds| seconds as i32);
                let ahead = seconds.map(i64::from).or(is_issue.then_some(step));
                let valid = time + ahead.filter(|_| is_issue).unwrap_or(0);
                all.extend(value.is_finite().then_some(Value { valid, ahead, value: value as f32 }));
            }
        }
        Leads::new(all, self.grid)
    }
}
