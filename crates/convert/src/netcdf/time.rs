//! Times as the CF conventions write them: numbers, with a unit such as `seconds since 2019-01-22 00:00:00 0:00`.

use folsom_core::time::{DAY, HOUR, MINUTE, Time, from_ymd};

use crate::refusal::{Refusal, Result, quoted};

/// 15 October 1582, before which the standard calendar is the Julian.
const GREGORIAN_START: Time = -12_219_292_800;

#[derive(Debug, PartialEq)]
pub struct TimeUnit {
    /// Seconds in one unit.
    length: f64,
    /// The time of the number 0, in seconds since 1970.
    origin: f64,
    pub states_zone: bool,
}

pub fn is_time_unit(unit: &str) -> bool {
    unit.to_ascii_lowercase().contains(" since ")
}

impl TimeUnit {
    /// `calendar` is empty where the variable names none.
    pub fn new(unit: &str, calendar: &str) -> Result<Self> {
        let is_julian_at_first = match calendar.to_ascii_lowercase().as_str() {
            "" | "standard" | "gregorian" => true,
            "proleptic_gregorian" => false,
            _ => {
                return Err(Refusal::new(format!(
                    "the times are in the calendar {}, whose days are not the real ones. Convert them, as xarray's \
                     convert_calendar(\"standard\") does.",
                    quoted(calendar)
                )));
            }
        };
        parse(&unit.to_ascii_lowercase(), is_julian_at_first).ok_or_else(|| {
            Refusal::new(format!(
                "the unit of time {} is not understood. Use days, hours, minutes or seconds, as in \"seconds since \
                 1970-01-01 00:00:00\".",
                quoted(unit)
            ))
        })
    }

    /// In seconds since 1970.
    pub fn time(&self, number: f64) -> f64 {
        self.origin + number * self.length
    }
}

fn parse(unit: &str, is_julian_at_first: bool) -> Option<TimeUnit> {
    let (length, origin) = unit.split_once(" since ")?;
    let length = match length.trim() {
        "days" | "day" | "d" => DAY as f64,
        "hours" | "hour" | "hrs" | "hr" | "h" => HOUR as f64,
        "minutes" | "minute" | "mins" | "min" => MINUTE as f64,
        "seconds" | "second" | "secs" | "sec" | "s" => 1.0,
        "milliseconds" | "ms" => 1e-3,
        "microseconds" | "us" => 1e-6,
        "nanoseconds" | "ns" => 1e-9,
        _ => return None,
    };
    let (date, rest) = split_while(origin.trim(), "-");
    let (clock, zone) = split_while(rest.trim_start_matches([' ', 't', '_']), ":.");
    let zone = zone.trim();
    let offset = match zone.trim_start_matches("utc").trim_start_matches("gmt").trim() {
        "" | "z" => 0.0,
        offset => offset_of(offset)?,
    };
    let origin = midnight(date, is_julian_at_first)? as f64 + seconds_of(clock)? - offset;
    Some(TimeUnit { length, origin, states_zone: !zone.is_empty() })
}

/// Splits after the leading digits and `marks`.
fn split_while<'a>(text: &'a str, marks: &str) -> (&'a str, &'a str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit() && !marks.contains(c)).unwrap_or(text.len()))
}

fn midnight(date: &str, is_julian_at_first: bool) -> Option<Time> {
    let parts: Vec<u32> = date.split('-').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let &[year, month, day] = parts.as_slice() else { return None };
    let time = from_ymd(year.try_into().ok()?, month, day)?;
    if !is_julian_at_first || time >= GREGORIAN_START {
        return Some(time);
    }
    // The calendars agreed in the third century, and differ by the leap days of three in four centuries.
    let century = (i64::from(year) - i64::from(month <= 2)).div_euclid(100);
    Some(time + (century - century.div_euclid(4) - 2) * DAY)
}

/// `13`, `13:05` or `13:05:00.0`; nothing is midnight.
fn seconds_of(clock: &str) -> Option<f64> {
    let parts = clock.split_terminator(':').zip([HOUR, MINUTE, 1]);
    parts.map(|(part, length)| Some(part.parse::<f64>().ok()? * length as f64)).sum()
}

/// Seconds ahead of UTC in `-6:00`, `+0530`, `0:00` or `-6`.
fn offset_of(text: &str) -> Option<f64> {
    let (size, rest) = split_while(text.trim_start_matches(['+', '-']), ":");
    let seconds = match size.len() {
        3 | 4 if !size.contains(':') => seconds_of(&format!("{}:{}", &size[..size.len() - 2], &size[size.len() - 2..])),
        _ => seconds_of(size),
    };
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    seconds.filter(|&seconds| rest.is_empty() && seconds <= 14.0 * HOUR as f64).map(|seconds| sign * seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_of_time() {
        let noon = (from_ymd(2019, 1, 22).unwrap() + 12 * HOUR) as f64;
        for (unit, number, states_zone) in [
            ("seconds since 2019-01-22 00:00:00 0:00", 43_200.0, true),
            ("Seconds since 1970-1-1 0:00:00 UTC", noon, true),
            ("minutes since 2019-01-22T05:00:00-06:00", 60.0, true),
            ("hours since 2019-01-22 17:30 +0530", 0.0, true),
            ("days since 2019-01-22", 0.5, false),
            ("milliseconds since 2019-01-22T12:00:00.000Z", 0.0, true),
            // NCEP's reanalysis, where 17,067,072 is the start of 1948.
            (
                "hours since 1-1-1 00:00:0.0",
                17_067_072.0 + (noon - from_ymd(1948, 1, 1).unwrap() as f64) / 3600.0,
                false,
            ),
        ] {
            let parsed = TimeUnit::new(unit, "").unwrap();
            assert_eq!((parsed.time(number), parsed.states_zone), (noon, states_zone), "{unit}");
        }
        for unit in ["months since 2019-01-01", "days since launch", "hours since 2019-01-22 00:00 PST"] {
            assert!(TimeUnit::new(unit, "").is_err(), "{unit}");
        }
        assert!(TimeUnit::new("days since 2019-01-22", "360_day").is_err());
    }
}
