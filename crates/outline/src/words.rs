//! Numbers and names as people read them.

/// Why a view lacks models after Cancel.
#[doc(hidden)]
pub const TRAINING_CANCELLED: &str = "Training was cancelled, so some models are missing.";
/// Stands in a text to copy where the page is to name the browser.
#[doc(hidden)]
pub const BROWSER: &str = "{browser}";

/// `1,578,240`.
pub fn thousands(count: usize) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 row`, `2,000 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}

/// `2.5 MB`, from bytes.
pub fn size(bytes: u64) -> String {
    match bytes as f64 {
        bytes if bytes >= 1e9 => format!("{:.1} GB", bytes / 1e9),
        bytes if bytes >= 1e7 => format!("{:.0} MB", bytes / 1e6),
        bytes if bytes >= 1e6 => format!("{:.1} MB", bytes / 1e6),
        bytes => format!("{:.0} kB", (bytes / 1e3).ceil()),
    }
}

/// `a, b and c`.
pub fn listed<S: AsRef<str>>(items: &[S]) -> String {
    match items.iter().map(AsRef::as_ref).collect::<Vec<_>>().as_slice() {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        few => few.concat(),
    }
}

/// A number with this many decimals, never `-0.0`; a dash for NaN.
pub fn decimal(value: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    if value.is_finite() { format!("{:.decimals$}", (value * scale).round() / scale + 0.0) } else { "–".into() }
}

/// `55.791° N, 12.525° E`, from degrees north and east.
pub fn position(latitude: f64, longitude: f64) -> String {
    let (north, east) = (if latitude < 0.0 { 'S' } else { 'N' }, if longitude < 0.0 { 'W' } else { 'E' });
    format!("{:.3}° {north}, {:.3}° {east}", latitude.abs(), longitude.abs())
}

/// A sentence that lists the first of a file's headers.
pub fn columns_found(headers: &[String]) -> String {
    const MOST_LISTED: usize = 12;
    const LONGEST: usize = 40;
    let quoted = |header: &String| format!("“{}”", header.chars().take(LONGEST).collect::<String>());
    let mut names: Vec<String> = headers.iter().take(MOST_LISTED).map(quoted).collect();
    names.extend((headers.len() > MOST_LISTED).then(|| format!("{} more", headers.len() - MOST_LISTED)));
    format!("Its columns are {}.", listed(&names))
}

/// `about 40 s left`, for work of which the share `done` took so many `seconds`; `None` while that says too little.
#[doc(hidden)]
pub fn time_left(seconds: f64, done: f64) -> Option<String> {
    const TELLING_SECONDS: f64 = 2.0;
    const TELLING_SHARE: f64 = 0.01;
    let left = seconds * (1.0 - done) / done;
    (seconds >= TELLING_SECONDS && done >= TELLING_SHARE).then(|| match left {
        ..90.0 => format!("about {} s left", (left / 5.0).ceil().max(1.0) * 5.0),
        _ => format!("about {} min left", (left / 60.0).round()),
    })
}

/// Such as `about 40 seconds`, as roughly as an estimate deserves.
#[doc(hidden)]
pub fn duration(seconds: f64) -> String {
    const MINUTE: f64 = 60.0;
    const HOUR: f64 = 60.0 * MINUTE;
    const DAY: f64 = 24.0 * HOUR;
    match seconds {
        _ if seconds < 5.0 => "a few seconds".into(),
        _ if seconds < 1.5 * MINUTE => format!("about {:.0} seconds", (seconds / 10.0).ceil() * 10.0),
        _ if seconds < 1.5 * HOUR => format!("about {:.0} minutes", seconds / MINUTE),
        _ if seconds < 2.0 * DAY => format!("about {:.0} hours", seconds / HOUR),
        _ => format!("about {:.0} days", seconds / DAY),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_is_rounded_and_waits_for_evidence() {
        assert_eq!(time_left(0.5, 0.5), None);
        assert_eq!(time_left(11.0, 0.25).unwrap(), "about 35 s left");
        assert_eq!(time_left(20.0, 0.1).unwrap(), "about 3 min left");
    }

    #[test]
    fn numbers_read_naturally() {
        assert_eq!([counted(1, "row"), counted(1_578_240, "row")], ["1 row", "1,578,240 rows"]);
        assert_eq!([decimal(-0.04, 1), decimal(-0.06, 1), decimal(f64::NAN, 1)], ["0.0", "-0.1", "–"]);
        assert_eq!([listed(&["a"]), listed(&["a", "b", "c"])], ["a", "a, b and c"]);
    }
}
