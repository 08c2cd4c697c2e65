//! A table of stations: a name, a latitude and a longitude in each row.

use std::io::Read;

use folsom_core::{ListedStation, StationTable};
use md5::{Digest, Md5};

use crate::error::quoted;
use crate::header::Header;
use crate::limits::{MAX_STATION_TABLE_BYTES, MAX_STATIONS};
use crate::{ReadError, aliases, cells, check_time_zone, number, text};

/// The headers of each column, the best first.
const ID: [&str; 2] =
    ["stn id code stationid stationcode siteid abbreviation abbr", "station site plant name stationname"];
const LONG_NAME: [&str; 1] = ["full fullname longname name stationname sitename location"];
const LATITUDE: [&str; 1] = ["lat latitude"];
const LONGITUDE: [&str; 1] = ["lon long lng longitude"];
const ALTITUDE: [&str; 1] = ["elev elevation alt altitude height"];
const ZONE: [&str; 1] = ["tz timezone utcoffset"];
const SEPARATORS: &[u8] = b",;\t|";
/// A header row is shorter than this.
const BYTES_TO_RECOGNISE: u64 = 4096;

struct Columns {
    separator: u8,
    id: usize,
    long_name: Option<usize>,
    latitude: usize,
    longitude: usize,
    altitude: Option<usize>,
    zone: Option<usize>,
}

/// Reads a table of stations. `None` for any other file, of which only the start is read.
pub fn read_stations(name: &str, mut source: impl Read) -> Option<Result<StationTable, ReadError>> {
    let mut bytes = Vec::new();
    source.by_ref().take(BYTES_TO_RECOGNISE).read_to_end(&mut bytes).ok()?;
    let start = decoded(&bytes)?;
    let mut first_lines = lines(&start).map(|(_, line)| line);
    let columns = Columns::of(first_lines.next()?)?;
    let rows: Vec<Vec<String>> = first_lines.take(2).map(|line| columns.split(line)).collect();
    // Publishers describe their one station so, above the header of its rows.
    let has_second_header = rows.iter().flatten().any(|cell| Header::new(cell).is("year date time timestamp datetime"));
    let is_one_station = matches!(&rows[..], [first, second] if first.get(columns.id) == second.get(columns.id));
    if has_second_header || is_one_station {
        return None;
    }
    let table = match source.take(MAX_STATION_TABLE_BYTES).read_to_end(&mut bytes) {
        Ok(_) if bytes.len() as u64 > MAX_STATION_TABLE_BYTES => return None,
        Ok(_) => columns.read(&decoded(&bytes)?),
        Err(error) => Err(error.into()),
    };
    let described = |mut table: StationTable| {
        table.file = name.into();
        table.md5 = format!("{:032x}", u128::from_be_bytes(Md5::digest(&bytes).into()));
        table
    };
    Some(table.map(described).map_err(|error| error.in_file(name)))
}

fn decoded(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    text::open(bytes, Box::new(bytes)).ok()?.read_to_end(&mut text).ok()?;
    Some(text)
}

/// The lines from the header on that are neither blank nor comments, each with its number.
fn lines(text: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let text = text.strip_prefix(text::UTF8_MARK).unwrap_or(text);
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let numbered = (1..).zip(text.split(move |&byte| byte == end).map(<[u8]>::trim_ascii_end));
    let has_words = |part: &[u8]| part.iter().any(u8::is_ascii_alphanumeric);
    // A header names at least a station and its two coordinates.
    let is_title =
        move |line: &[u8]| line.split(|byte| SEPARATORS.contains(byte)).filter(|cell| has_words(cell)).count() < 3;
    numbered
        .filter(move |(_, line)| has_words(line) && !line.starts_with(b"#"))
        .skip_while(move |(_, line)| is_title(line))
}

impl Columns {
    fn of(line: &[u8]) -> Option<Self> {
        SEPARATORS.iter().find_map(|&separator| {
            let mut cells = Vec::new();
            cells::split(line, separator, &mut cells);
            let headers: Vec<Header> = cells.iter().map(|cell| Header::new(&cells::words(cell))).collect();
            let find = |lists: &[&str]| lists.iter().find_map(|list| headers.iter().position(|header| header.is(list)));
            let has_rows_in_time = headers.iter().any(|header| {
                header.is("time timestamp datetime")
                    || aliases::is_valid(header)
                    || aliases::irradiance(header).is_some()
            });
            let id = find(&ID).filter(|_| !has_rows_in_time)?;
            Some(Self {
                separator,
                id,
                long_name: find(&LONG_NAME).filter(|&at| at != id),
                latitude: find(&LATITUDE)?,
                longitude: find(&LONGITUDE)?,
                altitude: find(&ALTITUDE),
                zone: find(&ZONE),
            })
        })
    }

