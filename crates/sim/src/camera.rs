//! Frames with the geometry of Folsom's fisheye camera.

use folsom_core::solar::{Ephemeris, Site};
use folsom_core::time::Time;

use crate::Weather;
use crate::clouds::{Clouds, EDGES, GROUPS, OVERHEAD, Place, SINGLE, place_towards};
use crate::noise::ramp;
use crate::sky::{Rgb, Sky, blend};
use crate::sunlight::{Direction, direction};

/// Of the stereographic projection, in half widths of the frame.
const FOCAL_LENGTH: f32 = 0.48;
/// Sine and cosine of 165°, the azimuth at the bottom of the frame.
const ROTATION: (f32, f32) = (0.258_819_04, -0.965_925_8);
const IMAGE_CIRCLE: f32 = 750.0 / 768.0;

/// The line of sight of a point `x` right of and `y` below the centre, in half widths.
pub(crate) fn view(x: f32, y: f32) -> Direction {
    let (x, y) = (x / (2.0 * FOCAL_LENGTH), y / (2.0 * FOCAL_LENGTH));
    let scale = 2.0 / (1.0 + x * x + y * y);
    let (sin, cos) = ROTATION;
    Direction { east: (x * cos + y * sin) * scale, north: (y * cos - x * sin) * scale, up: scale - 1.0 }
}

pub(crate) fn frame(weather: &Weather, time: Time, size: u32) -> Vec<u8> {
    let (clouds, sun) = (weather.clouds(time), direction(&mut Ephemeris::new(Site::FOLSOM), time));
    let scene = Scene { sky: Sky::new(&clouds, sun), broad: clouds.broad(OVERHEAD), sun: place_towards(sun), clouds };
    let pixel = 2.0 / size as f32;
    let centres = || (0..size).map(|index| (index as f32 + 0.5) * pixel - 1.0);
    let mut bytes = Vec::new();
    for y in centres() {
        for x in centres() {
            let inside = ramp(0.0, pixel, IMAGE_CIRCLE - (x * x + y * y).sqrt());
            let colour = if inside > 0.0 { scene.colour(view(x, y), pixel) } else { [0.0; 3] };
            bytes.extend(colour.map(|level| (level * inside + 0.5) as u8));
        }
    }
    bytes
}

struct Scene<'a> {
    clouds: Clouds<'a>,
    sky: Sky,
    broad: f32,
    sun: Place,
}

impl Scene<'_> {
    /// `pixel` is a pixel's size in half widths.
    fn colour(&self, view: Direction, pixel: f32) -> Rgb {
        let (density, relief) = self.cloud(view, pixel);
        let trees = [30.0, 38.0, 30.0].map(|level| level * self.sky.exposure);
        blend(trees, self.sky.colour(view, density, relief), ramp(0.0, 1.5 * pixel, view.up - tree_line(view)))
    }

    fn cloud(&self, view: Direction, pixel: f32) -> (f32, f32) {
        let place = place_towards(view);
        let groups = self.broad + self.clouds.detail(GROUPS, place);
        if !self.clouds.may_form(groups, SINGLE.start..EDGES.end) {
            return (groups, 0.0);
        }
        // Edges finer than a pixel would flicker, so they fade towards the horizon.
        let sharpness = ramp(0.0, 0.3 + 8.0 * pixel, view.up);
        let lumps = |place: Place| self.clouds.detail(SINGLE, place) + sharpness * self.clouds.detail(EDGES, place);
        let (east, north) = (self.sun[0] - place[0], self.sun[1] - place[1]);
        let step = 0.22 / (east * east + north * north + 1.0).sqrt();
        let here = lumps(place);
        (groups + here, 0.7 * (here - lumps([place[0] + east * step, place[1] + north * step])))
    }
}

/// The height of the trees, as the sine of an elevation under 5°.
fn tree_line(view: Direction) -> f32 {
    if view.up > 0.09 {
        return 0.0;
    }
    let azimuth = libm::atan2f(view.east, view.north);
    let crowns = |count: f32| libm::sinf(count * azimuth + count).abs();
    0.008 + 0.03 * crowns(2.5) * crowns(7.0) + 0.022 * crowns(19.0) * crowns(4.0) + 0.008 * crowns(53.0)
}
