//! From measurements to the dataset's prepared tables: features, targets and exogenous inputs.

mod blocks;
mod exogenous;
mod irradiance;

use serde::{Deserialize, Serialize};

pub use exogenous::{exogenous_from_raw, image_means, nam_features, nam_forecasts};

use crate::time::Time;
use crate::{Dataset, Error, ExogenousSource, Kind, Range, Record, Result, Table, Variable};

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

/// How much of a range's tables to build; by default, all.
#[derive(Clone, Debug)]
pub struct Extent {
    pub variables: Vec<Variable>,
    pub issued: std::ops::Range<Time>,
    /// Of the targets, only kt. That is enough for [`crate::Split::for_training`].
    pub only_kt: bool,
}

impl Default for Extent {
    fn default() -> Self {
        Self { variables: Variable::ALL.into(), issued: Time::MIN..Time::MAX, only_kt: false }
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
        Self::part(record, range, variability, Extent::default())
    }

    /// A part of [`Self::from_record`].
    pub fn part(record: &Record, range: &Range, variability: Variability, mut wanted: Extent) -> Result<Self> {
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
        wanted.variables.retain(|&variable| record.measured(variable).is_some());
        let (features, targets) = irradiance::build(record, range, variability, &wanted)?;
        Ok(Self { range: range.clone(), features, targets, exogenous: None })
    }

    /// Joins the dataset's prepared feature and target files for the range `name`, if it has both.
    pub fn from_files(dataset: &Dataset, name: &str) -> Option<Result<Self>> {
        let features = dataset.table(&Kind::Features(name.into()))?;
        let targets = dataset.table(&Kind::Targets(name.into()))?.at_times(&features.times);
        let range = Range::of_prepared(name, features, &targets);
        Some(range.map(|range| Self { range, features: features.clone(), targets, exogenous: None }))
    }

    /// Adds the range's exogenous inputs where the dataset has them: its prepared file, or else the raw ones.
    pub fn with_exogenous(mut self, dataset: &Dataset, site: crate::solar::Site) -> Self {
        let times = &self.features.times;
        let given = dataset.table(&Kind::Exogenous(self.range.name.clone())).map(|table| table.at_times(times));
        self.exogenous = given.or_else(|| exogenous_from_raw(dataset, &self.range, times, site));
        if let (ExogenousSource::Sky, Some(table)) = (self.range.source, dataset.table(&Kind::ImageActivations)) {
            let activations = image_means(table, times, self.range.block_seconds());
            let exogenous = self.exogenous.get_or_insert_with(|| Table::new(times.clone()));
            exogenous.names.extend(activations.names);
            exogenous.columns.extend(activations.columns);
        }
        self
    }

    /// The variables that have both features and targets.
    pub fn variables(&self) -> Vec<Variable> {
        let present = |&variable: &Variable| {
            self.features.column(&self.range.feature_name('B', variable, 0)).is_some()
                && self.range.horizons.iter().any(|&horizon| self.target(variable.name(), horizon).is_some())
        };
        Variable::ALL.into_iter().filter(present).collect()
    }

    /// A target column by its stem (`ghi`, `ghi_clear`, `ghi_kt`, `elevation`) and horizon in minutes.
    pub fn target(&self, stem: &str, horizon: u32) -> Option<&[f64]> {
        self.targets.column(&format!("{stem}_{}", self.range.label(horizon))).map(|column| column.as_slice())
    }

    /// The tables under the dataset's file names.
    pub fn files(&self) -> Vec<(String, &Table)> {
        let exogenous = self.exogenous.iter().map(|table| (self.range.source.file_stem(), table));
        let tables = [("Irradiance_features", &self.features), ("Target", &self.targets)].into_iter().chain(exogenous);
        tables.map(|(stem, table)| (format!("{stem}_{}.csv", self.range.name), table)).collect()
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
