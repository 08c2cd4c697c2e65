//! The prepared tables for the one issue time at the end of a record.

use std::sync::Arc;

use folsom_core::features::{Part, input_at};
use folsom_core::persisted::{PastBlock, Persisted};
use folsom_core::solar::Site;
use folsom_core::split::Split;
use folsom_core::time::{DAY, Time, format_time};
use folsom_core::{Dataset, Error, Input, Measurements, Prepared, Record, Result, Series, Table};

use super::{FittedTask, lacks_column, places_of};
use crate::design::TargetBlocks;

impl FittedTask {
    /// Tables at `times`, the last of which is the issue time. `targets` holds each horizon's blocks at those times.
    /// The outcomes are not known yet, and are given as 0.
    pub(super) fn latest_tables(
        &self,
        measurements: Measurements,
        times: &Arc<Vec<Time>>,
        targets: &[TargetBlocks],
        inputs: Option<Table>,
    ) -> Result<Prepared> {
        let mut features = Table::new(times.clone());
        if let (true, Some((first, last))) = (self.needs_blocks(), features.span()) {
            let mut part = Part::of(&self.measured);
            part.issued = first..last + 1;
            part.ignores_schedule = true;
            features = Prepared::build(measurements, &self.range, self.variability, &part)?.features.at_times(times);
        }
        let name = &self.target.name;
        let widened = |values: &[f32]| values.iter().map(|&value| f64::from(value)).collect::<Vec<_>>();
        let mut outcomes = Table::new(times.clone());
        for blocks in targets {
            let label = self.range.label(blocks.horizon);
            outcomes.push(format!("{name}_{label}"), vec![0.0; times.len()]);
            outcomes.push(format!("{name}_kt_{label}"), vec![0.0; times.len()]);
            outcomes.push(format!("{name}_clear_{label}"), widened(&blocks.clear));
            outcomes.push(format!("elevation_{label}"), widened(&blocks.elevation));
        }
        Ok(Prepared { range: self.range.clone(), features, targets: outcomes, exogenous: inputs })
    }

    /// What persistence carries forward. The latest tables hold no earlier day to take it from, so it is the record's.
    pub(super) fn latest_persisted(&self, split: &Split, record: &Record, series: &Series) -> Persisted {
        /// The last daylight can end a day back, and is a day long.
        const DAYS_BACK: i64 = 2;
        let issued = &split.prepared.features.times;
        let length = self.range.block_seconds();
        let last = issued.last().copied().unwrap_or(record.end());
        let ends: Vec<Time> = (-DAYS_BACK * DAY / length..=1).map(|blocks| last + blocks * length).collect();
        let ends: Vec<Time> = ends.into_iter().filter(|&end| end > record.start).collect();
        let blocks = TargetBlocks::of_record(record, series, &ends, length, 0);
        let block = |(row, &end): (usize, &Time)| PastBlock {
            end,
            observed: blocks.observed[row].into(),
            clear: blocks.clear[row].into(),
            elevation: blocks.elevation[row].into(),
        };
        Persisted::new(issued, split.features[0].1, length, ends.iter().enumerate().map(block))
    }

    /// The columns of the `required` inputs that were trained on. Each input must have values at the last of `times`.
    pub(super) fn latest_inputs(
        &self,
        required: &[Input],
        dataset: &Dataset,
        site: Site,
        times: &Arc<Vec<Time>>,
    ) -> Result<Option<Table>> {
        let row = times.len() - 1;
        let mut present = Table::new(times.clone());
        for &input in required {
            let table = input_at(input, dataset, &self.range, times, site).unwrap_or_default();
            if table.columns.iter().all(|column| column[row].is_nan()) {
                return Err(Error::new(
                    format!(
                        "The {} model needs {} for {} UTC, the time of issue, and the files have none.",
                        self.range.name,
                        input.label(),
                        format_time(times[row]),
                    ),
                    "Add files that reach that time, or fit a model with the outside inputs switched off.",
                ));
            }
            table.iter().for_each(|(name, column)| present.push(name, column.clone()));
        }
        let mut trained_on = Table::new(times.clone());
        for place in places_of(&self.input_columns, &present.names).map_err(lacks_column)? {
            trained_on.push(&present.names[place], present.columns[place].clone());
        }
        Ok((!trained_on.names.is_empty()).then_some(trained_on))
    }
}
