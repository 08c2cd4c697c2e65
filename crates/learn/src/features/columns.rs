//! Features from the columns that the user has chosen, for every range but the next day.

use folsom_core::case::valid_time;
use folsom_core::columns::{InputColumn, Quantity};
use folsom_core::solar::Site;
use folsom_core::time::{HOUR, Time};
use folsom_core::{Range, Series};

use super::{Columns, open_index};
use crate::design::TargetBlocks;
use crate::next_day::Chain;

/// The window (s) of a measurement's longer mean, and of a forecast's mean around its block.
const WINDOW: i64 = 3 * HOUR;

/// Adds each column as it stood at the issue `times`. A forecast for the last block shows how far off it has just been.
pub fn add_latest(features: &mut Columns, columns: &[InputColumn], range: &Range, times: &[Time]) {
    let block = range.block_seconds();
    for column in columns {
        let name = &column.name;
        if column.is_forecast() {
            let level = |&time: &Time| column.known_at(time, time - block, time).level(time, block);
            features.add(format!("{name}, now"), times.iter().map(level));
        } else {
            features.add(format!("{name}, last block"), times.iter().map(|&time| column.latest(time, block)));
            features.add(format!("{name}, last 3 h"), times.iter().map(|&time| column.latest(time, WINDOW)));
        }
    }
}

/// The forecasts for one horizon's blocks, under names that end in `when`.
pub struct Ahead<'a> {
    pub target: &'a TargetBlocks,
    pub when: &'a str,
    pub times: &'a [Time],
    /// Seconds.
    pub block: i64,
}

impl Ahead<'_> {
    pub fn add(&self, features: &mut Columns, columns: &[InputColumn], series: Option<&Series>, site: Site) {
        let when = self.when;
        for column in columns.iter().filter(|column| column.is_forecast()) {
            let name = &column.name;
            let levels = self.levels(column, self.block);
            if column.quantity == Quantity::WindDirection {
                features.add(format!("{name} {when}, sine"), levels.iter().map(|angle| libm::sinf(angle.to_radians())));
                features
                    .add(format!("{name} {when}, cosine"), levels.iter().map(|angle| libm::cosf(angle.to_radians())));
                continue;
            }
            features.add(format!("{name} {when}"), levels.into_iter());
            if column.quantity.follows_sun() {
                features.add(format!("{name} {when}, 3 h"), self.levels(column, WINDOW.max(self.block)).into_iter());
            }
        }
        let chain = series.and_then(|series| Chain::new(series, columns, site));
        let Some(mut chain) = chain.filter(Chain::is_physical) else { return };
        let levels = self.levels(chain.sunlight, self.block);
        let index = |(row, &issued): (usize, &Time)| {
            let value = chain.value(levels[row], valid_time(issued, self.target.horizon), self.block, issued);
            open_index(value, self.target.clear[row], self.target.scale)
        };
        features.add(format!("chain kt {when}"), self.times.iter().enumerate().map(index));
    }

    /// For each issue time, the level over `length` seconds around the block.
    fn levels(&self, column: &InputColumn, length: i64) -> Vec<f32> {
        let level = |&issued: &Time| {
            let end = valid_time(issued, self.target.horizon) + (length - self.block) / 2;
            column.known_at(issued, end - length, end).level(end, length)
        };
        self.times.iter().map(level).collect()
    }
}
