//! Visible-light tiles of the region around the site.

use std::io::Read;

use folsom_core::time::MINUTE;

use crate::clouds::{GROUPS, cover};
use crate::noise::{Stream, mix};
use crate::{Weather, rows};

const SIDE: i64 = 10;
const PIXEL_KM: f32 = 8.0;

/// No header; the time and 10 x 10 pixels from 0 to 255, row by row from the north-west.
pub(crate) fn file(weather: &Weather) -> Box<dyn Read + '_> {
    let sunlight = weather.sunlight();
    rows::file("", 30 * MINUTE, move |csv, time| {
        let Some(light) = sunlight.at(time) else { return };
        let clouds = weather.clouds(time);
        let brightness = 0.7 + 0.3 * light.sun.up;
        let from_centre = |index: i64| (index as f32 - (SIDE - 1) as f32 / 2.0) * PIXEL_KM;
        csv.time(time);
        for pixel in 0..SIDE * SIDE {
            let place = [from_centre(pixel % SIDE), -from_centre(pixel / SIDE)];
            // A pixel averages over everything smaller than the largest groups of clouds.
            let density = clouds.broad(place) + clouds.detail(GROUPS.start..GROUPS.start + 1, place);
            let ground = 42.0 + 6.0 * weather.noise.white(Stream::Satellite, pixel);
            let level = mix(ground, 245.0 * (1.0 - clouds.translucence(density)) + 25.0, cover(density)) * brightness;
            let grain = 6.0 * weather.noise.white(Stream::Satellite, time * SIDE * SIDE + pixel);
            csv.number((level + grain).clamp(0.0, 255.0).into(), 0);
        }
        csv.end_row();
    })
}
