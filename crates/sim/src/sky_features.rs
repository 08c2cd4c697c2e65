//! The camera's 15 features, estimated from a few lines of sight: whole frames would take minutes.

use std::io::Read;

use folsom_core::time::MINUTE;

use crate::clouds::{GROUPS, OVERHEAD, place_towards};
use crate::noise::Stream;
use crate::sky::Sky;
use crate::sunlight::Direction;
use crate::{Weather, camera, rows};

const HEADER: &str = "timestamp,AVG(R),STD(R),ENT(R),AVG(G),STD(G),ENT(G),AVG(B),STD(B),ENT(B),\
                      AVG(RB),STD(RB),ENT(RB),AVG(NRB),STD(NRB),ENT(NRB)\n";
const PROBES: usize = 12;
/// Of R, G, B, RB and NRB: the width of a histogram bin, and the decimals written.
const CHANNELS: [(f32, usize); 5] = [(2.55, 1), (2.55, 1), (2.55, 1), (0.02, 3), (0.02, 3)];

/// A sunflower spiral, which spreads evenly over the circle that the features are taken from.
fn probe(index: usize) -> Direction {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    let radius = 600.0 / 768.0 * ((index as f32 + 0.5) / PROBES as f32).sqrt();
    let (sin, cos) = libm::sincosf(GOLDEN_ANGLE * index as f32);
    camera::view(radius * sin, radius * cos)
}

pub(crate) fn file(weather: &Weather) -> Box<dyn Read + '_> {
    let sunlight = weather.sunlight();
    let views: [Direction; PROBES] = std::array::from_fn(probe);
    let places = views.map(place_towards);
    rows::file(HEADER, 5 * MINUTE, move |csv, due| {
        let time = due - (4.0 + 4.0 * weather.noise.white(Stream::Shutter, due)) as i64;
        let Some(light) = sunlight.at(time) else { return };
        let clouds = weather.clouds(time);
        let mut densities = [clouds.broad(OVERHEAD); PROBES];
        if clouds.may_form(densities[0], GROUPS) {
            densities.iter_mut().zip(places).for_each(|(density, place)| *density += clouds.detail(GROUPS, place));
        }
        let sky = Sky::new(&clouds, light.sun);
        let mut channels = [[0.0; PROBES]; 5];
        for index in 0..PROBES {
            let [red, green, blue] = sky.colour(views[index], densities[index], 0.0);
            for (channel, value) in channels.iter_mut().zip([red, green, blue, red / blue, (red - blue) / (red + blue)])
            {
                channel[index] = value;
            }
        }
        csv.time(time);
        for (values, (bin, decimals)) in channels.iter().zip(CHANNELS) {
            let mean = values.iter().sum::<f32>() / PROBES as f32;
            let deviation =
                (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f32>() / PROBES as f32).sqrt();
            // That of a flat histogram with this deviation.
            let entropy = libm::log2f(1.0 + 3.0 * deviation / bin);
            csv.number(mean.into(), decimals).number(deviation.into(), decimals).number(entropy.into(), 2);
        }
        csv.end_row();
    })
}
