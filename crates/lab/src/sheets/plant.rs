//! What was learnt of a plant: its angles, size and limit, its shade on a sun-path chart, and its faults.

use folsom_backtest::{Backtest, Station};
use folsom_charts::{Axis, Block, Chart, Heat, Ink, Row, Shape};
use folsom_core::plant::{Fault, Plant, Shade, quantity_in};
use folsom_core::solar::Ephemeris;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_date, from_ymd};
use folsom_core::{Error, Result};
use folsom_outline::words::counted;
use folsom_outline::{Action, Section};

use super::cells::table;

/// A place in the sky counts as shaded if the plant loses more than this share there.
const SHADED: f64 = 0.3;
/// Under this many degrees, haze and the inverter's start look like shade.
const LOW_SUN: f64 = 9.0;
/// Fewer shaded cells than this may be chance.
const FEWEST_SHADED_CELLS: usize = 4;
const MOST_FAULTS_LISTED: usize = 12;

pub fn view(backtest: &Backtest) -> Result<Vec<Section>> {
    let station = &backtest.station;
    let Some(plant) = station.plant().filter(|_| station.has_site() || station.is_simulated()) else {
        let lacking = || Error::new("No plant's power is loaded.", "Add its file, and choose the power column.");
        return Err(backtest.obstacle().cloned().unwrap_or_else(lacking));
    };
    let learnt = vec![Block::Headline(headline(plant)), sun_path(plant).into(), facts(station, plant)];
    Ok(vec![learnt.into(), faults(backtest)])
}

/// The plant's outages and curtailment, with the button that leaves them out.
pub(crate) fn faults(backtest: &Backtest) -> Section {
    let station = &backtest.station;
    let mut faults = Section::from(fault_blocks(station));
    if station.faults().iter().any(Option::is_some) {
        let (label, value) =
            if backtest.settings().drop_flagged { ("Use them again", "off") } else { ("Leave them out", "on") };
        faults.actions.push(Action::new(label, &[("drop-flagged", value)]));
    }
    faults
}

/// The plant as a table, for a terminal.
pub fn summary(station: &Station) -> Vec<Block> {
    station.plant().map(|plant| vec![Block::Text(headline(plant)), facts(station, plant)]).unwrap_or_default()
}

fn headline(plant: &Plant) -> String {
    let verb = if plant.clear_days == 0 { "are taken to" } else { "seem to" };
    let verb = if plant.stated.tilt.is_some() && plant.stated.azimuth.is_some() { "are stated to" } else { verb };
    let shade = shaded_azimuths(plant).map(|azimuth| format!(", with most shade from the {}", compass(azimuth)));
    let Plant { tilt, azimuth, .. } = *plant;
    format!(
        "The panels {verb} tilt {tilt:.0}° towards the {} ({azimuth:.0}°){}.",
        compass(azimuth),
        shade.unwrap_or_default()
    )
}

/// The mean azimuth in degrees of the shade, weighted by what it takes; `None` with hardly any.
fn shaded_azimuths(plant: &Plant) -> Option<f64> {
    let loss = |(azimuth, elevation): (f64, f64)| Some((azimuth, 1.0 - plant.shade.seen(azimuth, elevation)?));
    let shaded: Vec<(f64, f64)> =
        cells(0.0).filter(|cell| cell.1 > LOW_SUN).filter_map(loss).filter(|own| own.1 > SHADED).collect();
    let near = |azimuth: f64| shaded.iter().filter(move |(other, _)| (other - azimuth).abs() < 3.0 * Shade::CELL.0);
    let weight = |azimuth: f64| near(azimuth).map(|(_, loss)| loss).sum::<f64>();
    let middle = shaded.iter().map(|(azimuth, _)| *azimuth).max_by(|a, b| weight(*a).total_cmp(&weight(*b)))?;
    (near(middle).count() >= FEWEST_SHADED_CELLS).then_some(middle)
}

fn compass(azimuth: f64) -> &'static str {
    const POINTS: [&str; 8] =
        ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
    POINTS[(azimuth / 45.0).round() as usize % POINTS.len()]
}

/// The middles of the shade's cells, column after column from the azimuth `first`, each from the horizon up.
fn cells(first: f64) -> impl Iterator<Item = (f64, f64)> {
    let (width, height) = Shade::CELL;
    let column = move |column: u32| {
        (0..(90.0 / height) as u32)
            .map(move |row| (first + (f64::from(column) + 0.5) * width, (f64::from(row) + 0.5) * height))
    };
    (0..(360.0 / width) as u32).flat_map(column)
}

