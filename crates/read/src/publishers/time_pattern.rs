//! Times whose fields come in a known order.

use std::ops::Range;

use folsom_core::time::{DAY, HOUR, MINUTE, Time, from_ymd};

/// Which cells hold a row's time, and a letter for each of its fields.
///
/// The letters are `Y` (four digits), `m`, `d`, `j` (day of the year), `H` (to 24), `M`, `T` (hours and minutes as one
/// number), `N` (minute of the day), `U` (seconds since 1970) and `_` (a number to pass over). Anything that is not
/// a digit may stand between fields.
pub struct TimePattern(pub Range<usize>, pub &'static str);

impl TimePattern {
    /// Seconds since 1970 on the file's own clock.
    pub fn parse(&self, row: &[&[u8]]) -> Option<Time> {
        let joined = row.get(self.0.clone())?.join(&b' ');
        let mut rest = joined.as_slice();
        let (mut year, mut month, mut day) = (1970, 1, 1);
        let mut seconds = 0;
        for field in self.1.bytes() {
            let (most_digits, allowed) = match field {
                b'Y' => (4, 1900..2200),
                b'j' => (3, 1..367),
                b'H' => (2, 0..25),
                b'M' => (2, 0..61),
                b'T' => (4, 0..2401),
                b'N' => (4, 0..1440),
                b'U' => (10, 100_000_000..7_000_000_000),
                b'_' => (3, 0..1000),
                _ => (2, 0..100),
            };
            rest = &rest[rest.iter().position(u8::is_ascii_digit)?..];
            let count = rest.iter().take(most_digits).take_while(|byte| byte.is_ascii_digit()).count();
            let value = rest[..count].iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0'));
            rest = &rest[count..];
            match field {
                _ if !allowed.contains(&value) => return None,
                b'Y' => year = value as i32,
                b'm' => month = value as u32,
                b'd' => day = value as u32,
                b'j' => seconds += (value - 1) * DAY,
                b'H' => seconds += value * HOUR,
                b'M' | b'N' => seconds += value * MINUTE,
                b'T' if value % 100 >= 60 => return None,
                b'T' => seconds += value / 100 * HOUR + value % 100 * MINUTE,
                b'U' => seconds += value,
                _ => {}
            }
        }
        // A spreadsheet may have added AM or PM, which must not be passed over.
        if rest.last().is_some_and(|last| last.eq_ignore_ascii_case(&b'm')) {
            return None;
        }
        Some(from_ymd(year, month, day)? + seconds)
    }
}
