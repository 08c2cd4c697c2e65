//! The date and time written in a file's name.

use folsom_core::time::{HOUR, MINUTE, from_ymd};

use crate::files::base_name;

const YEARS: std::ops::RangeInclusive<i64> = 1980..=2099;
/// The most characters between two fields, as in " at ".
const LONGEST_SEPARATOR: usize = 4;

/// Seconds since 1970 of a year, month, day, hour, minute and second, if the calendar and the clock have them.
pub(crate) fn civil_seconds([year, month, day, hour, minute, second]: [i64; 6]) -> Option<i64> {
    let midnight = from_ymd(year as i32, month as u32, day as u32)?;
    (hour < 24 && minute < 60 && second < 60).then_some(midnight + hour * HOUR + minute * MINUTE + second)
}

/// Reads numbers off the front of a name.
struct Fields<'a> {
    rest: &'a [u8],
    /// Whether the last field had a separator before it.
    separated: bool,
}

impl Fields<'_> {
    fn digits(&self) -> usize {
        self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    /// The next `width` digits, or one digit standing alone.
    fn next(&mut self, width: usize) -> Option<i64> {
        let gap = self.rest.iter().position(u8::is_ascii_digit).filter(|&gap| gap <= LONGEST_SEPARATOR)?;
        (self.rest, self.separated) = (&self.rest[gap..], gap > 0);
        let count = if self.separated && self.digits() == 1 { 1 } else { width };
        let (field, rest) = self.rest.split_at_checked(count).filter(|_| self.digits() >= count)?;
        self.rest = rest;
        Some(field.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')))
    }

    /// Seconds are written as the minutes were, so the `_01` of `201701011200_01` is not taken for them.
    fn seconds(&mut self) -> Option<i64> {
        let apart = self.separated && self.rest.get(1).is_some_and(u8::is_ascii_digit);
        let mut ahead = Fields { rest: self.rest, separated: false };
        let seconds = ahead.next(2).filter(|_| self.digits() > 0 || (apart && ahead.digits() == 0))?;
        self.rest = ahead.rest;
        Some(seconds)
    }

    fn time(mut self) -> Option<i64> {
        let year = self.next(4).filter(|year| YEARS.contains(year))?;
        let (month, day, hour, minute) = (self.next(2)?, self.next(2)?, self.next(2)?, self.next(2)?);
        let second = self.seconds().unwrap_or(0);
        let suffix = String::from_utf8_lossy(self.rest).to_ascii_lowercase();
        let word = suffix.trim_start_matches([' ', '_', '\u{202f}']).split(|c: char| !c.is_alphanumeric()).next();
        let hour = match (word, hour) {
            (Some("am"), 12) => 0,
            (Some("pm"), 1..12) => hour + 12,
            _ => hour,
        };
        civil_seconds([year, month, day, hour, minute, second])
    }
}

/// The wall-clock time in a name, as seconds since 1970 in its own zone.
///
/// It reads year, month, day, hour, minute and perhaps second, in that order, with or without separators, anywhere
/// in the name. The date may come from the folders: `2016/10/12/2240.jpg`.
pub fn time_in_name(name: &str) -> Option<i64> {
    let first_in = |text: &[u8]| {
        let begins_number = |&at: &usize| text[at].is_ascii_digit() && (at == 0 || !text[at - 1].is_ascii_digit());
        (0..text.len()).filter(begins_number).find_map(|at| Fields { rest: &text[at..], separated: false }.time())
    };
    // With folders, the innermost date that gives a time wins: `2016/20161012/2240.jpg`.
    let in_folders = || name.rmatch_indices(['/', '\\']).find_map(|(at, _)| first_in(&name.as_bytes()[at..]));
    first_in(base_name(name).as_bytes()).or_else(in_folders).or_else(|| first_in(name.as_bytes()))
}

#[cfg(test)]
mod tests {
    use folsom_core::time::format_time;

    use super::*;

    fn read(name: &str) -> Option<String> {
        time_in_name(name).map(format_time)
    }

    #[test]
    fn the_usual_spellings_are_read() {
        for name in [
            "2016/10/12/20161012_224059.jpg",
            "20161012224059_11.jpg",
            "cam2_2016-10-12T22-40-59Z.png",
            "IMG_20161012_224059123.jpg",
            "2016.10.12 at 10.40.59 PM.jpg",
            "2016_10_12__22h40m59s.jpeg",
            "site 1234/2016/10/12/224059.jpg",
            "2016\\2016-10-12\\22-40-59.jpg",
        ] {
            assert_eq!(read(name).as_deref(), Some("2016-10-12 22:40:59"), "{name}");
        }
        for name in ["201610122240.jpg", "201610122240_01.jpg", "2016-10-12 22.40.jpg", "2016-10-12_22-40_0001.jpg"] {
            assert_eq!(read(name).as_deref(), Some("2016-10-12 22:40:00"), "{name}");
        }
        assert_eq!(read("2016-1-5 7-05.jpg").as_deref(), Some("2016-01-05 07:05:00"));
    }

    #[test]
    fn other_numbers_are_not_times() {
        for name in ["IMG_0001.jpg", "20161012.jpg", "20161312_224059.jpg", "20150229_1200.jpg", "12.10.2016 22-40.jpg"]
        {
            assert_eq!(read(name), None, "{name}");
        }
    }
}