fn facts(station: &Station, plant: &Plant) -> Block {
    let unit = station.power_scale().map_or("", |scale| &scale.target.unit);
    let learnt = if plant.clear_days == 0 { "assumed" } else { "learnt" };
    let basis = |stated: Option<f64>| if stated.is_some() { "stated" } else { learnt };
    let limit = plant.limit.map_or("none seen".into(), |limit| quantity_in(limit, unit));
    let rows = [
        ("Tilt", format!("{}°", plant.tilt), basis(plant.stated.tilt)),
        ("Azimuth", format!("{}°", plant.azimuth), basis(plant.stated.azimuth)),
        ("Size", quantity_in(plant.size, unit), learnt),
        ("Inverter limit", limit, "learnt"),
        ("Capacity", quantity_in(plant.capacity(), unit), basis(plant.stated.capacity)),
    ];
    let caption = format!(
        "Learnt from the power alone, on {} with clear spells in the training data. The size is the power at 1,000 W/m² \
         and 25 °C, after all losses. South is 180°.",
        counted(plant.clear_days, "day")
    );
    let rows = rows.map(|(name, value, basis)| Row::from(vec![name.into(), value, basis.into()]));
    table("The plant".into(), caption, &["", "Value", "How it is known"], rows.into())
}

fn sun_path(plant: &Plant) -> Chart {
    // The side that faces the equator goes in the middle.
    let first = if plant.site.latitude < 0.0 { -180.0 } else { 0.0 };
    let turned = |azimuth: f64| (azimuth - first).rem_euclid(360.0) + first;
    let percent = |(azimuth, elevation): (f64, f64)| {
        plant.shade.seen(azimuth.rem_euclid(360.0), elevation).map_or(f32::NAN, |share| 100.0 * share.min(1.0) as f32)
    };
    let rows = (90.0 / Shade::CELL.1) as usize;
    let heat = Heat {
        x: (first, first + 360.0),
        y: (0.0, 90.0),
        rows,
        values: cells(first).map(percent).collect(),
        unit: "% of the unshaded power".into(),
    };
    let x = Axis::linear("The sun's azimuth, clockwise from north", "°").between(first, first + 360.0);
    let mut chart = Chart::new("Shade along the sun's paths", x, Axis::linear("Elevation", "°").between(0.0, 90.0))
        .captioned(
            "Where the sun stands in a dark cell, the plant is shaded. The sky is blank where the training data has no \
             clear days.",
        )
        .with("", Ink::Faint, Shape::Heat(heat));
    let mut ephemeris = Ephemeris::new(plant.site);
    for (place, (name, month)) in [("21 June", 6), ("21 March", 3), ("21 December", 12)].into_iter().enumerate() {
        let midnight = from_ymd(2025, month, 21).unwrap_or(0) - (plant.site.longitude / 360.0 * DAY as f64) as Time;
        let mut path: Vec<(f64, f64)> = Vec::new();
        for sun in (midnight..midnight + DAY).step_by(5 * MINUTE as usize).map(|time| ephemeris.sun(time)) {
            let azimuth = turned(sun.azimuth);
            let wraps = path.last().is_some_and(|(last, _)| (last - azimuth).abs() > 180.0);
            path.push((azimuth, if sun.elevation < 0.0 || wraps { f64::NAN } else { sun.elevation }));
        }
        chart = chart.with(name, Ink::Series(place), Shape::Dashed(path));
    }
    chart.with("where the panels face", Ink::Strong, Shape::Points(vec![(turned(plant.azimuth), 90.0 - plant.tilt)]))
}

/// The days with outages or curtailment, the longest first.
fn fault_blocks(station: &Station) -> Vec<Block> {
    let (Ok(record), Ok(calendar)) = (station.record(), station.calendar()) else { return Vec::new() };
    let faults = station.faults();
    let flagged =
        faults.iter().enumerate().filter_map(|(sample, fault)| Some(((*fault)?, calendar.day_of(record.time(sample)))));
    let flagged: Vec<(Fault, Time)> = flagged.collect();
    let mut spells: Vec<&[(Fault, Time)]> = flagged.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 <= DAY).collect();
    if spells.is_empty() {
        return vec![Block::Text("No outage and no curtailment was found.".into())];
    }
    let title = format!("Outages and curtailment: {}", counted(spells.len(), "spell"));
    spells.sort_by_key(|spell| std::cmp::Reverse(spell.len()));
    let row = |spell: &&[(Fault, Time)]| {
        let kind = if spell[0].0 == Fault::Outage { "outage" } else { "curtailment" };
        let hours = format!("{:.1}", (spell.len() as i64 * record.step) as f64 / HOUR as f64);
        Row::from(vec![kind.into(), format_date(spell[0].1), format_date(spell[spell.len() - 1].1), hours])
    };
    let caption = "The longest come first. An outage is two hours without power under a high sun, as snow also causes. \
                   Curtailment is two hours at one level under the inverter's limit, as a stuck logger also shows.";
    let rows = spells.iter().take(MOST_FAULTS_LISTED).map(row).collect();
    vec![table(title, caption, &["Fault", "From", "To", "Daylight hours"], rows)]
}
