//! A roof of panels with a tree beside it, and a forecast of the weather from a day and a half before.
//!
//! Its physics is simpler than that which the models assume, and shares no code with it, so that learning the roof
//! back from its power is a fair test.

use std::io::Read;

use folsom_core::time::{DAY, HOUR, MINUTE, Time, floor_to};

use crate::clouds::{OVERHEAD, cover};
use crate::noise::{Stream, mix};
use crate::sunlight::Direction;
use crate::{PERIOD, Weather, irradiance, rows, station};

/// What the simulated roof is like. Angles are in degrees, and azimuths clockwise from north.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Roof {
    pub tilt: f32,
    pub azimuth: f32,
    /// The panels' rating and the inverter's limit, kW.
    pub capacity: f32,
    pub limit: f32,
    /// The tree hides the sun between these azimuths, up to this elevation.
    pub tree_azimuths: (f32, f32),
    pub tree_height: f32,
}

pub const ROOF: Roof =
    Roof { tilt: 28.0, azimuth: 205.0, capacity: 6.0, limit: 4.8, tree_azimuths: (228.0, 258.0), tree_height: 33.0 };

/// The settings under which its file is what it is meant to be.
pub const ROOF_SETTINGS: [(&str, &str); 4] =
    [("power-column", "power_kw"), ("capacity", "6kW"), ("input-columns", "forecast_*"), ("inputs-lead", "40h")];

const STEP: i64 = 15 * MINUTE;
const FORECAST_ONLY: i64 = 2 * DAY;
/// Each row is the mean of the minutes that end this many seconds before it does.
const SAMPLED: [i64; 3] = [2 * MINUTE, 7 * MINUTE, 12 * MINUTE];
/// Of the panels' power, what is left after wiring and the inverter.
const EFFICIENCY: f32 = 0.94;
/// The share of the beam that passes through the tree.
const THROUGH_LEAVES: f32 = 0.15;

pub(crate) fn file(weather: &Weather) -> Box<dyn Read + '_> {
    rows::file("timeStamp,power_kw,forecast_ghi,forecast_temperature\n", STEP, move |csv, time| {
        // The roof was built a year after the station.
        if time < PERIOD.start + 365 * DAY {
            return;
        }
        let power = SAMPLED.iter().map(|before| power(weather, time - before)).sum::<f32>() / SAMPLED.len() as f32;
        let (ghi, temperature) = forecast(weather, time - STEP / 2);
        csv.time(time);
        // The forecast reaches past the last measurement, so that there is a next day to forecast.
        _ = if time < PERIOD.end - FORECAST_ONLY { csv.number(power.into(), 3) } else { csv.text("") };
        csv.number(ghi.into(), 0).number(temperature.into(), 1).end_row();
    })
}

/// kW, in the minute that ends at `time`.
fn power(weather: &Weather, time: Time) -> f32 {
    let Some(light) = weather.sunlight().at(time) else { return 0.0 };
    let [ghi, dni, dhi] = irradiance::measure(weather, time, light);
    let (lean, up) = libm::sincosf(ROOF.tilt.to_radians());
    let (east, north) = libm::sincosf(ROOF.azimuth.to_radians());
    let incidence = (lean * (east * light.sun.east + north * light.sun.north) + up * light.sun.up).max(0.0);
    let through_glass = 1.0 - libm::expf(-incidence / 0.16);
    let beam = dni * incidence * through_glass * if is_behind_tree(light.sun) { THROUGH_LEAVES } else { 1.0 };
    let on_panels = beam + dhi * (1.0 + up) / 2.0 + 0.2 * ghi * (1.0 - up) / 2.0;
    let air = station::surface(weather, time, weather.clouds(time).broad(OVERHEAD)).temperature;
    let cells = air + 0.03 * on_panels;
    (EFFICIENCY * ROOF.capacity * on_panels / 1000.0 * (1.0 - 0.0037 * (cells - 25.0))).min(ROOF.limit)
}

fn is_behind_tree(sun: Direction) -> bool {
    let azimuth = libm::atan2f(-sun.east, -sun.north).to_degrees() + 180.0;
    let (first, last) = ROOF.tree_azimuths;
    (first..last).contains(&azimuth) && sun.up < libm::sinf(ROOF.tree_height.to_radians())
}

/// GHI in W/m² and the temperature in °C. Like NAM's, it mistimes the large clouds and misses the small ones.
fn forecast(weather: &Weather, time: Time) -> (f32, f32) {
    let run = floor_to(time - 8 * HOUR, DAY);
    let mistiming = (3.0 * HOUR as f32 * weather.noise.white(Stream::ForecastTiming, run)) as i64;
    let clouds = weather.clouds(time + mistiming);
    let density = clouds.broad(OVERHEAD) + 0.5 * weather.noise.wander(Stream::ForecastCover, time, 9 * HOUR);
    let clearness = mix(1.03, clouds.translucence(density - 0.15), cover(density - 0.15));
    let ghi = weather.sunlight().at(time).map_or(0.0, |clear| clear.ghi * clearness);
    (ghi, station::surface(weather, time, density).temperature)
}
