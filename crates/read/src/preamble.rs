//! What the lines above a table, or a file's name, say about the station.

use crate::cells;
use crate::header::Header;
use crate::{number, zone};

#[derive(Default)]
pub struct Preamble {
    /// Latitude and longitude in degrees, north and east positive.
    pub position: Option<(f64, f64)>,
    /// Seconds ahead of UTC.
    pub offset: Option<i32>,
    pub is_surfrad: bool,
}

/// Reads `Latitude: 38.6`, `Latitude,38.6`, or a row of names over a row of values.
pub fn read(rows: &[Vec<&[u8]>]) -> Preamble {
    let values = |keys: &'static str| {
        let places = rows.iter().enumerate().flat_map(|(row, cells)| (0..cells.len().min(64)).map(move |at| (row, at)));
        places.flat_map(move |(row, at)| {
            let cell =
                |row: usize, at: usize| rows.get(row).and_then(|cells| cells.get(at)).map(|cell| cells::words(cell));
            let text = cell(row, at).unwrap_or_default();
            let (key, inline) = text.split_once([':', '=']).unwrap_or((&text, ""));
            let places = [Some(inline.trim().to_string()), cell(row, at + 1), cell(row + 1, at)];
            places.into_iter().flatten().take(if Header::new(key).is(keys) { 3 } else { 0 })
        })
    };
    let degrees = |keys| values(keys).find_map(|value| number::parse(value.as_bytes()).value());
    let seconds = values("utcoffsetseconds").find_map(|value| value.parse().ok());
    let seconds = seconds.filter(|seconds: &i32| seconds.unsigned_abs() <= 14 * 3600);
    Preamble {
        position: degrees("latitude lat").zip(degrees("longitude lon long")).filter(is_on_earth),
        offset: values("timezone tz utcoffset").find_map(|value| zone::fixed_offset(&value)).or(seconds),
        is_surfrad: false,
    }
}

fn is_on_earth(&(latitude, longitude): &(f64, f64)) -> bool {
    latitude.abs() <= 90.0 && longitude.abs() <= 180.0
}

/// The position in a name such as `Folsom_NAM_lat38.599891_lon-121.126680.csv`.
pub fn position_in_name(name: &str) -> Option<(f64, f64)> {
    let name = name.to_ascii_lowercase();
    let after = |key: &str| {
        name.rmatch_indices(key).find_map(|(at, _)| {
            let rest = name[at + key.len()..].trim_start_matches(['_', '=']);
            number::plain(rest.as_bytes(), b'.').map(|(value, _)| value).filter(|value| value.is_finite())
        })
    };
    after("lat").zip(after("lon")).filter(is_on_earth)
}

/// The position on the second line of a SURFRAD daily file: `37.70 105.92 2317 m version 1`.
pub fn surfrad_position(rows: &[Vec<&[u8]>]) -> Option<(f64, f64)> {
    let [latitude, longitude, _, b"m", ..] = rows.get(1)?.as_slice() else { return None };
    // Every station is in America, but not every file signs its longitude.
    Some((number::parse(latitude).value()?, -number::parse(longitude).value()?.abs())).filter(is_on_earth)
}

/// SURFRAD's columns, each measurement followed by its flag. Those without a name here are not read.
pub fn surfrad_headers(width: usize) -> Vec<String> {
    let mut names = vec![String::new(); width];
    let times = ["year", "jday", "month", "day", "hour", "minute"].into_iter().enumerate();
    let irradiance = [(8, "dw_solar"), (12, "direct_n"), (14, "diffuse")];
    let weather = [(38, "temp"), (40, "rh"), (42, "windspd"), (44, "winddir"), (46, "pressure")];
    for (at, name) in times.chain(irradiance).chain(weather) {
        if let Some(own) = names.get_mut(at) {
            *own = name.into();
        }
    }
    names
}
