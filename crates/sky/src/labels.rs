//! A measured column's value at an image's own second.

use folsom_core::Table;
use folsom_core::time::{DAY, Time, floor_to};

/// Images with the sun lower than this many degrees get no label.
pub const LOWEST_SUN: f64 = 5.0;

/// A measured series, ready to be read between its samples.
#[derive(Clone, Copy, Debug, Default)]
pub struct Labels<'a> {
    times: &'a [i64],
    values: &'a [f64],
    step: i64,
}

impl<'a> Labels<'a> {
    /// `times` are increasing UTC seconds, one for each of `values`. NaN is a missing value.
    pub fn new(times: &'a [i64], values: &'a [f64]) -> Self {
        let length = times.len().min(values.len());
        let (times, values) = (&times[..length], &values[..length]);
        let mut steps: Vec<i64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let middle = steps.len() / 2;
        let step = if steps.is_empty() { 0 } else { *steps.select_nth_unstable(middle).1 };
        Self { times, values, step }
    }

    /// The first column of a table.
    pub fn of(table: &'a Table) -> Self {
        table.columns.first().map(|values| Self::new(&table.times, values)).unwrap_or_default()
    }

    /// Like [`of`](Self::of), without the pass that finds the [`step`](Self::step).
    pub fn with_step(table: &'a Table, step: i64) -> Self {
        table.columns.first().map(|values| Self { times: &table.times, values, step }).unwrap_or_default()
    }

    /// Whether there is no sample at all.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// The median step between samples, in seconds.
    pub fn step(&self) -> i64 {
        self.step
    }

    /// The times and values after `from` up to and with `to`.
    pub fn between(&self, from: Time, to: Time) -> (&'a [Time], &'a [f64]) {
        let [first, end] = [from, to.max(from)].map(|limit| self.times.partition_point(|&time| time <= limit));
        (&self.times[first..end], &self.values[first..end])
    }

    /// Like [`between`](Self::between), but `None` unless the span has a sample for each whole step in it.
    pub fn covering(&self, from: Time, to: Time) -> Option<(&'a [Time], &'a [f64])> {
        let needed = (to - from).checked_div(self.step)?.max(1);
        Some(self.between(from, to)).filter(|(times, _)| times.len() as i64 >= needed)
    }

    /// The value at `time`, after `shift` seconds are added to the measurements' times (0 unless training).
    ///
    /// A sample at that very second is used as it is. Otherwise the value is interpolated linearly between
    /// neighbours at most 1.5 median steps apart, and is NaN if there are none or either is NaN.
    pub fn at(&self, time: i64, shift: i64) -> f64 {
        let time = time - shift;
        match self.times.binary_search(&time) {
            Ok(index) => self.values[index],
            Err(after) if after > 0 && after < self.times.len() => {
                let (start, gap) = (self.times[after - 1], self.times[after] - self.times[after - 1]);
                let (from, to) = (self.values[after - 1], self.values[after]);
                if 2 * gap > 3 * self.step { f64::NAN } else { from + (to - from) * (time - start) as f64 / gap as f64 }
            }
            Err(_) => f64::NAN,
        }
    }
}

/// The seconds by which mean solar time at a longitude (degrees east) is ahead of UTC.
fn solar_offset(longitude: f64) -> i64 {
    (longitude * 240.0) as i64
}

/// The local solar date of a time, as that date's midnight UTC. One day's daylight shares it.
pub fn solar_date(time: Time, longitude: f64) -> Time {
    floor_to(time + solar_offset(longitude), DAY)
}

/// When the local solar day of a date begins, in UTC.
pub fn solar_midnight(date: Time, longitude: f64) -> Time {
    date - solar_offset(longitude)
}

/// The column that the `target` setting picks: the one of that name in any case; if empty, GHI or else the first.
pub fn label_column<'a>(columns: &'a [String], target: &str) -> Option<&'a String> {
    let named = |name: &str| {
        let exact = columns.iter().find(|column| *column == name);
        exact.or_else(|| columns.iter().find(|column| column.eq_ignore_ascii_case(name)))
    };
    if target.is_empty() { named("ghi").or(columns.first()) } else { named(target) }
}

/// Whether measurements can label images. The sample's measurements go with the sample's camera, and with no other.
pub fn can_label(images_are_sample: bool, measurements_are_sample: bool) -> bool {
    images_are_sample == measurements_are_sample
}
