//! One cell as a date and time.

mod scanner;

use folsom_core::time::{DAY, HOUR, MINUTE, Time, from_ymd};

use crate::text;
use scanner::Scanner;

/// A time as a file's clock shows it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp {
    /// Midnight of the date, as if the clock kept UTC. An [`Order::Either`] date is taken day first.
    pub day: Time,
    /// Seconds since midnight, if a time of day was written.
    pub clock: Option<i64>,
    /// Seconds ahead of UTC, if stated.
    pub offset: Option<i32>,
    pub order: Order,
    /// Written as a bare number, which only its column's header makes a time.
    pub numeric: bool,
    /// Written as three numbers with a two-digit year, which was taken to be the last.
    pub short_year: bool,
}

/// What a date shows about the order of day and month in its file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Order {
    /// Nothing, and nothing is needed: `2016-02-01`, `1 Feb 2016`, `02/02/2016`.
    #[default]
    Plain,
    DayFirst,
    MonthFirst,
    Either,
}

/// Reads a date, with or without a time of day and an offset.
pub fn parse(cell: &[u8]) -> Option<Stamp> {
    let cell = text::simplify(cell);
    let mut scan = Scanner(&cell);
    if let Some(stamp) = scan.bare_number() {
        return Some(stamp);
    }
    let mut stamp = scan.date()?;
    scan.skip(b" ,T_:-t");
    if !scan.0.is_empty() {
        stamp.clock = Some(scan.clock()?);
        stamp.offset = scan.offset()?;
    }
    Some(stamp)
}

/// Reads a time of day such as `13:05` or `1:05:00 PM -08:00`: seconds since midnight, and any offset.
pub fn parse_clock(cell: &[u8]) -> Option<(i64, Option<i32>)> {
    let cell = text::simplify(cell);
    let mut scan = Scanner(&cell);
    let is_clock = cell.contains(&b':') || cell.last().is_some_and(|last| last | 0x20 == b'm');
    is_clock.then(|| Some((scan.clock()?, scan.offset()?)))?
}

/// Seconds since midnight; 24:00 is the end of the day.
pub fn seconds(hour: i64, minute: i64, second: i64) -> Option<i64> {
    let valid = (0..=24).contains(&hour) && (0..60).contains(&minute) && (0..=60).contains(&second);
    valid.then(|| hour * HOUR + minute * MINUTE + second).filter(|&total| total <= DAY)
}

pub fn midnight(year: i64, month: i64, day: i64) -> Option<Time> {
    from_ymd(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
}

/// Two-digit years stand for 1970 to 2069.
pub fn full_year(year: i64) -> i64 {
    match year {
        0..70 => year + 2000,
        70..100 => year + 1900,
        _ => year,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_moment() {
        for cell in [
            "2016-02-21 13:05:00",
            "2016-02-21T13:05Z",
            "2016-02-21T05:05:00.000-08:00",
            "2016-02-21 14:05:00+0100",
            "2016-02-21T14:05:00+01:00[Europe/Copenhagen]",
            "2016-02-21 13:04:59.9996",
            "2016-02-21 06:05 MST",
            "2016/2/21 1:05 PM",
            "2/21/16 1:05:00\u{202f}pm",
            "21.02.2016 13.05.00",
            "21-Feb-16 13:05",
            "21 févr. 2016 13h05",
            "Sun, 21 Feb 2016 13:05:00 GMT",
            "February 21st, 2016, 13:05",
            "2016年2月21日 13:05",
            "20160221T130500",
            "20160221:1305",
            "2016-02-21_13-05-00",
            "201602211305",
            "1456059900",
            "1456059900000",
            "42421,5451388889",
        ] {
            let stamp = parse(cell.as_bytes()).unwrap_or_else(|| panic!("{cell}"));
            let time = stamp.day + stamp.clock.unwrap() - i64::from(stamp.offset.unwrap_or(0));
            assert_eq!(time, 1_456_059_900, "{cell}");
        }
    }

    #[test]
    fn midnight_and_noon() {
        let clocks = ["12:00 AM", "12:00 PM", "24:00"].map(|cell| parse_clock(cell.as_bytes()).unwrap().0);
        assert_eq!(clocks, [0, 12 * HOUR, DAY]);
    }

    #[test]
    fn what_is_no_time() {
        for cell in
            ["2015-02-29", "2016-02-01 25:00", "2016-02-01 13:00 PM", "2016-02-01 10:00 x", "1,2,30", "227.8", ""]
        {
            assert_eq!(parse(cell.as_bytes()), None, "{cell}");
        }
    }
}
