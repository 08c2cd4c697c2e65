//! Rows whose dates lie so far from all the others that they are a slip of the pen or of a clock.

use std::ops::Range;

use crate::time::{DAY, Time};

/// A few rows are stray if they are further than this from the rest.
const FAR: i64 = 7 * DAY;
const FEW_ROWS: usize = 3;
/// A clock that was reset can stamp many rows. They are stray if they are over a year from the rest, further from it
/// than it is long, and at most one in this many.
const RESET_SHARE: usize = 50;
/// The rest must have this many rows for each stray one, or it is not clear which are the strays.
const MAJORITY: usize = 10;

/// The places of the sorted `times` that belong together. Those before and after them are stray.
#[doc(hidden)]
pub fn without_strays(times: &[Time]) -> Range<usize> {
    let most = (times.len() / RESET_SHARE).max(FEW_ROWS).min(times.len() / (MAJORITY + 1));
    if most == 0 {
        return 0..times.len();
    }
    let span = times[times.len() - 1 - most] - times[most];
    let usual_gap = span / (times.len() - 1 - 2 * most) as i64;
    let is_apart = |rows: usize, gap: i64| match rows {
        ..=FEW_ROWS => gap > FAR.max(100 * usual_gap).min(span.max(366 * DAY)),
        _ => gap > span.max(366 * DAY),
    };
    let gap_before = |place: usize| times[place] - times[place - 1];
    let early = (1..=most).rfind(|&rows| is_apart(rows, gap_before(rows)));
    let late = (1..=most).rfind(|&rows| is_apart(rows, gap_before(times.len() - rows)));
    early.unwrap_or(0)..times.len() - late.unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::HOUR;

    /// Hourly rows: for each stretch, its first day and how many.
    fn kept(stretches: &[(i64, i64)]) -> Range<usize> {
        let hours = stretches.iter().flat_map(|&(day, rows)| (0..rows).map(move |row| day * DAY + row * HOUR));
        without_strays(&hours.collect::<Vec<_>>())
    }

    #[test]
    fn lone_rows_and_reset_clocks_are_stray() {
        assert_eq!(kept(&[(0, 1000), (60, 1)]), 0..1000);
        assert_eq!(kept(&[(-6000, 15), (0, 1000), (400, 1), (7000, 1)]), 15..1015);
        assert_eq!(kept(&[(0, 12), (7000, 1)]), 0..12);
    }

    #[test]
    fn an_outage_is_not() {
        assert_eq!(kept(&[(0, 1000), (45, 1)]), 0..1001);
        assert_eq!(kept(&[(0, 8000), (600, 24)]), 0..8024);
        assert_eq!(kept(&[(0, 700), (3000, 700)]), 0..1400);
        assert_eq!(kept(&[(0, 2), (3000, 1)]), 0..3);
    }
}
