//! The Dutch weather service's hourly station files: UTC, hours from 1 to 24 that end their intervals, and J/cm².

use folsom_core::IrradianceUnit;

use super::Found;
use super::format::Format;
use super::head::{Head, number_at, place_of};
use super::json::Json;
use super::time_pattern::TimePattern;
use super::{several_sites, too_coarse};
use crate::cells::BLANKS;

pub fn recognise(head: &Head) -> Found {
    let header = head.find("STN,YYYYMMDD")?;
    let mut format = Format::under(head, header, TimePattern(1..3, "YmdH"));
    format.headers[0] = "STN".into();
    if place_of(&format.headers, "HH|H") != Some(2) {
        return too_coarse("KNMI");
    }
    // Under `# STN LON(east) LAT(north) ALT(m) NAME` comes a line for each station.
    if let Some(titles) = head.lines().iter().position(|line| line.contains("LON(east)")) {
        let site = head.cells(titles + 1, BLANKS);
        format.set_site(number_at(&site, 3), number_at(&site, 2), number_at(&site, 4));
        if number_at(&head.cells(titles + 2, BLANKS), 3).is_some() {
            return several_sites("KNMI");
        }
    }
    // A lone `#` may stand under the header.
    format.first_row += usize::from(head.line(header + 1).starts_with('#'));
    format.unit = IrradianceUnit::JoulesPerCm2;
    // RH is rain, with -1 for a trace, and DD has codes for calm and variable wind, so neither is taken.
    format.take_named(&[("ghi", "Q"), ("air_temp", "T"), ("relhum", "U"), ("windsp", "FH|FF"), ("max_windsp", "FX")]);
    format.scale("air_temp windsp max_windsp", 0.1);
    (!format.columns.is_empty()).then_some(Ok(format))
}

/// Records like `{"station_code": 260, "date": "2020-06-01T00:00:00.000Z", "hour": 1, "Q": 0}`.
pub fn as_text(json: Json) -> Option<String> {
    let table = json.records()?.replace("T00:00:00.000Z", "");
    let rest = table.strip_prefix("station_code,date")?;
    Some(format!("# STN,YYYYMMDD{}", rest.replacen(",hour", ",HH", 1)))
}
