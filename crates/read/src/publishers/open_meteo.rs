//! Open-Meteo: one offset from UTC for the whole file, and means over the step that ends at each time.

use folsom_core::IntervalLabel;
use folsom_core::time::HOUR;

use super::Found;
use super::format::Format;
use super::head::{Head, number_at, place_of};
use super::json::Json;
use super::time_pattern::TimePattern;
use super::{several_sites, too_coarse};
use crate::header::Header;
use crate::limits::MAX_COLUMNS;
use crate::units::{self, Conversion};

const SITE_HEADER: &str = "latitude,longitude,elevation,utc_offset_seconds";
/// The header of a time in seconds since 1970 has no mark of it, but dates are never this large as a number.
const LEAST_UNIX_TIME: f64 = 1e8;

pub fn recognise(head: &Head) -> Found {
    if head.starts(0, "location_id,latitude,longitude,elevation,utc_offset_seconds") {
        return several_sites("Open-Meteo");
    } else if !head.starts(0, SITE_HEADER) {
        return None;
    }
    // A table of one row, the current weather, may come first.
    let is_header = |at: usize| head.starts(at, "time") && !head.cells(at + 2, head.separator(at)).is_empty();
    let header = (2..head.lines().len()).find(|&at| is_header(at))?;
    let mut format = Format::under(head, header, TimePattern(0..1, "YmdHM"));
    let site = head.cells(1, format.separator);
    format.set_site(number_at(&site, 0), number_at(&site, 1), number_at(&site, 2));
    let first_row = head.cells(header + 1, format.separator);
    if number_at(&first_row, 0).is_some_and(|time| time >= LEAST_UNIX_TIME) {
        format.time = TimePattern(0..1, "U");
    } else if first_row.first()?.len() == "2020-06-01".len() {
        return too_coarse("Open-Meteo");
    } else {
        format.set_zone(number_at(&site, 3)? / HOUR as f64)?;
    }
    take_irradiance(&mut format);
    let irradiance = format.columns.len();
    format.take_named(&[
        ("air_temp", "temperature_2m"),
        ("relhum", "relative_humidity_2m|relativehumidity_2m"),
        ("press", "surface_pressure"),
        ("windsp", "wind_speed_10m|windspeed_10m"),
        ("winddir", "wind_direction_10m|winddirection_10m"),
        ("max_windsp", "wind_gusts_10m|windgusts_10m"),
        ("precipitation", "precipitation"),
    ]);
    for column in &mut format.columns[irradiance..] {
        let header = Header::new(&format.headers[column.at].replace("mp/h", "mph"));
        if let Some(Conversion::Weather { scale, shift, .. }) = units::weather(column.name, &header) {
            (column.scale, column.shift) = (scale, shift);
        }
    }
    Some(Ok(Format { ends_at_blank: true, keeps_others: true, ..format }))
}

/// `direct_radiation` is the beam on the horizontal, not DNI.
fn take_irradiance(format: &mut Format) {
    let has = |names| place_of(&format.headers, names).is_some();
    let has_beam = has("direct_radiation");
    if has("shortwave_radiation_instant") && !has("shortwave_radiation") {
        format.label = IntervalLabel::Middle;
        format.take_named(&[
            ("ghi", "shortwave_radiation_instant"),
            ("dni", "direct_normal_irradiance_instant"),
            ("dhi", "diffuse_radiation_instant"),
        ]);
    } else {
        format.take_named(&[
            ("ghi", "shortwave_radiation"),
            ("dni", "direct_normal_irradiance"),
            ("dhi", "diffuse_radiation"),
            ("ghi_clear", "shortwave_radiation_clear_sky"),
        ]);
        format.sum_to_ghi("direct_radiation", "diffuse_radiation");
    }
    if has_beam && !format.has("ghi") {
        let warning = "The file has no GHI: \"direct_radiation\" is only the beam on the horizontal. For GHI, download \
                       shortwave_radiation.";
        format.warnings.push(warning.into());
    }
}

/// Each variable is an array, and its unit is in an object beside them.
pub fn as_text(json: Json) -> Option<String> {
    if json.get("latitude").is_none() {
        return json.items().nth(1)?.get("latitude").map(|_| format!("location_id,{SITE_HEADER}"));
    }
    let site: Vec<&str> = SITE_HEADER.split(',').map(|key| json.text_at(key)).collect();
    let mut text = format!("{SITE_HEADER}\n{}\n", site.join(","));
    for step in ["minutely_15", "hourly", "daily"] {
        let Some(variables) = json.get(step) else { continue };
        let units = json.get(&format!("{step}_units"))?;
        let mut columns = Vec::new();
        for ((name, values), (own, unit)) in variables.members().zip(units.members()).take(MAX_COLUMNS) {
            let unit = (own == name).then(|| unit.text().replace("\\u00b0", "°").replace("\\u00b2", "²"))?;
            text += &if columns.is_empty() { format!("\n{name}") } else { format!(",{name} ({unit})") };
            columns.push(values.items());
        }
        let (times, others) = columns.split_first_mut()?;
        for time in times {
            text.push('\n');
            text += time.text();
            for column in &mut *others {
                text.push(',');
                text += column.next()?.text();
            }
        }
        text.push('\n');
    }
    Some(text)
}
