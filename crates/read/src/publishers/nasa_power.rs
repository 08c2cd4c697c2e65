//! NASA POWER's hourly series for a point. Times start their hours, in UTC or in the zone of the nearest 15° meridian.

use folsom_core::{IntervalLabel, IrradianceUnit};

use super::Found;
use super::format::Format;
use super::head::Head;
use super::json::Json;
use super::time_pattern::TimePattern;
use super::too_coarse;
use crate::ReadError;
use crate::aliases::IRRADIANCE_COLUMNS;
use crate::error::quoted;
use crate::limits::MAX_COLUMNS;

pub fn recognise(head: &Head) -> Found {
    if !head.starts(0, "-BEGIN HEADER-") {
        return None;
    }
    let header = head.find("-END HEADER-")? + 1;
    if !head.starts(header, "YEAR,MO,DY,HR") {
        let is_coarse = ["YEAR,MO,DY", "YEAR,DOY", "PARAMETER"].iter().any(|start| head.starts(header, start));
        return if is_coarse { too_coarse("NASA POWER") } else { None };
    }
    let mut format = Format::under(head, header, TimePattern(0..4, "YmdH"));
    let longitude = head.number_after("Longitude").or(head.number_after("longitude"))?;
    let latitude = head.number_after("Latitude").or(head.number_after("latitude"));
    format.set_site(latitude, Some(longitude), head.number_after("region ="));
    format.label = IntervalLabel::Start;
    let dates = head.after("Dates")?;
    if !dates.contains("UTC") {
        format.set_zone((longitude / 15.0).round())?;
        let warning = "The file names no time standard, so it was read in NASA POWER's default, local solar time.";
        format.warnings.extend((!dates.contains("LST")).then(|| warning.into()));
    }
    format.take_named(&[
        ("ghi", "ALLSKY_SFC_SW_DWN"),
        ("dni", "ALLSKY_SFC_SW_DNI"),
        ("dhi", "ALLSKY_SFC_SW_DIFF"),
        ("ghi_clear", "CLRSKY_SFC_SW_DWN"),
        ("air_temp", "T2M"),
        ("relhum", "RH2M"),
        ("press", "PS"),
        ("windsp", "WS10M|WS2M"),
        ("winddir", "WD10M|WD2M"),
    ]);
    format.scale("press", 10.0);
    format.keeps_others = true;
    if let Some(first) = format.columns.first().filter(|column| IRRADIANCE_COLUMNS.contains(&column.name)) {
        let name = &format.headers[first.at];
        let Some(unit) = head.after(name).and_then(unit_in) else {
            let cause = format!("the unit of {} is not known", quoted(name));
            return Some(Err(ReadError::new(format!("{cause}. Download it for the Renewable Energy community."))));
        };
        format.unit = unit;
    }
    Some(Ok(format))
}

/// Each of POWER's communities has its own unit, which ends a parameter's description.
fn unit_in(description: &str) -> Option<IrradianceUnit> {
    match description.rsplit_once('(')?.1.split(')').next()? {
        "MJ/hr" | "MJ/m^2/hr" => Some(IrradianceUnit::MegajoulesPerM2),
        unit => IrradianceUnit::parse(unit),
    }
}

/// Each parameter is an object whose keys are hours, like `"2025010113"`.
pub fn as_text(json: Json) -> Option<String> {
    let site: Vec<&str> = json.get("geometry/coordinates")?.items().map(Json::text).chain([""]).take(3).collect();
    let [longitude, latitude, elevation] = site[..] else { return None };
    let standard = json.text_at("header/time_standard");
    let mut text = format!(
        "-BEGIN HEADER-\nDates in {standard}\nLatitude {latitude} Longitude {longitude} region = {elevation}\n"
    );
    let descriptions = json.get("parameters")?;
    for (name, description) in descriptions.members() {
        text += &format!("{name} ({})\n", description.text_at("units"));
    }
    let mut header = String::from("YEAR,MO,DY,HR");
    let mut columns = Vec::new();
    for (name, values) in json.get("properties/parameter")?.members().take(MAX_COLUMNS) {
        header += &format!(",{name}");
        columns.push(values.members());
    }
    text += "-END HEADER-\n";
    let (first, others) = columns.split_first_mut()?;
    for (row, (hour, value)) in first.enumerate() {
        // A file of days or months is refused by its header row.
        let Some(clock) = hour.get(8..10) else { return Some(text + "YEAR,MO,DY") };
        text += if row == 0 { &header } else { "" };
        text += &format!("\n{},{},{},{clock},{}", hour.get(..4)?, hour.get(4..6)?, hour.get(6..8)?, value.text());
        for column in &mut *others {
            text.push(',');
            text += column.next().filter(|(own, _)| *own == hour)?.1.text();
        }
    }
    Some(text)
}
