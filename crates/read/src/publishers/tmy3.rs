//! NREL's TMY3: local standard time, and hours from 01:00 to 24:00 that end their intervals.

use super::Found;
use super::format::Format;
use super::head::{Head, number_at};
use super::time_pattern::TimePattern;

pub fn recognise(head: &Head) -> Found {
    if !head.starts(1, "Date (MM/DD/YYYY),Time (HH:MM),") {
        return None;
    }
    let mut format = under_site_line(head, TimePattern(0..2, "mdYHM"))?;
    format.take_named(&[
        ("ghi", "GHI"),
        ("dni", "DNI"),
        ("dhi", "DHI"),
        ("air_temp", "Dry-bulb"),
        ("relhum", "RHum"),
        ("press", "Pressure"),
        ("windsp", "Wspd"),
        ("winddir", "Wdir"),
    ]);
    Some(Ok(format))
}

/// A table under a line with the station's number, name, state, zone, latitude, longitude and elevation.
pub fn under_site_line(head: &Head, time: TimePattern) -> Option<Format> {
    let site = head.cells(0, head.separator(1));
    let mut format = Format::under(head, 1, time);
    format.set_zone(number_at(&site, 3)?)?;
    format.set_site(number_at(&site, 4), number_at(&site, 5), number_at(&site, 6));
    Some(Format { may_be_typical: true, ..format })
}
