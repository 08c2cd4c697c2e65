//! Quantiles, and shares and lengths of time in words.

use folsom_core::time::{DAY, HOUR, MINUTE};

/// `part` of `whole` in percent, never rounded to none or to all.
pub fn share(part: usize, whole: usize) -> String {
    match 100.0 * part as f64 / whole.max(1) as f64 {
        _ if part == 0 => "0%".into(),
        _ if part == whole => "100%".into(),
        ..0.01 => "under 0.01%".into(),
        99.99.. => "over 99.99%".into(),
        percent @ 1.0..99.0 => format!("{percent:.1}%"),
        percent => format!("{percent:.2}%"),
    }
}

/// A ratio, to stand before what it compares with: `about 1/17 of`, `about 45% of` or `about 3.6 times`.
pub fn times_as_large(ratio: f64) -> String {
    match ratio {
        ..1e-6 => "nothing beside".into(),
        ..0.2 => format!("about 1/{:.0} of", ratio.recip()),
        ..1.0 => format!("about {:.0}% of", 100.0 * ratio),
        ..10.0 => format!("about {ratio:.1} times"),
        _ => format!("about {ratio:.0} times"),
    }
}

/// `45 min`, `8 h 55 min` or `3.5 days`.
pub fn duration(seconds: i64) -> String {
    let minutes = (seconds + MINUTE / 2) / MINUTE;
    match (minutes / 60, minutes % 60) {
        _ if seconds < MINUTE => format!("{seconds} s"),
        _ if seconds >= 2 * DAY => format!("{:.1} days", seconds as f64 / DAY as f64),
        _ if minutes * MINUTE < HOUR => format!("{minutes} min"),
        (hours, 0) => format!("{hours} h"),
        (hours, minutes) => format!("{hours} h {minutes} min"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_in_words() {
        assert_eq!([1, 500, 999_999].map(|part| share(part, 1_000_000)), ["under 0.01%", "0.05%", "over 99.99%"]);
        assert_eq!([60, 3590, 32_100, 302_400].map(duration), ["1 min", "1 h", "8 h 55 min", "3.5 days"]);
    }
}
