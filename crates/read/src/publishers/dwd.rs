//! The German weather service's ten-minute and hourly station files: J/cm², and the interval's end.

use folsom_core::IrradianceUnit;
use folsom_core::time::{HOUR, MINUTE, Time, day_of_year, floor_to, year_start};

use super::Found;
use super::format::Format;
use super::head::{Head, number_at};
use super::time_pattern::TimePattern;
use super::too_coarse;

/// Ten-minute rows are in Central European Time before this year, and in UTC from then on.
const FIRST_YEAR_IN_UTC: i32 = 2000;

pub fn recognise(head: &Head) -> Found {
    if !head.starts(0, "STATIONS_ID;MESS_DATUM") {
        return None;
    }
    // `2023061209`, `202306120910`, or `2023061209:11` for the end of an hour of true solar time.
    let first_time = (1..head.lines().len())
        .filter_map(|at| head.cells(at, head.separator(0)).into_iter().nth(1))
        .find(|time| !time.is_empty() && time.bytes().all(|byte| byte.is_ascii_digit() || byte == b':'))?;
    let (pattern, step) = match first_time.len() {
        ..10 => return too_coarse("DWD"),
        10 => ("YmdH", HOUR),
        12 => ("YmdHM", 10 * MINUTE),
        _ => ("YmdHM", HOUR),
    };
    let mut format = Format::under(head, 0, TimePattern(1..2, pattern));
    if step < HOUR {
        let first_in_utc = year_start(FIRST_YEAR_IN_UTC);
        format.retime = Box::new(move |time| if time < first_in_utc { time - HOUR } else { time });
    }
    if first_time.contains(':') {
        let first = format.time.parse(&[b"", first_time.as_bytes()])?;
        format.retime = Box::new(to_mean_solar_hours(first));
        let warning =
            "DWD sums over hours of true solar time, so times were moved by up to 17 min to one minute of the hour.";
        format.warnings.push(warning.into());
    }
    format.unit = IrradianceUnit::JoulesPerCm2;
    format.summed_over = step;
    format.take_named(&[
        ("ghi", "GS_10|FG_LBERG|GLOBAL_KW_J"),
        ("dhi", "DS_10|FD_LBERG|DIFFUS_HIMMEL_KW_J"),
        ("air_temp", "TT_10|TT_TU"),
        ("relhum", "RF_10|RF_TU"),
        ("press", "PP_10|P0"),
        ("windsp", "FF_10|F"),
        ("winddir", "DD_10"),
        ("precipitation", "RWS_10|R1"),
    ]);
    (!format.columns.is_empty()).then_some(Ok(format))
}

/// True solar hours drift by half an hour through the year, and later stages need one steady grid. That of mean solar
/// time is the nearest to them all.
fn to_mean_solar_hours(first: Time) -> impl Fn(Time) -> Time {
    // The equation of time in minutes, to about one.
    let angle = std::f64::consts::TAU * (f64::from(day_of_year(first)) - 81.0) / 365.0;
    let sun_ahead = 9.87 * (2.0 * angle).sin() - 7.53 * angle.cos() - 1.5 * angle.sin();
    let phase = first + sun_ahead.round() as Time * MINUTE;
    move |time| phase + floor_to(time - phase + HOUR / 2, HOUR)
}

/// Whether an entry of a zip archive is one of those that describe the station.
pub fn is_description(path: &str) -> bool {
    path.starts_with("Metadaten_")
}

/// The latest latitude, longitude (degrees) and elevation (m) in the text of `Metadaten_Geographie_*.txt`.
pub fn site(text: &[u8]) -> Option<[f64; 3]> {
    let head = Head::new(text);
    head.find("Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge")?;
    (1..head.lines().len()).rev().find_map(|at| {
        let row = head.cells(at, b';');
        Some([number_at(&row, 2)?, number_at(&row, 3)?, number_at(&row, 1)?])
    })
}
