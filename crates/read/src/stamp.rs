//! One cell as a date and time.

use folsom_core::time::{DAY, HOUR, MINUTE, Time, from_ymd};

use crate::{number, text, zone};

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

/// The starts of month names in the languages of western Europe.
const MONTHS: [&str; 12] = [
    "jan ene gen",
    "feb fev",
    "mar mrz mrt",
    "apr avr abr",
    "may mai maj mei mag",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic des",
];

enum Field {
    /// A value and its count of digits.
    Digits(i64, usize),
    Month(i64),
}

#[derive(Clone, Copy)]
struct Scanner<'a>(&'a [u8]);

impl<'a> Scanner<'a> {
    fn take(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().position(|byte| !wanted(byte)).unwrap_or(self.0.len()));
        taken
    }

    fn skip(&mut self, bytes: &[u8]) -> &'a [u8] {
        self.take(|byte| bytes.contains(byte))
    }

    fn digits(&mut self) -> Option<(i64, usize)> {
        let digits = self.take(u8::is_ascii_digit);
        let value = digits.iter().try_fold(0i64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()));
        Some((value.filter(|_| !digits.is_empty())?, digits.len()))
    }

    /// The digits after one of `marks`; otherwise nothing is used up.
    fn digits_after(&mut self, marks: &[u8]) -> Option<&'a [u8]> {
        let [mark, b'0'..=b'9', ..] = self.0 else { return None };
        marks.contains(mark).then(|| {
            self.0 = &self.0[1..];
            self.take(u8::is_ascii_digit)
        })
    }

    /// Uses up the first of `words` that comes next, in either case.
    fn word(&mut self, words: &[&str]) -> Option<usize> {
        let starts =
            |word: &&str| self.0.get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word.as_bytes()));
        let index = words.iter().position(starts)?;
        self.0 = &self.0[words[index].len()..];
        Some(index)
    }

    /// `201602011305`, seconds since 1970 (or thousandths and finer), or a spreadsheet's count of days.
    fn bare_number(mut self) -> Option<Stamp> {
        const SPREADSHEET_1970: f64 = 25_569.0;
        let cell = self.0;
        let (whole, length) = self.digits()?;
        self.digits_after(b".,");
        if !self.0.is_empty() {
            return None;
        }
        let stamp = Stamp { numeric: true, ..Stamp::default() };
        if matches!(length, 8 | 10 | 12 | 14) && matches!(cell, [b'1', b'9', ..] | [b'2', b'0', ..]) {
            let full = whole * 10i64.pow(14 - length as u32);
            let part = |place: u32| full / 100i64.pow(place) % 100;
            let day = midnight(full / 100i64.pow(5), part(4), part(3))?;
            return Some(Stamp {
                day,
                clock: Some(seconds(part(2), part(1), part(0))?).filter(|_| length > 8),
                ..stamp
            });
        }
        let value = number::parse(cell).value()?;
        let (time, offset) = match length {
            5 => ((value - SPREADSHEET_1970) * DAY as f64, None),
            9 | 10 => (value, Some(0)),
            13 | 16 | 19 => (value / 10f64.powi(length as i32 - 10), Some(0)),
            _ => return None,
        };
        let time = time.round() as i64;
        let clock = time.rem_euclid(DAY);
        Some(Stamp { day: time - clock, clock: Some(clock).filter(|&clock| clock > 0), offset, ..stamp })
    }

    fn field(&mut self) -> Option<Field> {
        if self.0.first()?.is_ascii_digit() {
            let (value, length) = self.digits()?;
            self.word(&["st", "nd", "rd", "th"]);
            return Some(Field::Digits(value, length));
        }
        let word = self.take(u8::is_ascii_alphabetic);
        let starts =
            |start: &str| word.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start.as_bytes()));
        MONTHS
            .iter()
            .position(|starts_of_month| starts_of_month.split(' ').any(starts))
            .map(|at| Field::Month(at as i64 + 1))
    }

    fn date(&mut self) -> Option<Stamp> {
        use Field::{Digits, Month};
        if self.word(&["mon", "tue", "wed", "thu", "fri", "sat", "sun"]).is_some() {
            self.take(u8::is_ascii_alphabetic);
            self.skip(b" ,.");
        }
        let plain = |year, month, day| Some(Stamp { day: midnight(year, month, day)?, ..Stamp::default() });
        let first = self.field()?;
        if let Digits(date, 8) = first {
            return plain(date / 10_000, date / 100 % 100, date % 100);
        }
        let mark = self.skip(b"-/._ ,").first().copied();
        let second = self.field()?;
        let same_marks = self.skip(b"-/._ ,").first().copied() == mark;
        match (first, second, self.field()?) {
            (Digits(year, 4), Month(month), Digits(day, 1..=2)) => plain(year, month, day),
            (Digits(day, 1..=2), Month(month), Digits(year, 2 | 4))
            | (Month(month), Digits(day, 1..=2), Digits(year, 2 | 4)) => plain(full_year(year), month, day),
            _ if !same_marks || mark == Some(b',') => None,
            (Digits(year, 4), Digits(month, 1..=2), Digits(day, 1..=2)) => plain(year, month, day),
            (Digits(a, 1..=2), Digits(b, 1..=2), Digits(year, length @ (2 | 4))) => {
                let (order, month, day) = match () {
                    _ if a == b => (Order::Plain, b, a),
                    _ if b > 12 => (Order::MonthFirst, a, b),
                    // No country writes the month first with points.
                    _ if a > 12 || mark == Some(b'.') => (Order::DayFirst, b, a),
                    _ => (Order::Either, b, a),
                };
                Some(Stamp { order, short_year: length == 2, ..plain(full_year(year), month, day)? })
            }
            _ => None,
        }
    }

    fn clock(&mut self) -> Option<i64> {
        let pair = |digits: &[u8]| Scanner(digits).digits().filter(|&(_, length)| length <= 2).map(|(value, _)| value);
        let (mut hour, minute, second) = match self.digits()? {
            (all, 6) => (all / 10_000, all / 100 % 100, all % 100),
            (all, 4) => (all / 100, all % 100, 0),
            (hour, 1..=2) => {
                let marks: &[u8] = if matches!(self.0, [b'-', _, _, b'-', ..]) { b"-" } else { b":.h_" };
                let minute = self.digits_after(marks).map_or(Some(0), pair)?;
                (hour, minute, self.digits_after(marks).map_or(Some(0), pair)?)
            }
            _ => return None,
        };
        let round_up = self.digits_after(b".,").is_some_and(|fraction| fraction >= &b"5"[..]);
        self.skip(b" ");
        if let Some(half) = self.word(&["am", "pm", "a.m.", "p.m."]) {
            hour = (hour <= 12).then_some(hour % 12 + 12 * (half as i64 % 2))?;
        }
        Some(seconds(hour, minute, second)? + i64::from(round_up))
    }

    /// The rest of the cell as an offset: `Some(None)` if there is no rest, and `None` if it is something else.
    fn offset(&mut self) -> Option<Option<i32>> {
        match self.take(|byte| !b"[(".contains(byte)).trim_ascii() {
            [] => Some(None),
            rest => zone::fixed_offset(std::str::from_utf8(rest).ok()?).map(Some),
        }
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
