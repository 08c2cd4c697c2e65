//! The NSRDB's downloads and SAM's weather files: a row of names over a row of values for the site, then the table.

use folsom_core::IntervalLabel;

use super::Found;
use super::format::Format;
use super::head::{Head, number_at, place_of};
use super::time_pattern::TimePattern;

pub fn recognise(head: &Head) -> Found {
    if !head.starts(2, "Year,Month,Day,Hour,") {
        return None;
    }
    let mut format = Format::under(head, 2, TimePattern(0..4, "YmdH"));
    let names = head.cells(0, format.separator);
    place_of(&names, "Source|Location ID")?;
    let values = head.cells(1, format.separator);
    let stated = |keys| number_at(&values, place_of(&names, keys)?);
    // "Local Time Zone" is the site's; "Time Zone" is that of the rows.
    format.set_zone(stated("Time Zone|timezone|tz")?)?;
    format.set_site(stated("Latitude|lat"), stated("Longitude|lon|long|lng"), stated("Elevation|elev|el"));
    // With a minute, a value is for that instant. Without one, it is the mean of the hour that starts there.
    format.label = IntervalLabel::Start;
    if place_of(&format.headers, "Minute") == Some(4) {
        format.time = TimePattern(0..5, "YmdHM");
        format.label = IntervalLabel::Middle;
    }
    format.take_named(&[
        ("ghi", "GHI|GH|Global|Global Horizontal|Global Horizontal Irradiance"),
        ("dni", "DNI|DN|Beam|Direct Normal|Direct Normal Irradiance"),
        ("dhi", "DHI|DF|Diffuse|Diffuse Horizontal|Diffuse Horizontal Irradiance"),
        ("ghi_clear", "Clearsky GHI"),
        ("dni_clear", "Clearsky DNI"),
        ("air_temp", "Temperature|Tdry"),
        ("relhum", "Relative Humidity|RH|Rhum"),
        ("press", "Pressure|Pres"),
        ("windsp", "Wind Speed|Wspd"),
        ("winddir", "Wind Direction|Wdir"),
    ]);
    Some(Ok(Format { may_be_typical: true, keeps_others: true, ..format }))
}
