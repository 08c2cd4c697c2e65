//! The weather at the ground.

use std::f32::consts::TAU;
use std::io::Read;

use folsom_core::time::{DAY, HOUR, MINUTE, Time};

use crate::climate::winter;
use crate::clouds::{OVERHEAD, cover};
use crate::noise::{Stream, ramp};
use crate::{Weather, rows};

pub(crate) struct Surface {
    /// °C.
    pub temperature: f32,
    /// Per cent.
    pub humidity: f32,
    /// hPa.
    pub pressure: f32,
    /// Towards the east and the north, m/s.
    pub wind: [f32; 2],
    /// mm an hour.
    pub rain: f32,
}

/// The conditions under clouds of this broad density.
pub(crate) fn surface(weather: &Weather, time: Time, density: f32) -> Surface {
    const WARMEST_HOUR_UTC: i64 = 23;
    let (winter, cover) = (winter(time), cover(density));
    let afternoon = libm::cosf(TAU * (time - WARMEST_HOUR_UTC * HOUR).rem_euclid(DAY) as f32 / DAY as f32);
    let swing = afternoon * (7.0 - 2.0 * winter) * (1.0 - 0.6 * cover);
    let (now, later) = (weather.climate.at(time), weather.climate.at(time + HOUR));
    // A third of the wind at the height of the clouds.
    let wind = [0, 1].map(|axis| (later.drift[axis] - now.drift[axis]) as f32 / 3.6 / 3.0);
    Surface {
        temperature: 17.5 - 8.0 * winter + swing - 2.0 * cover
            + 3.5 * weather.noise.wander(Stream::Warmth, time, 4 * DAY),
        humidity: (52.0 + 14.0 * winter - 2.8 * swing + 24.0 * cover).clamp(8.0, 100.0),
        pressure: 1004.0 + 5.0 * winter - 4.5 * now.moisture,
        wind,
        rain: 3.0 * ramp(1.0, 2.2, density),
    }
}

pub(crate) fn file(weather: &Weather) -> Box<dyn Read + '_> {
    const STEP: i64 = 10 * MINUTE;
    rows::file("timeStamp,air_temp,relhum,press,windsp,winddir,max_windsp,precipitation\n", STEP, move |csv, time| {
        let ground = surface(weather, time, weather.clouds(time).broad(OVERHEAD));
        let ([east, north], gust) = (ground.wind, weather.noise.white(Stream::Gusts, time));
        let speed = (east * east + north * north).sqrt() * (1.0 + 0.25 * gust);
        let from = libm::atan2f(east, north).to_degrees() + 180.0;
        csv.time(time);
        for value in [ground.temperature, ground.humidity, ground.pressure, speed, from, speed * (1.6 + 0.3 * gust)] {
            csv.number(value.into(), 1);
        }
        csv.number((ground.rain * STEP as f32 / HOUR as f32).into(), 2).end_row();
    })
}
