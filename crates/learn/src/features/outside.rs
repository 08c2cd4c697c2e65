//! Features from images and from the weather station.

use folsom_core::Table;
use folsom_core::time::{HOUR, Time};

use super::{Columns, mean_present};

/// A weather reading older than this (s) counts as missing.
const STALE: i64 = 2 * HOUR;
/// Tables up to this wide, such as the sky features, also give their changes.
const NARROW: usize = 16;

/// Adds image features that stand at the issue times: as they are, and their change since `block` seconds before.
/// For satellite tiles, the change is that of the tile's mean.
pub fn add_images(columns: &mut Columns, images: &Table, block: i64) {
    let first = columns.0.len();
    columns.add_table(images);
    let pixels: Vec<_> = images.iter().filter(|(name, _)| *name == "sat").map(|(_, column)| column).collect();
    for (number, (name, _)) in columns.0[first..].iter_mut().filter(|(name, _)| name == "sat").enumerate() {
        *name = format!("sat {number}");
    }
    let mut changing = first..columns.0.len().min(first + NARROW);
    if !pixels.is_empty() {
        let tile = |row: usize| pixels.iter().map(move |column| column[row] as f32);
        let means: Vec<f32> = (0..images.len()).map(|row| mean_present(tile(row))).collect();
        let spread = |(row, mean): (usize, &f32)| mean_present(tile(row).map(|pixel| (pixel - mean).abs()));
        changing = columns.0.len()..columns.0.len() + 2;
        columns.add("sat, spread", means.iter().enumerate().map(spread));
        columns.add("sat, mean", means.into_iter());
    }
    let before: Vec<Option<usize>> =
        images.times.iter().map(|time| images.times.binary_search(&(time - block)).ok()).collect();
    for index in changing {
        let (name, values) = &columns.0[index];
        let changes = values.iter().zip(&before).map(|(now, before)| before.map_or(f32::NAN, |row| now - values[row]));
        let column = (format!("{name}, change"), changes.collect());
        columns.0.push(column);
    }
}

/// Whether the weather has no reading that [`add_weather`] would use at `time`.
pub fn is_stale(weather: &Table, time: Time) -> bool {
    let rows = weather.rows_between(time - STALE + 1, time + 1);
    weather.columns.iter().flat_map(|column| &column[rows.clone()]).all(|value| value.is_nan())
}

/// Adds the latest weather readings, and how temperature, humidity and pressure have changed.
pub fn add_weather(columns: &mut Columns, weather: &Table, times: &[Time]) {
    let windows = |ago: i64| -> Vec<_> {
        times.iter().map(|time| weather.rows_between(time - ago - STALE + 1, time - ago + 1)).collect()
    };
    let (now, earlier) = (windows(0), windows(2 * HOUR));
    for (name, column) in weather.iter() {
        let latest = |rows: &std::ops::Range<usize>| {
            column[rows.clone()].iter().rfind(|value| !value.is_nan()).map_or(f32::NAN, |&value| value as f32)
        };
        if name == "winddir" {
            columns.add("winddir, sine", now.iter().map(|rows| libm::sinf(latest(rows).to_radians())));
            columns.add("winddir, cosine", now.iter().map(|rows| libm::cosf(latest(rows).to_radians())));
        } else {
            columns.add(name, now.iter().map(latest));
        }
        if ["air_temp", "relhum", "press"].contains(&name) {
            let changes = now.iter().zip(&earlier).map(|(now, earlier)| latest(now) - latest(earlier));
            columns.add(format!("{name}, change in 2 h"), changes);
        }
    }
}
