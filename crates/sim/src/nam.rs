//! A day-ahead weather forecast with the faults of a real one: it misses small clouds, mistimes the large ones,
//! misjudges the moisture, and is too sunny.

use std::io::Read;

use folsom_core::time::{DAY, HOUR};

use crate::clouds::{OVERHEAD, cover};
use crate::noise::{Stream, mix};
use crate::{Weather, rows, station};

/// The dataset's node nearest to the site.
pub(crate) const NAME: &str = "NAM_lat38.599891_lon-121.126680";
const HEAD: &str = "12Z NAM-like forecast of simulated weather\n\
                    reftime,valtime,dwsw,cloud_cover,precipitation,pressure,wind-u,wind-v,temperature,rel_humidity\n";
const LEAD_HOURS: [i64; 14] = [26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 39, 42, 45];

pub(crate) fn file(weather: &Weather) -> Box<dyn Read + '_> {
    let sunlight = weather.sunlight();
    rows::file(HEAD, DAY, move |csv, midnight| {
        let issued = midnight + 12 * HOUR;
        let mistiming = (3.0 * HOUR as f32 * weather.noise.white(Stream::ForecastTiming, issued)) as i64;
        for valid in LEAD_HOURS.map(|lead| issued + lead * HOUR) {
            let clouds = weather.clouds(valid + mistiming);
            let density = clouds.broad(OVERHEAD) + 0.5 * weather.noise.wander(Stream::ForecastCover, valid, 9 * HOUR);
            let clearness = mix(1.03, clouds.translucence(density - 0.15), cover(density - 0.15));
            let ghi = sunlight.at(valid).map_or(0.0, |clear| clear.ghi * clearness);
            let ground = station::surface(weather, valid, density);
            csv.time(issued).time(valid);
            for (value, decimals) in [
                (ghi, 2),
                (100.0 * cover(density), 0),
                (ground.rain, 2),
                (100.0 * ground.pressure, 0),
                (ground.wind[0], 2),
                (ground.wind[1], 2),
                (ground.temperature + 273.15, 2),
                (ground.humidity, 0),
            ] {
                csv.number(value.into(), decimals);
            }
            csv.end_row();
        }
    })
}
