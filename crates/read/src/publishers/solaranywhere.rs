//! SolarAnywhere's own layout: TMY3's first line, with a remark that says how the times are labelled.

use folsom_core::IntervalLabel;
use folsom_core::time::HOUR;

use super::Found;
use super::head::Head;
use super::json::Json;
use super::time_pattern::TimePattern;
use super::tmy3::under_site_line;
use crate::zone;

pub fn recognise(head: &Head) -> Found {
    if !head.starts(1, "ObservationTime(LST),") {
        return None;
    }
    let mut format = under_site_line(head, TimePattern(0..1, "mdYHM"))?;
    let method = head.after("Averaging Method:").unwrap_or_default().trim_start();
    format.label = match method.split(' ').next() {
        Some("Beginning" | "Start") => IntervalLabel::Start,
        Some("Middle" | "Top") => IntervalLabel::Middle,
        _ => IntervalLabel::End,
    };
    format.take_named(&[
        ("ghi", "Global Horizontal Irradiance"),
        ("dni", "Direct Normal Irradiance"),
        ("dhi", "Diffuse Horizontal Irradiance"),
        ("ghi_clear", "Clear Sky GHI"),
        ("dni_clear", "Clear Sky DNI"),
        ("air_temp", "AmbientTemperature"),
        ("relhum", "Relative Humidity"),
        ("windsp", "WindSpeed"),
        ("precipitation", "Liquid Precipitation"),
    ]);
    Some(Ok(format))
}

/// The web service's answer, whose periods each have an `EndTime` like `2020-06-01T07:00:00-05:00`.
pub fn as_text(json: Json) -> Option<String> {
    const FIELDS: [(&str, &str); 8] = [
        ("GlobalHorizontalIrradiance_WattsPerMeterSquared", "Global Horizontal Irradiance"),
        ("DirectNormalIrradiance_WattsPerMeterSquared", "Direct Normal Irradiance"),
        ("DiffuseHorizontalIrradiance_WattsPerMeterSquared", "Diffuse Horizontal Irradiance"),
        ("ClearSkyGHI_WattsPerMeterSquared", "Clear Sky GHI"),
        ("ClearSkyDNI_WattsPerMeterSquared", "Clear Sky DNI"),
        ("AmbientTemperature_DegreesC", "AmbientTemperature"),
        ("RelativeHumidity_Percent", "Relative Humidity"),
        ("WindSpeed_MetersPerSecond", "WindSpeed"),
    ];
    let result = json.get("WeatherDataResults")?.items().next()?;
    let site = result.get("WeatherSourceInformation")?;
    let periods = result.get("WeatherDataPeriods/WeatherDataPeriods")?;
    let first = periods.items().next()?;
    let offset = first.text_at("EndTime").get("2020-06-01T07:00:00".len()..)?;
    let mut text = format!(",,,{}", f64::from(zone::fixed_offset(offset)?) / HOUR as f64);
    for key in ["Latitude", "Longitude", "Elevation_Meters"] {
        text += &format!(",{}", site.text_at(key));
    }
    text += "\nObservationTime(LST)";
    let fields: Vec<_> = FIELDS.iter().filter(|(key, _)| first.get(key).is_some()).collect();
    for (_, header) in &fields {
        text += &format!(",{header}");
    }
    for period in periods.items() {
        let end = period.text_at("EndTime").strip_suffix(offset)?;
        text += &format!("\n{}/{} {}", end.get(5..10)?, end.get(..4)?, end.get(11..)?);
        for (key, _) in &fields {
            text += &format!(",{}", period.text_at(key));
        }
    }
    Some(text)
}
