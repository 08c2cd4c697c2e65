//! Any column of any file as an input: a forecast or a measurement, each value with the time that it became known.

mod choose;
mod quantity;

use std::sync::Arc;

pub use choose::{InputLead, choose, is_choosable, matches, of_named};
pub use quantity::Quantity;

use crate::solar::{ClearSky, ClearSkyModel, Site};
use crate::time::{HOUR, MINUTE, Time};
use crate::{Range, Table};

/// Starts the name of each prepared column that comes from here. That of a forecast ends in `@` and its horizon.
pub const PREFIX: &str = "input ";
/// Weather models thin out to steps of this many seconds. A longer hole is missing data.
const LONGEST_STEP: i64 = 6 * HOUR;
/// A clear sky dimmer than this (W/m²) counts as this, so that twilight gives a tame index.
const DIMMEST: f32 = 20.0;
/// A measurement older than this (s) counts as missing.
const STALE: i64 = 2 * HOUR;

/// The end of a value's interval, the time that it became known, and the value.
type TimedValue = (Time, Time, f32);

/// When a column's values become known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// At the end of their own interval.
    Measured,
    /// This many minutes before that.
    Ahead(u32),
    /// At the issue times that the file states.
    Issued,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InputColumn {
    pub name: String,
    pub quantity: Quantity,
    pub timing: Timing,
    /// The seconds that each value is the mean of.
    pub step: i64,
    /// By the end of their interval, and then the last known first.
    values: Arc<Vec<Value>>,
}

#[derive(Clone, Copy, Debug)]
struct Value {
    end: Time,
    known: Time,
    value: f32,
    /// The clear-sky GHI of its interval, W/m².
    clear: f32,
}

/// What was known of one column at one time, over a stretch of its intervals.
pub struct Profile<'a> {
    column: &'a InputColumn,
    values: Vec<Value>,
}

impl InputColumn {
    fn new(name: &str, timing: Timing, mut rows: Vec<TimedValue>, site: Site) -> Self {
        rows.sort_by_key(|&(end, known, _)| (end, std::cmp::Reverse(known)));
        let mut ends: Vec<Time> = rows.iter().map(|row| row.0).collect();
        ends.dedup();
        let step = Table::new(ends).step().unwrap_or(HOUR).min(LONGEST_STEP);
        let mut sky = ClearSky::new(site, ClearSkyModel::default());
        let mut values = Vec::with_capacity(rows.len());
        for same_end in rows.chunk_by(|a, b| a.0 == b.0) {
            let clear = mean_clear(&mut sky, same_end[0].0, step);
            values.extend(same_end.iter().map(|&(end, known, value)| Value { end, known, value, clear }));
        }
        Self { name: name.into(), quantity: Quantity::of(name, &values), timing, step, values: Arc::new(values) }
    }

    pub fn is_forecast(&self) -> bool {
        self.timing != Timing::Measured
    }

    /// The ends of its first and last interval.
    pub fn span(&self) -> Option<(Time, Time)> {
        Some((self.values.first()?.end, self.values.last()?.end))
    }

    /// When its newest value became known.
    pub fn last_known(&self) -> Option<Time> {
        self.values.iter().map(|own| own.known).max()
    }

    /// For each interval around `from..to`, the latest value that was known at `moment`.
    pub fn known_at(&self, moment: Time, from: Time, to: Time) -> Profile<'_> {
        let reach = (3 * self.step).min(LONGEST_STEP).max(2 * self.step);
        let first = self.values.partition_point(|own| own.end < from - reach);
        let last = self.values.partition_point(|own| own.end <= to + reach);
        let intervals = self.values[first..last.max(first)].chunk_by(|a, b| a.end == b.end);
        let values = intervals.filter_map(|same_end| same_end.iter().find(|own| own.known <= moment));
        Profile { column: self, values: values.copied().collect() }
    }

    /// The mean of the `length` seconds up to the latest value that had been measured by `moment`. Sunlight is given
    /// as an index. NaN if that value is stale.
    pub fn latest(&self, moment: Time, length: i64) -> f32 {
        let known = &self.values[..self.values.partition_point(|own| own.end <= moment)];
        let Some(last) = known.last().filter(|last| moment - last.end < STALE.max(self.step)) else { return f32::NAN };
        self.mean_of(known[known.partition_point(|own| own.end <= last.end - length)..].iter())
    }

    fn mean_of<'a>(&self, values: impl Iterator<Item = &'a Value>) -> f32 {
        let (sum, weight) = values.fold((0.0, 0.0), |(sum, weight), own| (sum + own.value, weight + self.divisor(own)));
        sum / weight
    }

    fn divisor(&self, value: &Value) -> f32 {
        if self.quantity.follows_sun() { value.clear.max(DIMMEST) } else { 1.0 }
    }
}

