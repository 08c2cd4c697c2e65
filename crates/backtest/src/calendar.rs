//! Local days, for the range that forecasts the next one.

use folsom_core::time::{DAY, HOUR, MINUTE, Time, floor_to};
use folsom_core::{Error, Range, Record, Result};
use folsom_read::{check_time_zone, format_offset, utc_offset};

/// The days of one time zone. A day is named by the UTC midnight of its local date.
#[derive(Clone, Debug, PartialEq)]
pub struct Calendar {
    zone: String,
}

impl Calendar {
    /// The `chosen` zone, or else that in which the files were `read`. UTC says nothing of where a station is, so it
    /// gives way to the whole hour that is nearest the `longitude`, in degrees east.
    pub(crate) fn new(chosen: &str, read: &str, longitude: f64) -> Result<Self> {
        check_time_zone(chosen)
            .map_err(|message| Error::new("The local time zone is refused (--local-tz):", message))?;
        let is_local =
            |zone: &&str| [0, 182 * DAY].iter().any(|&time| utc_offset(zone, time).is_some_and(|own| own != 0));
        let by_sun = || format_offset(((longitude / 15.0).round() as i64 * HOUR) as i32);
        let zone = Some(chosen.trim()).filter(|zone| !zone.is_empty()).or(Some(read).filter(is_local));
        Ok(Self { zone: zone.map_or_else(by_sun, String::from) })
    }

    /// As the setting would give it: `UTC+08:00` or `Europe/Berlin`.
    pub fn zone(&self) -> &str {
        &self.zone
    }

    /// The seconds by which its clocks are ahead of UTC at a time.
    pub fn offset(&self, time: Time) -> i64 {
        utc_offset(&self.zone, time).map_or(0, i64::from)
    }

    pub fn day_of(&self, time: Time) -> Time {
        floor_to(time + self.offset(time), DAY)
    }

    /// When a day begins.
    pub fn start(&self, day: Time) -> Time {
        day - self.offset(day - self.offset(day))
    }

    /// The issue times of the next-day `range` for these `days`. They are moved back onto the ends of the `record`'s
    /// samples, and all lie a whole number of blocks apart.
    pub(crate) fn issues(&self, range: &Range, record: &Record, days: std::ops::RangeInclusive<Time>) -> Vec<Time> {
        let issue = |day: Time| self.start(day) - i64::from(range.minutes_to_midnight()) * MINUTE;
        let phase = record.start + floor_to(issue(self.day_of(record.start)) - record.start, record.step);
        days.step_by(DAY as usize).map(|day| phase + floor_to(issue(day) - phase, range.block_seconds())).collect()
    }

    /// [`Self::issues`] within the record.
    pub(crate) fn issues_in(&self, range: &Range, record: &Record) -> Vec<Time> {
        let mut issues = self.issues(range, record, self.day_of(record.start)..=self.day_of(record.end()) + DAY);
        issues.retain(|issue| (record.start..=record.end()).contains(issue));
        issues
    }
}
