//! From measurements to the dataset's prepared tables: features, targets and exogenous inputs.

mod blocks;
mod exogenous;
mod irradiance;

use serde::{Deserialize, Serialize};

pub use exogenous::{exogenous_from_raw, image_means, input_at, nam_features, nam_forecasts};

#[allow(deprecated)]
pub use crate::compat::Extent;
use crate::solar::Site;
use crate::time::Time;
use crate::{Dataset, Error, ExogenousSource, Input, Kind, Measurements, Range, Record, Result, Table, Target};

/// Issue times by columns, in the tables built at one time: 4 GB, which is all that a browser can hold.
pub const MAX_PREPARED_CELLS: u64 = 500_000_000;

/// Which changes of kt the V features measure. The paper can be read both ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variability {
    /// From one sample to the next.
    #[default]
    Samples,
    /// From one block to the next.
    Blocks,
}

/// How much of a range's tables to build. By default it is all of the paper's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Those that were not measured are left out.
    pub targets: Vec<Target>,
    pub issued: std::ops::Range<Time>,
    /// Of the target columns, only kt. That is enough for [`crate::split::Split::for_training`].
    pub only_kt: bool,
    /// Every block's end within `issued` is an issue time, whatever the sun does.
    pub ignores_schedule: bool,
    /// Blocks end this many seconds after the multiples of their length, as the hours of India do in UTC.
    pub phase: i64,
    /// The issue times of a daily range, in order, where they are not those of the paper.
    pub daily_issues: Option<Vec<Time>>,
}

impl Part {
    /// Every row and column of these targets.
    pub fn of(targets: &[Target]) -> Self {
        Self {
            targets: targets.into(),
            issued: Time::MIN..Time::MAX,
            only_kt: false,
            ignores_schedule: false,
            phase: 0,
            daily_issues: None,
        }
    }
}

impl Default for Part {
    fn default() -> Self {
        Self::of(Target::PAPER)
    }
}

/// One range's tables, all at the same issue times, with the dataset's column names.
#[derive(Clone, Debug, PartialEq)]
pub struct Prepared {
    pub range: Range,
    pub features: Table,
    pub targets: Table,
    pub exogenous: Option<Table>,
}

impl Prepared {
    /// Builds features and targets, rounded to the files' six decimals so that exporting them changes no score.
    pub fn from_record(record: &Record, range: &Range, variability: Variability) -> Result<Self> {
        Self::build(record.into(), range, variability, &Part::default())
    }

    /// [`Self::from_record`] for any targets and issue times.
    pub fn build(measurements: Measurements, range: &Range, variability: Variability, wanted: &Part) -> Result<Self> {
        let record = measurements.record;
        if !range.fits(record.step) {
            let step = record.step as f64 / 60.0;
            return Err(Error::new(
                format!(
                    "The {} range has {}-minute blocks, which {step}-minute data cannot fill.",
                    range.name, range.block
                ),
                format!("Choose another range, or a block that is a multiple of {step} minutes."),
            ));
        }
        let (features, targets) = irradiance::build(measurements, range, variability, wanted)?;
        Ok(Self { range: range.clone(), features, targets, exogenous: None })
    }

    /// Joins the dataset's prepared feature and target files for the range `name`, if it has both.
    pub fn from_files(dataset: &Dataset, name: &str) -> Option<Result<Self>> {
        let features = dataset.table(&Kind::Features(name.into()))?;
        let targets = dataset.table(&Kind::Targets(name.into()))?.at_times(&features.times);
        let range = Range::of_prepared(name, features, &targets);
        Some(range.map(|range| Self { range, features: features.clone(), targets, exogenous: None }))
    }

    /// Adds those of `inputs` that the dataset has, side by side.
    pub fn with_inputs(mut self, inputs: &[Input], dataset: &Dataset, site: Site) -> Self {
        let at_issues = |&input: &Input| input_at(input, dataset, &self.range, &self.features.times, site);
        self.exogenous = exogenous::side_by_side(inputs.iter().filter_map(at_issues));
        self
    }

    /// Whether the tables have both features and target columns for `target`.
    pub fn holds(&self, target: &Target) -> bool {
        self.features.column(&self.range.feature_column('B', target, 0)).is_some()
            && self.range.horizons.iter().any(|&horizon| self.target(&target.name, horizon).is_some())
    }

    /// A target column by its stem (`ghi`, `ghi_clear`, `ghi_kt`, `elevation`) and horizon in minutes.
    pub fn target(&self, stem: &str, horizon: u32) -> Option<&[f64]> {
        self.targets.column(&format!("{stem}_{}", self.range.label(horizon))).map(|column| column.as_slice())
    }

    /// The tables under the dataset's file names.
    pub fn files(&self) -> Vec<(String, &Table)> {
        let stem = |inputs: &Table| match inputs.names.first().map(|name| Input::of_column(name)) {
            Some(Input::Satellite) => ExogenousSource::Satellite.file_stem(),
            _ => self.range.source.file_stem(),
        };
        // The dataset has no file for a user's own columns.
        let is_the_datasets = |table: &&Table| table.names.iter().all(|name| Input::of_column(name) != Input::Columns);
        let exogenous = self.exogenous.iter().filter(is_the_datasets).map(|table| (stem(table), table));
        let tables = [("Irradiance_features", &self.features), ("Target", &self.targets)].into_iter().chain(exogenous);
        tables.map(|(stem, table)| (format!("{stem}_{}.csv", self.range.name), table)).collect()
    }

    /// The range's name, if this is a name that [`Self::files`] gives.
    pub fn range_of_file(name: &str) -> Option<&str> {
        let (stem, range) = name.strip_suffix(".csv")?.rsplit_once('_')?;
        let mut inputs = Range::PAPER.into_iter().filter_map(Range::preset).map(|range| range.source.file_stem());
        (["Irradiance_features", "Target"].contains(&stem) || inputs.any(|own| own == stem)).then_some(range)
    }
}

/// Refuses to make `columns` columns for a range's `rows` issue times, if they would be too many.
pub fn check_size(range: &Range, rows: usize, columns: usize) -> Result<()> {
    if rows as u64 * columns as u64 <= MAX_PREPARED_CELLS {
        return Ok(());
    }
    let (name, limit) = (&range.name, MAX_PREPARED_CELLS / 1_000_000);
    Err(Error::new(
        format!(
            "The {name} range has {rows} issue times of {columns} columns, over the limit of {limit} million cells."
        ),
        "Use longer blocks, fewer horizons or inputs, or a shorter record.",
    ))
}

/// The value that writing six decimals and reading them back gives.
fn six_decimals(value: f64) -> f64 {
    // Adding this rounds to a whole number, ties to even. `round_ties_even` is a library call on plain x86-64.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    (value * 1e6 + ROUNDER - ROUNDER) / 1e6
}