impl Profile<'_> {
    /// Its level over the `length` seconds up to `end`: the value, or for what follows the sun, the value over the
    /// clear-sky GHI. Longer intervals are interpolated, and shorter ones averaged. NaN where nothing was known.
    pub fn level(&self, end: Time, length: i64) -> f32 {
        let column = self.column;
        if length > column.step {
            return self.mean_level(end - length, end);
        }
        // Where the end would be of an interval of the column's own length with the same middle.
        let wanted = end + (column.step - length) / 2;
        let next = self.values.partition_point(|own| own.end < wanted);
        let before = next.checked_sub(1).map(|place| &self.values[place]);
        let level = |own: &Value| own.value / column.divisor(own);
        match (before, self.values.get(next)) {
            (Some(before), Some(after)) if after.end - before.end <= LONGEST_STEP => {
                let share = (wanted - before.end) as f32 / (after.end - before.end) as f32;
                if column.quantity == Quantity::WindDirection {
                    return level(if share < 0.5 { before } else { after });
                }
                // Weighting by the clear sky keeps the night's zeros out of the index at dawn.
                let mix = |before: f32, after: f32| before + share * (after - before);
                mix(before.value, after.value) / mix(column.divisor(before), column.divisor(after))
            }
            (before, after) => {
                let is_near = |own: &&Value| 2 * (own.end - wanted).abs() <= column.step;
                after.filter(is_near).or(before.filter(is_near)).map_or(f32::NAN, level)
            }
        }
    }

    /// The mean level of the intervals that end after `from` and by `to`.
    pub fn mean_level(&self, from: Time, to: Time) -> f32 {
        let ended_by = |time: Time| self.values.partition_point(|own| own.end <= time);
        self.column.mean_of(self.values[ended_by(from)..ended_by(to.max(from))].iter())
    }
}

/// The clear-sky GHI that levels are relative to, in W/m²: its mean over the `length` seconds up to `end`.
pub fn mean_clear(sky: &mut ClearSky, end: Time, length: i64) -> f32 {
    let count = (length / (20 * MINUTE)).max(1);
    let middles = (0..count).map(|part| end - length + (2 * part + 1) * length / (2 * count));
    (middles.map(|time| sky.at(time).ghi).sum::<f64>() / count as f64) as f32
}

/// The value that a [`Profile::level`] of sunlight stands for, under this [`mean_clear`].
pub fn value_of_level(level: f32, clear: f32) -> f32 {
    level * clear.max(DIMMEST)
}

/// The levels at a range's issue `times`: of a measurement in the last block, and of a forecast at each horizon.
pub(crate) fn at_issues(columns: &[InputColumn], range: &Range, times: &Arc<Vec<Time>>) -> Table {
    let block = range.block_seconds();
    let mut table = Table::new(times.clone());
    for column in columns {
        let name = &column.name;
        if !column.is_forecast() {
            let levels = times.iter().map(|&time| f64::from(column.latest(time, block)));
            table.push(format!("{PREFIX}{name}"), levels.collect::<Vec<_>>());
            continue;
        }
        for horizon in range.leads() {
            let level = |&issued: &Time| {
                let end = issued + i64::from(horizon) * MINUTE;
                f64::from(column.known_at(issued, end - block, end).level(end, block))
            };
            let label = range.label(horizon);
            table.push(format!("{PREFIX}{name}@{label}"), times.iter().map(level).collect::<Vec<_>>());
        }
    }
    table
}

/// The horizon's label in the name of a prepared column that holds a forecast.
pub fn horizon_in(name: &str) -> Option<&str> {
    let (_, label) = name.strip_prefix(PREFIX)?.rsplit_once('@')?;
    crate::time::parse_minutes(label).map(|_| label)
}
