//! The share of cloud in the whole sky, and about one place.

use crate::fisheye::Fisheye;
use crate::grid::{Vector, length, minus};
use crate::scene::Scene;

/// The radius of the patch about the sun, in heights at the zenith.
const SMALLEST_PATCH: f32 = 0.2;
/// The patch grows by this share of the way that it has to come, since the wind is not known exactly.
const SPREAD: f32 = 0.3;

/// NaN if no cell shows the sky.
pub(crate) fn of_sky(scene: &Scene, fisheye: &Fisheye) -> f32 {
    mean(scene, fisheye, |_| 1.0)
}

/// The cover of the patch that will be at the place `sun` once the layer has moved by `travel`, in heights.
/// For a patch that is still out of sight, it is that of the sky's edge in its direction.
pub(crate) fn upwind(scene: &Scene, fisheye: &Fisheye, sun: Vector, travel: Vector) -> f32 {
    let centre = fisheye.in_view(minus(sun, travel));
    let slant = (1.0 + length(centre).powi(2)).sqrt();
    let radius = SMALLEST_PATCH * slant + SPREAD * length(travel);
    mean(scene, fisheye, |place| {
        let [x, y] = minus(place, centre);
        // The long tails reach past the sun's glare, in which nothing is known.
        let nearness = (1.0 + (x * x + y * y) / (radius * radius)).recip();
        // A cell far from the zenith spans more of the layer.
        (nearness * nearness).powi(2) * (1.0 + place[0] * place[0] + place[1] * place[1])
    })
}

fn mean(scene: &Scene, fisheye: &Fisheye, weight_of: impl Fn(Vector) -> f32) -> f32 {
    let (cloud, all) = fisheye.sky.iter().fold((0.0, 0.0), |(cloud, all), sky| {
        let weight = scene.weights.cells[sky.cell] * weight_of(sky.place);
        (cloud + weight * scene.cloud.cells[sky.cell], all + weight)
    });
    cloud / all
}
