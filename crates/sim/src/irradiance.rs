//! What the radiometers measure, minute by minute.

use std::io::Read;

use folsom_core::time::{MINUTE, Time};

use crate::clouds::{GROUPS, OVERHEAD, SINGLE, cover, opacity, place_towards};
use crate::noise::{Stream, mix};
use crate::sunlight::Light;
use crate::{Weather, rows};

/// A minute's mean is taken as the value at its middle, this many seconds before its stamp.
pub(crate) const CLOUD_AGE: i64 = MINUTE / 2;

pub(crate) fn file(weather: &Weather) -> Box<dyn Read + '_> {
    let sunlight = weather.sunlight();
    rows::file("timeStamp,ghi,dni,dhi\n", MINUTE, move |csv, time| {
        csv.time(time);
        match sunlight.at(time) {
            Some(light) => {
                let [ghi, dni, dhi] = measure(weather, time, light).map(f64::from);
                csv.number(ghi, 1).number(dni, 1).number(dhi, 1).end_row();
            }
            None => csv.number(0.0, 0).number(0.0, 0).number(0.0, 0).end_row(),
        }
    })
}

/// GHI, DNI and DHI of the minute that ends at `time`, W/m².
pub(crate) fn measure(weather: &Weather, time: Time, clear: Light) -> [f32; 3] {
    let clouds = weather.clouds(time - CLOUD_AGE);
    let broad = clouds.broad(OVERHEAD);
    let (mut near_sun, mut before_sun) = (broad, broad);
    if clouds.may_form(broad, GROUPS.start..SINGLE.end) {
        let place = place_towards(clear.sun);
        let groups = clouds.detail(GROUPS, place);
        near_sun += 0.5 * groups;
        before_sun += groups + clouds.detail(SINGLE, place);
    }
    // Haze takes from the beam, more on a long path, and gives most of it back as diffuse light.
    let dimming = (clouds.air.haze - 0.45) * 0.11 / (clear.sun.up + 0.3);
    let (beam, diffuse) = (clear.dni * clear.sun.up, (clear.ghi - clear.dni * clear.sun.up).clamp(0.0, 1e3));
    let clear_diffuse = diffuse + 0.6 * dimming * beam;
    let dni = clear.dni * (1.0 - dimming) * (1.0 - opacity(before_sun));
    // Bright clouds beside an open sun add to the beam, so GHI can pass its clear-sky value.
    let cloudy_diffuse = clear.ghi * clouds.translucence(near_sun);
    let dhi = mix(clear_diffuse, cloudy_diffuse, cover(near_sun)).clamp(0.0, 1e3);
    let sensor_error = 1.0 + 0.002 * weather.noise.white(Stream::Sensor, time);
    [(dni * clear.sun.up + dhi) * sensor_error, dni, dhi]
}
