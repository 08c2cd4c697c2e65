//! Files in the layouts of publishers, whose conventions no header row tells.
//!
//! Each publisher's module looks at a file's first lines and describes it as a [`Format`]. [`plain`] then rewrites its
//! rows as a plain table in UTC and the usual units, which is read like any other. A publisher's JSON is first
//! rewritten as the same publisher's text.

mod bsrn;
mod cams;
mod crn;
pub mod dwd;
mod epw;
mod format;
mod head;
mod json;
mod knmi;
mod midc;
mod nasa_power;
mod nsrdb;
mod open_meteo;
mod plain;
mod pvgis;
mod solaranywhere;
mod solrad;
mod srml;
mod surfrad;
mod time_pattern;
mod tmy2;
mod tmy3;

use folsom_core::{LoadedFile, ReadSettings};

use crate::limits::{Budget, MAX_JSON_BYTES};
use crate::lines::Lines;
use crate::{ReadError, text};
use format::Format;
use head::Head;
use json::Json;

/// `None` for another layout, and an error for a product of this publisher that cannot be used.
type Found = Option<Result<Format, ReadError>>;

const TEXT_FORMS: [fn(&Head) -> Found; 18] = [
    bsrn::station_to_archive,
    bsrn::pangaea,
    cams::recognise,
    crn::recognise,
    dwd::recognise,
    epw::recognise,
    knmi::recognise,
    midc::recognise,
    nasa_power::recognise,
    nsrdb::recognise,
    open_meteo::recognise,
    pvgis::recognise,
    solaranywhere::recognise,
    solrad::recognise,
    srml::recognise,
    surfrad::recognise,
    tmy2::recognise,
    tmy3::recognise,
];

/// A key in a publisher's JSON, and what rewrites that JSON as the publisher's text.
type JsonForm = (&'static str, fn(Json) -> Option<String>);

const JSON_FORMS: [JsonForm; 5] = [
    ("\"station_code\"", knmi::as_text),
    ("\"parameter\"", nasa_power::as_text),
    ("\"utc_offset_seconds\"", open_meteo::as_text),
    ("\"meteo_data\"", pvgis::as_text),
    ("\"WeatherDataResults\"", solaranywhere::as_text),
];

const OTHER_JSON: &str = "this is JSON, not a table. Export it as CSV with a time and a GHI column.";

/// Reads a publisher's file. For any other table it gives `None`, and leaves `lines` as they were.
pub fn read(
    name: &str,
    lines: &mut Lines,
    options: &ReadSettings,
    budget: &Budget,
) -> Result<Option<LoadedFile>, ReadError> {
    let (start, _) = lines.window()?;
    if json::starts(start) {
        return read_json(name, lines, options, budget).map(Some);
    }
    let head = Head::new(start);
    let Some(mut format) = TEXT_FORMS.iter().find_map(|recognise| recognise(&head)).transpose()? else {
        return Ok(None);
    };
    // A spreadsheet may have rewritten the dates, in a way that the reader of any table knows.
    if !format.has_times_in(&head) {
        return Ok(None);
    }
    format.first_row += head.passed_over;
    plain::read(name, lines, format, options, budget).map(Some)
}

fn read_json(name: &str, lines: &mut Lines, options: &ReadSettings, budget: &Budget) -> Result<LoadedFile, ReadError> {
    let (start, _) = lines.window()?;
    let start = text::decode(start);
    let (_, as_text) = JSON_FORMS.iter().find(|(key, _)| start.contains(key)).ok_or(ReadError::new(OTHER_JSON))?;
    let mut whole = Vec::new();
    while let (part @ [_, ..], _) = lines.window()? {
        if whole.len() + part.len() > MAX_JSON_BYTES {
            let limit = MAX_JSON_BYTES >> 20;
            return Err(ReadError::new(format!("the JSON is over the limit of {limit} MiB. Download it as CSV.")));
        }
        whole.extend_from_slice(part);
        let length = part.len();
        lines.advance(length);
    }
    let whole = text::decode(&whole);
    let json =
        Json::new(&whole).ok_or_else(|| ReadError::from(std::io::Error::from(std::io::ErrorKind::UnexpectedEof)))?;
    let rewritten = as_text(json).filter(|text| !json::starts(text.as_bytes())).ok_or(ReadError::new(OTHER_JSON))?;
    let mut lines = Lines::new(Box::new(rewritten.as_bytes()), budget.bytes);
    // The lines of the rewritten text are not the file's.
    let file = read(name, &mut lines, options, budget).map_err(|error| ReadError { line: None, ..error })?;
    file.ok_or(ReadError::new(OTHER_JSON))
}

/// The refusal of values for whole days or months.
fn too_coarse(publisher: &str) -> Found {
    let cause =
        format!("this file of {publisher} has one value a day or fewer, and forecasts need one an hour or more");
    Some(Err(ReadError::new(format!("{cause}. Download the hourly values."))))
}

/// The refusal of a file that holds several sites.
fn several_sites(publisher: &str) -> Found {
    Some(Err(ReadError::new(format!("this file of {publisher} holds several sites. Download one site at a time."))))
}
