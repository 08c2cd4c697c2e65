//! EnergyPlus weather files: local standard time, and hours from 1 to 24 that end their intervals.

use folsom_core::IntervalLabel;
use folsom_core::time::{HOUR, MINUTE};

use super::Found;
use super::format::Format;
use super::head::{Head, number_at};
use super::time_pattern::TimePattern;
use crate::limits::MAX_SPAN_YEARS;

/// The code for a missing value, for each quantity in the order in which they are taken.
const MISSING_FROM: [f64; 8] = [9999.0, 9999.0, 9999.0, 99.9, 999.0, 999_999.0, 999.0, 999.0];

pub fn recognise(head: &Head) -> Found {
    if !head.line(0).starts_with("LOCATION,") {
        return None;
    }
    let site = head.cells(0, b',');
    let periods = head.find("DATA PERIODS")?;
    let mut format = Format::new(periods + 1, b',', TimePattern(0..4, "YmdH"));
    format.set_site(number_at(&site, 6), number_at(&site, 7), number_at(&site, 9));
    format.set_zone(number_at(&site, 8)?)?;
    let rows_an_hour = number_at(&head.cells(periods, b','), 2)?;
    if rows_an_hour > 1.0 {
        // Minute 15 of hour 1 is 00:15. In hourly files the minute is 0 or 60, and means nothing.
        format.time = TimePattern(0..5, "YmdHM");
        format.retime = Box::new(|time| time - HOUR);
    } else if let Some(hours) = hours_to_pvgis_instant(head) {
        // PVGIS writes its rows in UTC, whatever zone it names.
        format.offset = 0;
        format.retime = Box::new(move |time| time + (hours * 60.0).round() as i64 * MINUTE);
        format.label = IntervalLabel::Middle;
    }
    format.take_placed(&[
        ("ghi", 13, "Global Horizontal Radiation"),
        ("dni", 14, "Direct Normal Radiation"),
        ("dhi", 15, "Diffuse Horizontal Radiation"),
        ("air_temp", 6, "Dry Bulb Temperature"),
        ("relhum", 8, "Relative Humidity"),
        ("press", 9, "Atmospheric Station Pressure"),
        ("windsp", 21, "Wind Speed"),
        ("winddir", 20, "Wind Direction"),
    ]);
    format.columns.iter_mut().zip(MISSING_FROM).for_each(|(column, code)| column.missing_from = code);
    format.scale("press", 0.01);
    format.may_be_typical = true;
    format.rewrite = Some(Box::new(keep_years_close()));
    Some(Ok(format))
}

/// For a file of PVGIS, the hours from a row's time to the instant that its irradiance is for.
fn hours_to_pvgis_instant(head: &Head) -> Option<f64> {
    let stated = head.number_after("Irradiance Time Offset").filter(|hours| hours.abs() <= 1.0);
    // Older files give no offset. Their hour 1 holds what the CSV form has at 00:00.
    stated.or(head.line(0).starts_with("LOCATION,unknown,-,unknown,ECMWF/ERA,").then_some(-1.0))
}

/// A typical year may draw its months from more years than a table may span. Such a month gets the first row's year.
fn keep_years_close() -> impl FnMut(&str) -> Option<String> {
    let mut years: Option<(u16, u16, u16)> = None;
    move |line| {
        let dated = line.split_once(',').and_then(|(year, rest)| Some((year.trim().parse().ok()?, rest)));
        let Some((year, rest)) = dated else { return Some(line.into()) };
        let (first, earliest, latest) = years.unwrap_or((year, year, year));
        let fits = i64::from(latest.max(year) - earliest.min(year)) < MAX_SPAN_YEARS;
        let year = if fits { year } else { first };
        years = Some((first, earliest.min(year), latest.max(year)));
        Some(format!("{year},{rest}"))
    }
}
