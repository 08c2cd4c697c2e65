//! A look at one file as it was understood: its first rows, and a day of it against the clear sky.

use folsom_backtest::Station;
use folsom_charts::{Axis, Block, Chart, Ink, Shape, TextTable};
use folsom_core::solar::ClearSky;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_date, format_time};
use folsom_core::{Basis, Column, DataFile, IntervalLabel, Kind, LoadedFile, ReadAs, Table};

use crate::sheets::SolarDays;
use crate::understood::{TIME_COLUMNS, decimals_of};

const ROWS_SHOWN: usize = 5;
const COLUMNS_SHOWN: usize = 6;
const LINES_SHOWN: usize = 3;
/// Seconds between the points of the clear sky's line.
const CLEAR_SKY_STEP: i64 = 10 * MINUTE;

/// How one of the `station`'s files was read, with its first rows and, where it holds sunlight, its brightest day.
pub fn preview(station: &Station, file: &LoadedFile) -> Vec<Block> {
    let reading = file.read_as.as_ref().map(|read_as| Block::Text(reading(read_as, &file.data)));
    let chart = day_chart(station, &file.data).map(Block::from);
    reading.into_iter().chain([Block::Table(first_rows(&file.data.table))]).chain(chart).collect()
}

fn reading(read_as: &ReadAs, file: &DataFile) -> String {
    let why = |basis: Basis| match basis {
        Basis::Assumed => "assumed",
        Basis::Set => "as set for all files",
        Basis::Own => "as set for this file",
        _ => "as the file says",
    };
    let zone = if read_as.time_zone.is_empty() { "UTC" } else { &read_as.time_zone };
    let moment = match read_as.label {
        IntervalLabel::End => "end",
        IntervalLabel::Start => "start",
        IntervalLabel::Middle => "middle",
    };
    let (zone_basis, label_basis) = (why(read_as.time_zone_basis), why(read_as.label_basis));
    let mut text =
        format!("Its times are in {zone} ({zone_basis}), and mark the {moment} of each interval ({label_basis}).");
    if file.has_power() {
        let unit = read_as.power_unit.map_or("a unit that it does not state", |unit| unit.symbol());
        text += &format!(" Its power is in {unit}.");
    }
    if file.kind == Kind::Irradiance && file.table.column("ghi").is_some() {
        text += &format!(" Its GHI is in {} ({}).", read_as.unit.symbol(), why(read_as.unit_basis));
    }
    text
}

fn first_rows(table: &Table) -> TextTable {
    let shown = || table.iter().take(COLUMNS_SHOWN);
    let row = |row: usize| {
        let cell = |(name, values): (&str, &Column)| match values[row] {
            value if value.is_nan() => "missing".into(),
            value if TIME_COLUMNS.contains(&name) => format_time(value as Time),
            // A negative zero would print its sign.
            0.0 => "0".into(),
            value => format!("{value:.0$}", decimals_of(value).min(2)),
        };
        [format_time(table.times[row])].into_iter().chain(shown().map(cell)).collect::<Vec<_>>().into()
    };
    TextTable {
        title: "First rows, as understood".into(),
        caption: "Each time is in UTC, at the end of its interval. Irradiance is in W/m².".into(),
        columns: ["Time"].into_iter().chain(shown().map(|(name, _)| name)).map(String::from).collect(),
        text_columns: 1,
        rows: (0..table.len().min(ROWS_SHOWN)).map(row).collect(),
    }
}

/// The brightest day is the nearest to a clear one, so a wrong clock or unit shows best on it.
fn day_chart(station: &Station, file: &DataFile) -> Option<Chart> {
    let table = &file.table;
    let is_drawn = |name: &str| match file.kind {
        _ if folsom_read::names_power(name) => false,
        Kind::Irradiance => ["ghi", "dni", "dhi"].contains(&name),
        // Rows by issue time alone do not say when they are for.
        Kind::Forecasts if table.column("issued").is_some() && table.column("valid").is_none() => false,
        Kind::Forecasts => !TIME_COLUMNS.contains(&name) && name != "horizon",
        _ => false,
    };
    let lines: Vec<(&str, &Column)> = table.iter().filter(|(name, _)| is_drawn(name)).take(LINES_SHOWN).collect();
    let days = SolarDays::at(station.site.longitude);
    let rows_of = |day: Time| table.rows_between(days.start(day) + 1, days.start(day) + DAY + 1);
    let (first, last) = table.span()?;
    let (_, leading) = lines.first()?;
    let sunlight = |day: &Time| leading[rows_of(*day)].iter().filter(|value| value.is_finite()).sum::<f64>() as i64;
    let day = (days.day_of(first)..=days.day_of(last)).step_by(DAY as usize).max_by_key(sunlight)?;

    let mut sky = ClearSky::new(station.site, station.settings().clear_sky_model());
    let half_step = table.step().unwrap_or(0).min(HOUR) / 2;
    let times = (days.start(day)..=days.start(day) + DAY).step_by(CLEAR_SKY_STEP as usize);
    let clear = times.map(|time| (time as f64, sky.with_elevation(time - half_step).1.ghi)).collect();
    let site = folsom_outline::words::position(station.site.latitude, station.site.longitude);
    let title = format!("Its brightest day, {}", format_date(day));
    let mut chart = Chart::new(title, Axis::time("End of the interval"), Axis::linear("Irradiance", "W/m²"))
        .captioned(format!(
            "GHI should rise and set with the clear sky at {site}, and reach about its height. A shift shows a wrong \
             time zone or site, and another height a wrong unit."
        ))
        .with("clear-sky GHI", Ink::Sun, Shape::Dashed(clear));
    for (place, (name, values)) in lines.into_iter().enumerate() {
        let mut points: Vec<(f64, f64)> = rows_of(day).map(|row| (table.times[row] as f64, values[row])).collect();
        // Of several issues for one time, one is enough.
        points.dedup_by(|later, earlier| later.0 == earlier.0);
        let ink = if place == 0 { Ink::Strong } else { Ink::Model(name.into()) };
        let label = if file.kind == Kind::Irradiance { name.to_uppercase() } else { name.into() };
        chart = chart.with(label, ink, Shape::Line(points));
    }
    Some(chart)
}
