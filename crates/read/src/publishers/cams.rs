//! The CAMS radiation service and McClear: Wh/m² over a period that each row gives by its start and its end.

use folsom_core::IrradianceUnit;
use folsom_core::time::{HOUR, MINUTE};

use super::Found;
use super::format::Format;
use super::head::{Head, number};
use super::time_pattern::TimePattern;
use super::too_coarse;
use crate::ReadError;

pub fn recognise(head: &Head) -> Found {
    let header = head.find("Observation period;")?;
    if head.after("Time reference:")?.contains("TST") {
        return Some(Err(ReadError::new("this file of CAMS is in true solar time. Download it in universal time.")));
    }
    // Like `0 year 0 month 0 day 0 h 15 min 0 s`.
    let period: Vec<f64> = head.after("(integration) period:")?.split(' ').filter_map(number).collect();
    let [0.0, 0.0, 0.0, hours @ 0.0..24.0, minutes @ 0.0..60.0, ..] = period[..] else { return too_coarse("CAMS") };
    let seconds = hours as i64 * HOUR + minutes as i64 * MINUTE;
    let mut format = Format::under(head, header, TimePattern(0..1, "YmdHM"));
    format.headers[0] = "Observation period".into();
    format.retime = Box::new(move |start| start + seconds);
    format.unit = IrradianceUnit::WattHoursPerM2;
    format.summed_over = seconds;
    format.set_site(head.number_after("# Latitude"), head.number_after("# Longitude"), head.number_after("# Altitude"));
    // BHI is the beam on the horizontal; BNI is DNI.
    format.take_named(&[
        ("ghi", "GHI"),
        ("dni", "BNI"),
        ("dhi", "DHI"),
        ("ghi_clear", "Clear sky GHI"),
        ("dni_clear", "Clear sky BNI"),
    ]);
    (seconds > 0).then_some(Ok(format))
}
