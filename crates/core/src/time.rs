//! Times are whole seconds since 1970, UTC.

use jiff::civil::{Date, date};
use jiff::{Timestamp, tz::Offset};

pub type Time = i64;

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 3600;
pub const DAY: i64 = 86_400;

/// The UTC calendar day of `time`. Times beyond the year 9999 give the calendar's last day.
pub fn date_of(time: Time) -> Date {
    let clamped = time.clamp(Timestamp::MIN.as_second(), Timestamp::MAX.as_second());
    Timestamp::from_second(clamped).map_or(Date::MAX, |instant| Offset::UTC.to_datetime(instant).date())
}

/// Midnight UTC at the start of `day`.
pub fn start_of(day: Date) -> Time {
    day.duration_since(date(1970, 1, 1)).as_secs()
}

/// Midnight UTC at the start of a day, or `None` if the calendar has no such day.
pub fn from_ymd(year: i32, month: u32, day: u32) -> Option<Time> {
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok().map(start_of)
}

pub fn year_of(time: Time) -> i32 {
    date_of(time).year().into()
}

/// The start of 1 January.
pub fn year_start(year: i32) -> Time {
    from_ymd(year.clamp(-9999, 9999), 1, 1).unwrap_or_default()
}

/// 1 for January.
pub fn month_of(time: Time) -> u32 {
    date_of(time).month() as u32
}

/// 1 for 1 January.
pub fn day_of_year(time: Time) -> u32 {
    date_of(time).day_of_year() as u32
}

/// The last multiple of `step` (s) at or before `time`.
#[inline]
pub fn floor_to(time: Time, step: i64) -> Time {
    time - time.rem_euclid(step)
}

/// The first multiple of `step` (s) at or after `time`.
pub fn ceil_to(time: Time, step: i64) -> Time {
    floor_to(time + step - 1, step)
}

/// `YYYY-MM-DD`.
pub fn format_date(time: Time) -> String {
    let day = date_of(time);
    format!("{:04}-{:02}-{:02}", day.year(), day.month(), day.day())
}

/// `YYYY-MM-DD HH:MM:SS`, as in the Folsom files.
pub fn format_time(time: Time) -> String {
    let seconds = time.rem_euclid(DAY);
    format!("{} {:02}:{:02}:{:02}", format_date(time), seconds / HOUR, seconds % HOUR / MINUTE, seconds % MINUTE)
}

/// Midnight UTC at the start of a day written `YYYY-MM-DD`.
pub fn parse_date(text: &str) -> Option<Time> {
    let mut parts = text.trim().splitn(3, '-');
    from_ymd(parts.next()?.parse().ok()?, parts.next()?.parse().ok()?, parts.next()?.parse().ok()?)
}

/// The minutes in `15min`, `2h` or a bare `15`.
pub fn parse_minutes(text: &str) -> Option<u32> {
    let text = text.trim();
    match text.strip_suffix('h') {
        Some(hours) => hours.trim().parse::<u32>().ok()?.checked_mul(60),
        None => text.strip_suffix("min").unwrap_or(text).trim().parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leap_day_round_trips() {
        let time = parse_date("2016-02-29").unwrap() + 13 * HOUR + 62;
        assert_eq!(time, 1_456_750_862);
        assert_eq!(format_time(time), "2016-02-29 13:01:02");
        assert_eq!((year_of(time), month_of(time), day_of_year(time)), (2016, 2, 60));
        assert_eq!(parse_date("2015-02-29"), None);
    }

    #[test]
    fn rounding_works_before_1970() {
        assert_eq!((floor_to(-1, 60), ceil_to(-1, 60), ceil_to(60, 60)), (-60, 0, 60));
    }
}
