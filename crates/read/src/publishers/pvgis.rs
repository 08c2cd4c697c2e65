//! PVGIS's hourly series and typical years: UTC, and values for the instant at which the satellite saw the site.

use folsom_core::IntervalLabel;
use folsom_core::time::MINUTE;

use super::Found;
use super::format::Format;
use super::head::{Head, place_of};
use super::json::Json;
use super::time_pattern::TimePattern;

pub fn recognise(head: &Head) -> Found {
    if !head.starts(0, "Latitude (decimal degrees)") {
        return None;
    }
    let mut format = Format::under(head, head.find("time")?, TimePattern(0..1, "YmdHM"));
    format.set_site(head.number_after("Latitude"), head.number_after("Longitude"), head.number_after("Elevation"));
    // A typical year has whole hours, and says how much later its instants are.
    let hours = head.number_after("Irradiance Time Offset").filter(|hours| hours.abs() <= 1.0).unwrap_or(0.0);
    format.retime = Box::new(move |time| time + (hours * 60.0).round() as i64 * MINUTE);
    format.label = IntervalLabel::Middle;
    format.take_named(&[("ghi", "G(h)"), ("dni", "Gb(n)"), ("dhi", "Gd(h)")]);
    // A series is for the plane of an array. A tracker has a dash for an angle that changes.
    if head.number_after("Slope") == Some(0.0) && head.number_after("Azimuth").is_some() {
        format.take_named(&[("ghi", "G(i)"), ("dhi", "Gd(i)")]);
        format.sum_to_ghi("Gb(i)", "Gd(i)");
    } else if place_of(&format.headers, "G(i)|Gb(i)").is_some() {
        let warning = "The file has no GHI: its irradiance is on a tilted or tracking plane. For GHI, download it with a \
                       fixed slope of 0.";
        format.warnings.push(warning.into());
    }
    format.take_named(&[
        ("air_temp", "T2m"),
        ("relhum", "RH"),
        ("press", "SP"),
        ("windsp", "WS10m"),
        ("winddir", "WD10m"),
    ]);
    format.scale("press", 0.01);
    Some(Ok(Format { ends_at_blank: true, may_be_typical: true, keeps_others: true, ..format }))
}

pub fn as_text(json: Json) -> Option<String> {
    let inputs = json.get("inputs")?;
    let mut text = String::new();
    for (title, path) in [
        ("Latitude (decimal degrees)", "location/latitude"),
        ("Longitude", "location/longitude"),
        ("Elevation", "location/elevation"),
        ("Irradiance Time Offset", "location/irradiance_time_offset"),
        ("Slope", "mounting_system/fixed/slope/value"),
        ("Azimuth", "mounting_system/fixed/azimuth/value"),
    ] {
        text += &format!("{title}: {}\n", inputs.text_at(path));
    }
    let outputs = json.get("outputs")?;
    Some(text + &outputs.get("tmy_hourly").or(outputs.get("hourly"))?.records()?)
}
