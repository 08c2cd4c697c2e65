//! Days as the sun has them, from one solar midnight to the next, so that daylight is never cut in two.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use folsom_core::Record;
use folsom_core::case::Case;
use folsom_core::solar::MIN_ELEVATION;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, floor_to, format_date};
use folsom_outline::{Input, Picker};

/// A day is named by the UTC midnight of its local date.
#[derive(Clone, Copy)]
pub struct SolarDays {
    /// Seconds from UTC midnight to solar midnight, rounded to the hour.
    offset: i64,
}

impl SolarDays {
    /// At a longitude in degrees east.
    pub fn at(longitude: f64) -> Self {
        Self { offset: -(longitude / 15.0).round() as i64 * HOUR }
    }

    /// From when the sun is highest, since prepared files do not say where they were made.
    pub fn of_cases(cases: &[Case]) -> Self {
        let (mut x, mut y) = (0.0, 0.0);
        for (case, row) in cases.iter().flat_map(|case| (0..case.issued.len()).step_by(7).map(move |row| (case, row))) {
            let (sin, cos) = (TAU * case.valid(row).rem_euclid(DAY) as f64 / DAY as f64).sin_cos();
            (x, y) = (x + cos * f64::from(case.elevation[row]), y + sin * f64::from(case.elevation[row]));
        }
        Self::at(180.0 - y.atan2(x).to_degrees().rem_euclid(360.0))
    }

    /// The seconds by which a clock that keeps these days is ahead of UTC.
    pub fn utc_offset(self) -> i32 {
        -self.offset as i32
    }

    pub fn day_of(self, time: Time) -> Time {
        floor_to(time - 1 - self.offset, DAY)
    }

    pub fn start(self, day: Time) -> Time {
        day + self.offset
    }

    /// A day of broken cloud that is not extreme, given how lively each moment is: among the fullest days, the one
    /// that is livelier than five in six.
    pub fn telling_day(self, moments: impl Iterator<Item = (Time, f64)>) -> Option<Time> {
        let mut days = BTreeMap::<Time, (usize, f64)>::new();
        for (time, liveliness) in moments.filter(|(_, liveliness)| liveliness.is_finite()) {
            let (count, sum) = days.entry(self.day_of(time)).or_default();
            (*count, *sum) = (*count + 1, *sum + liveliness);
        }
        let fullest = days.values().map(|(count, _)| *count).max()?;
        let mut full: Vec<_> = days.into_iter().filter(|(_, (count, _))| 5 * count >= 4 * fullest).collect();
        full.sort_by(|a, b| a.1.1.total_cmp(&b.1.1));
        full.get(full.len() * 5 / 6).map(|(day, _)| *day)
    }

    /// [`Self::telling_day`] of the last year of a record's `measured` values.
    pub fn telling_day_of(self, record: &Record, measured: &[f64]) -> Time {
        let recent = record.samples(record.end() - 365 * DAY, record.end()).skip(1);
        let daylight = recent.filter(|&sample| f64::from(record.elevation[sample]) >= MIN_ELEVATION);
        let change = |sample: usize| Some((record.time(sample), (measured.get(sample)? - measured[sample - 1]).abs()));
        self.telling_day(daylight.filter_map(change)).unwrap_or(self.day_of(record.end()))
    }

    /// The samples of a day from an hour before sunrise to an hour after sunset; all of them if the sun stays down.
    pub fn daylight(self, record: &Record, day: Time) -> std::ops::Range<usize> {
        let all = record.samples(self.start(day), self.start(day) + DAY);
        let is_lit = |&sample: &usize| record.elevation[sample] > 0.0 || record.ghi[sample] > 20.0;
        let margin = (60 * MINUTE / record.step) as usize;
        match (all.clone().find(is_lit), all.clone().rfind(is_lit)) {
            (Some(first), Some(last)) => first.saturating_sub(margin).max(all.start)..(last + margin + 1).min(all.end),
            _ => all,
        }
    }

    /// A control for the days from one time to another.
    pub fn picker(self, day: Time, first: Time, last: Time) -> Picker {
        Picker::new("day", "Day", format_date(day), Input::Day(self.day_of(first), self.day_of(last)))
    }
}
