//! What the lines above a table, or a file's name, say about the station.

use crate::cells;
use crate::header::Header;
use crate::{number, zone};

#[derive(Default)]
pub struct Preamble {
    /// Latitude and longitude in degrees, north and east positive.
    pub position: Option<(f64, f64)>,
    /// Metres above sea level.
    pub altitude: Option<f64>,
    /// Seconds ahead of UTC.
    pub offset: Option<i32>,
    /// Whether the table is a publisher's, rewritten. Its times are exact, wherever they lie.
    pub is_published: bool,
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
    let number = |keys| values(keys).find_map(|value| number::parse(value.as_bytes()).value());
    let mentions_feet =
        rows.iter().flat_map(|row| row.iter().take(64)).any(|cell| Header::new(&cells::words(cell)).has("ft feet"));
    let seconds = values("utcoffsetseconds").find_map(|value| value.parse().ok());
    let seconds = seconds.filter(|seconds: &i32| seconds.unsigned_abs() <= 14 * 3600);
    Preamble {
        position: number("latitude lat").zip(number("longitude lon long")).filter(is_on_earth),
        altitude: number("elevation elev altitude").filter(|metres| is_elevation(metres) && !mentions_feet),
        offset: values("timezone tz utcoffset").find_map(|value| zone::fixed_offset(&value)).or(seconds),
        is_published: false,
    }
}

/// Whether a site can be this many metres above sea level. The altitude setting has the same bounds.
pub fn is_elevation(metres: &f64) -> bool {
    (-500.0..=9000.0).contains(metres)
}

pub fn is_on_earth(&(latitude, longitude): &(f64, f64)) -> bool {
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
