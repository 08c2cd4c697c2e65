//! From a file's layout, long or wide, by issue or by valid time, to one series for each forecast.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use folsom_core::time::{MINUTE, Time};
use folsom_core::{DataFile, Kind, Range, Table, Target, WEATHER_COLUMNS};

use super::header::{Header, without_horizon};

/// The columns that say when a row is for.
const KEYS: [&str; 3] = ["issued", "valid", "horizon"];
/// What the reader calls the measurements and the clear sky.
const MEASURED: [&str; 5] = ["ghi", "dni", "dhi", "ghi_clear", "dni_clear"];

pub struct Column {
    pub key: String,
    pub model: String,
    /// Its names in the file: several where each horizon has a column.
    pub names: Vec<String>,
    pub header: Header,
    pub series: Series,
}

/// One of a file's columns for each horizon that is named in a header, or else a single one.
pub struct Series {
    table: Table,
    parts: Vec<(Option<u32>, folsom_core::Column)>,
    /// The measurements' step in seconds.
    least_block: i64,
    /// A station's file has many columns that nobody will ask for, so values are sorted out only on demand.
    leads: OnceLock<Leads>,
}

/// A forecast's values in W/m².
#[derive(Default)]
pub struct Leads {
    /// By horizon in minutes (`None` where the file states none): the ends of the blocks, in order, with their values.
    pub by_horizon: BTreeMap<Option<u32>, Vec<(Time, f32)>>,
    /// Values that were issued at or after their valid time, or not whole minutes before it.
    pub not_ahead: usize,
    /// The minutes that each value is taken to be the mean of.
    pub block: u32,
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
            .filter(|(name, _)| is_measured(name))
            .for_each(|(name, values)| table.push(name, values.clone()));
        file.table = table;
    }
    (!matches!(file.kind, Kind::Forecasts | Kind::Series)).then_some(file)
}

fn is_measured(name: &str) -> bool {
    MEASURED.contains(&name) || WEATHER_COLUMNS.contains(&name)
}

/// The columns of a file that could be forecasts. `step` is that of the measurements, in seconds.
pub fn of_file(file: &DataFile, step: i64) -> Vec<Column> {
    let is_candidate = |name: &str| match file.kind {
        Kind::Forecasts => !KEYS.contains(&name),
        Kind::Irradiance | Kind::Series => !is_measured(name),
        _ => false,
    };
    let has = |key: &str| file.kind == Kind::Forecasts && file.table.column(key).is_some();
    let states_horizon = has("horizon") || has("issued") && has("valid");
    let mut columns: Vec<Column> = Vec::new();
    for (name, values) in file.table.iter().filter(|(name, _)| is_candidate(name)) {
        let named = without_horizon(name).filter(|_| !states_horizon);
        let (stem, horizon) = named.map_or((name.into(), None), |(stem, horizon)| (stem, Some(horizon)));
        let key = if stem.is_empty() { "forecast".into() } else { stem.replace(',', " ").trim().to_string() };
        let is_sibling = |column: &Column| column.key == key && horizon.is_some() && column.series.names_horizons();
        let place = columns.iter().position(is_sibling).unwrap_or_else(|| {
            let is_spread = !file.headers.iter().any(|header| header == name);
            let model = if is_spread { without_labels(&key) } else { key.clone() };
            let table =
                if file.kind == Kind::Forecasts { file.table.clone() } else { Table::new(file.table.times.clone()) };
            let series = Series { table, parts: Vec::new(), least_block: step, leads: OnceLock::new() };
            columns.push(Column { header: Header::new(&key), key, model, names: Vec::new(), series });
            columns.len() - 1
        });
        columns[place].names.push(name.into());
        columns[place].series.parts.push((horizon, values.clone()));
    }
    columns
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
        let step = self.table.step().unwrap_or(self.least_block);
        let mut leads = Leads::default();
        for (named, values) in &self.parts {
            for (row, (&time, &value)) in self.table.times.iter().zip(values.iter()).enumerate() {
                let between = issued.zip(valid).map(|(issued, valid)| (valid[row] - issued[row]) / MINUTE as f64);
                let minutes = between.or(stated.map(|stated| stated[row])).or(named.map(f64::from));
                if !value.is_finite() {
                    continue;
                } else if minutes.is_some_and(|minutes| !(minutes >= 1.0 && minutes.fract() == 0.0)) {
                    leads.not_ahead += 1;
                    continue;
                }
                let horizon = minutes.map(|minutes| minutes as u32);
                // Where a row holds several horizons, its plain time can only be the time that they share.
                let is_issue = self.is_by_issue() || valid.is_none() && (self.parts.len() > 1 || stated.is_some());
                let ahead = if is_issue { horizon.map_or(step, |minutes| i64::from(minutes) * MINUTE) } else { 0 };
                let horizon = horizon.or(is_issue.then_some((step / MINUTE).max(1) as u32));
                leads.by_horizon.entry(horizon).or_default().push((time + ahead, value as f32));
            }
        }
        leads.by_horizon.values_mut().for_each(|values| values.sort_by_key(|(time, _)| *time));
        leads.block = leads.infer_block(self.least_block);
        leads
    }
}

impl Leads {
    pub fn horizons(&self) -> Vec<u32> {
        self.by_horizon.keys().flatten().copied().collect()
    }

    /// Every value with the end of its block.
    pub fn values(&self) -> impl Iterator<Item = (Time, f32)> {
        self.by_horizon.values().flatten().copied()
    }

    /// The values of the shortest horizon, which say most about what a column is.
    pub fn nearest(&self) -> &[(Time, f32)] {
        self.by_horizon.values().next().map_or(&[], Vec::as_slice)
    }

    /// The range that these forecasts were made for, if it is a preset.
    pub fn preset(&self) -> Option<Range> {
        let horizons = self.horizons();
        let holds = |range: &Range| {
            range.block == self.block
                && !horizons.is_empty()
                && horizons.iter().all(|h| range.leads().any(|own| own == *h))
        };
        Range::PAPER.into_iter().chain(["solarnet"]).filter_map(Range::preset).find(holds)
    }

    /// The spacing of evenly spaced horizons, or else the longest length that divides the horizons and the times'
    /// spacing; no less than the measurements' `step` (s).
    fn infer_block(&self, step: i64) -> u32 {
        let horizons = self.horizons();
        let times: Vec<Time> = self.nearest().iter().map(|(time, _)| *time).collect();
        let cadence =
            (Table::new(times).step().unwrap_or(step) / MINUTE).clamp(1, i64::from(folsom_core::MAX_BLOCK)) as u32;
        let is_ladder = horizons.len() > 2 && horizons.windows(3).all(|run| run[1] - run[0] == run[2] - run[1]);
        let block = horizons.iter().fold(if is_ladder { 0 } else { cadence }, |block, &horizon| gcd(block, horizon));
        let step = (step / MINUTE).max(1) as u32;
        // Forecasts issued once a day for single hours, such as 24 h and 48 h ahead, are not daily means.
        let block = if block > 60 && !horizons.is_empty() { gcd(block, 60) } else { block };
        block.next_multiple_of(step)
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
