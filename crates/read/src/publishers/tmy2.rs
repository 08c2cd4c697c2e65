//! NREL's TMY2: fields of fixed width, local standard time, and hours from 1 to 24 that end their intervals.

use std::ops::Range;

use super::Found;
use super::format::Format;
use super::head::{Head, number};
use super::time_pattern::TimePattern;

const ROW_LENGTH: usize = 142;
/// Where a row has its month, day and hour, and then each quantity.
const FIELDS: [Range<usize>; 9] = [3..9, 17..21, 23..27, 29..33, 67..71, 79..82, 84..88, 95..98, 90..93];

/// The first line ends like `-5 N 25 48 W  80 16     2`: the zone, degrees and minutes, and the elevation.
pub fn recognise(head: &Head) -> Found {
    let site: Vec<&str> = head.line(0).split_ascii_whitespace().collect();
    let [.., zone, north @ ("N" | "S"), lat, lat_minutes, east @ ("E" | "W"), lon, lon_minutes, elevation] = site[..]
    else {
        return None;
    };
    let degrees = |is_positive: bool, whole, minutes| {
        Some((number(whole)? + number(minutes)? / 60.0) * if is_positive { 1.0 } else { -1.0 })
    };
    let mut format = Format::new(1, b',', TimePattern(0..2, "YmdH"));
    format.set_zone(number(zone)?)?;
    format.set_site(degrees(north == "N", lat, lat_minutes), degrees(east == "E", lon, lon_minutes), number(elevation));
    format.take_placed(&[
        ("ghi", 2, "GHI"),
        ("dni", 3, "DNI"),
        ("dhi", 4, "DHI"),
        ("air_temp", 5, "DryBulb"),
        ("relhum", 6, "RHum"),
        ("press", 7, "Pressure"),
        ("windsp", 8, "Wspd"),
        ("winddir", 9, "Wdir"),
    ]);
    format.scale("air_temp windsp", 0.1);
    // Every row gets the first one's year, as in pvlib.
    let year = format!("19{}", head.line(1).get(..ROW_LENGTH)?.get(1..3)?);
    format.rewrite = Some(Box::new(move |line| {
        Some(FIELDS.iter().filter_map(|field| line.get(field.clone())).fold(year.clone(), |row, cell| row + "," + cell))
    }));
    Some(Ok(format))
}
