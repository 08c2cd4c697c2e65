//! The polar view of a sky image: rows are directions from the sun, and columns are distances from it.
//!
//! What decides the sunlight is then always in the first columns, wherever the sun stands, and turning the sky about
//! the sun only rolls the rows. A small network learns that from a few days.

use std::f64::consts::TAU;

use folsom_core::solar::sun;
use folsom_core::time::Time;
use folsom_sky::{Picture, Rig};

/// A column's distance is its share of the width to this power, so that columns are denser near the sun.
const CROWDING: f64 = 1.5;

/// The side of the CNN input that a polar view of this side is sampled from, in pixels.
pub fn polar_source_side(side: u32) -> u32 {
    (2 * side).clamp(128, folsom_core::images::MAX_INPUT_SIDE)
}

/// `side` rows of `side` RGB pixels, from the CNN input taken at `time`. The last column is the sky circle's radius
/// from the sun. What lies beyond the input is black, and so is everything if the sun cannot be placed.
pub fn polar_view(input: &Picture, rig: &Rig, time: Time, side: u32) -> Vec<u8> {
    let side = side as usize;
    let Some([x, y]) = rig.sun_pixel(sun(rig.site, time)) else { return vec![0; 3 * side * side] };
    let circle = rig.geometry.lens;
    let half = f64::from(input.size()[0]) / 2.0;
    let centre = [x - circle.x, y - circle.y].map(|offset| half * (1.0 + offset / circle.radius));
    let distances: Vec<f64> =
        (0..side).map(|column| half * (column as f64 / (side - 1) as f64).powf(CROWDING)).collect();
    let mut view = Vec::with_capacity(3 * side * side);
    for row in 0..side {
        let (sin, cos) = (TAU * row as f64 / side as f64).sin_cos();
        view.extend(distances.iter().flat_map(|far| colour_at(input, [centre[0] + far * cos, centre[1] + far * sin])));
    }
    view
}

/// For each pixel of a round picture, `width` wide with the sun in its middle, the pixel of a polar view of this
/// `side` that shows there. It is `None` in the corners.
pub fn round_view(side: usize, width: usize) -> impl Iterator<Item = Option<usize>> {
    (0..width * width).map(move |pixel| {
        let [x, y] = [pixel % width, pixel / width].map(|place| (2 * place + 1) as f64 / width as f64 - 1.0);
        let row = (y.atan2(x).rem_euclid(TAU) / TAU * side as f64).round() as usize % side;
        let column = (x.hypot(y).powf(CROWDING.recip()) * (side - 1) as f64).round() as usize;
        (x.hypot(y) <= 1.0).then_some(row * side + column)
    })
}

/// Interpolated between the four nearest pixels, whose centres are at halves.
fn colour_at(picture: &Picture, place: [f64; 2]) -> [u8; 3] {
    let [width, height] = picture.size().map(f64::from);
    let [x, y] = place.map(|place| place - 0.5);
    let mut sums = [0.5; 3];
    for row in [y.floor(), y.floor() + 1.0] {
        for column in [x.floor(), x.floor() + 1.0] {
            if (0.0..width).contains(&column) && (0.0..height).contains(&row) {
                let weight = (1.0 - (x - column).abs()) * (1.0 - (y - row).abs());
                let levels = &picture.rgb()[3 * (row * width + column) as usize..];
                sums.iter_mut().zip(levels).for_each(|(sum, &level)| *sum += weight * f64::from(level));
            }
        }
    }
    sums.map(|level| level as u8)
}