    fn split(&self, line: &[u8]) -> Vec<String> {
        let mut cells = Vec::new();
        cells::split(line, self.separator, &mut cells);
        cells.into_iter().map(cells::words).collect()
    }

    fn read(&self, text: &[u8]) -> Result<StationTable, ReadError> {
        let mut table = StationTable::default();
        for (number, line) in lines(text).skip(1) {
            let station = self.station(&self.split(line)).map_err(|cause| ReadError::new(cause).at(number))?;
            if table.place_of(&station.id).is_some() {
                let message = format!("the station {} is listed twice. Give each one row.", quoted(&station.id));
                return Err(ReadError::new(message).at(number));
            } else if table.stations.len() == MAX_STATIONS {
                return Err(crate::limits::exceeded(MAX_STATIONS, "stations"));
            }
            table.stations.push(station);
        }
        if table.stations.is_empty() {
            return Err(ReadError::new("the table of stations has no rows. Add one for each station."));
        }
        Ok(table)
    }

    fn station(&self, cells: &[String]) -> Result<ListedStation, String> {
        let cell = |at: usize| cells.get(at).map_or("", String::as_str);
        let parsed = |cell: &str| number::parse(&text::simplify(cell.replace(',', ".").as_bytes())).value();
        let value = |at: usize| parsed(cell(at));
        let degrees = |at: usize, what: &str, most: f64| {
            let refusal = || format!("{} is no {what}. Give degrees from -{most} to {most}.", quoted(cell(at)));
            value(at).filter(|degrees| degrees.abs() <= most).ok_or_else(refusal)
        };
        let mut station = ListedStation::default();
        station.id =
            Some(cell(self.id)).filter(|id| !id.is_empty()).ok_or("the station has no name. Give it one.")?.into();
        station.long_name = self.long_name.map_or("", cell).into();
        station.latitude = degrees(self.latitude, "latitude", 90.0)?;
        station.longitude = degrees(self.longitude, "longitude", 180.0)?;
        // A position has no thousands, so it shows the decimal mark. The other mark groups a height's digits.
        let has_decimal_comma = [self.latitude, self.longitude].iter().any(|&at| cell(at).contains(','));
        let height = |at: usize| parsed(&ungrouped(cell(at), if has_decimal_comma { '.' } else { ',' }));
        station.altitude = self.altitude.and_then(height).filter(crate::preamble::is_elevation);
        station.local_zone =
            self.zone.map(cell).filter(|zone| check_time_zone(zone).is_ok()).unwrap_or_default().into();
        Ok(station)
    }
}

/// A number without its `mark` of thousands, if three digits follow that.
fn ungrouped(number: &str, mark: char) -> String {
    match number.split_once(mark) {
        Some((thousands, rest)) if rest.bytes().take_while(u8::is_ascii_digit).count() == 3 => {
            format!("{thousands}{rest}")
        }
        _ => number.into(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_zone_sets_the_local_clocks_and_not_the_reading() {
        let table = "stn,lat,lon,tz\nbon,40.1,-88.4,-6\ncab,52.0,4.9,Europe/Amsterdam\nxyz,0,0,n/a\n";
        let stations = super::read_stations("sites.csv", table.as_bytes()).unwrap().unwrap().stations;
        let placed: Vec<_> = stations.iter().map(|own| own.placed(&Default::default())).collect();
        let offsets: Vec<_> = placed.iter().map(|own| crate::LocalTime(own.local_zone.clone()).offset(0)).collect();
        assert_eq!(offsets, [-6 * 3600, 3600, 0]);
        assert!(placed.iter().all(|own| own.read.time_zone.is_empty()));
    }

    #[test]
    fn titles_are_passed_over_and_a_height_keeps_its_thousands() {
        for table in [
            "Our sites\n\nstn,lat,lon,elev\ndra,36.6,-116.0,\"1,007\"\nbon,40.1,-88.4,230.5\n",
            "sep=;\nstn;lat;lon;elev\ndra;36,6;-116,0;1.007\nbon;40,1;-88,4;230,5\n",
        ] {
            let stations = super::read_stations("sites.csv", table.as_bytes()).unwrap().unwrap().stations;
            assert_eq!(stations.iter().map(|own| own.altitude).collect::<Vec<_>>(), [Some(1007.0), Some(230.5)]);
        }
    }
}
