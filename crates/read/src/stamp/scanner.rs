//! The spellings of dates, times of day and offsets, read from left to right.

use folsom_core::time::DAY;

use super::{Order, Stamp, full_year, midnight, seconds};
use crate::{number, zone};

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
pub struct Scanner<'a>(pub &'a [u8]);

impl<'a> Scanner<'a> {
    fn take(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().position(|byte| !wanted(byte)).unwrap_or(self.0.len()));
        taken
    }

    pub fn skip(&mut self, bytes: &[u8]) -> &'a [u8] {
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
    pub fn bare_number(mut self) -> Option<Stamp> {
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

    pub fn date(&mut self) -> Option<Stamp> {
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

    pub fn clock(&mut self) -> Option<i64> {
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
    pub fn offset(&mut self) -> Option<Option<i32>> {
        match self.take(|byte| !b"[(".contains(byte)).trim_ascii() {
            [] => Some(None),
            rest => zone::fixed_offset(std::str::from_utf8(rest).ok()?).map(Some),
        }
    }
}
