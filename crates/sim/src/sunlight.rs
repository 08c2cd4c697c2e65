//! The sun's direction and the clear sky, rounded so that no platform's last bit shows in the sample.

use folsom_core::solar::{ClearSky, ClearSkyModel, Ephemeris, Site};
use folsom_core::time::{MINUTE, Time, floor_to};

use crate::noise::mix;

/// A unit vector.
#[derive(Clone, Copy, Default)]
pub(crate) struct Direction {
    pub east: f32,
    pub north: f32,
    pub up: f32,
}

/// The sun, and the cloudless irradiance in W/m².
#[derive(Clone, Copy, Default)]
pub(crate) struct Light {
    pub sun: Direction,
    pub ghi: f32,
    pub dni: f32,
}

/// The sun is computed this often, and moves in straight lines between.
const STEP: i64 = 10 * MINUTE;

/// Fastest for times in order.
pub(crate) struct Sunlight {
    ephemeris: Ephemeris,
    clear_sky: ClearSky,
    start: Option<Time>,
    ends: [Light; 2],
}

fn rounded(value: f64) -> f32 {
    ((value * 64.0).round() / 64.0) as f32
}

impl Sunlight {
    pub(crate) fn new() -> Self {
        let clear_sky = ClearSky::new(Site::FOLSOM, ClearSkyModel::default());
        Self { ephemeris: Ephemeris::new(Site::FOLSOM), clear_sky, start: None, ends: Default::default() }
    }

    pub(crate) fn direction(&mut self, time: Time) -> Direction {
        let sun = self.ephemeris.sun(time);
        let (up, level) = libm::sincosf(rounded(sun.elevation).to_radians());
        let (east, north) = libm::sincosf(rounded(sun.azimuth).to_radians());
        Direction { east: east * level, north: north * level, up }
    }

    fn exact(&mut self, time: Time) -> Light {
        let clear = self.clear_sky.at(time);
        Light { sun: self.direction(time), ghi: rounded(clear.ghi), dni: rounded(clear.dni) }
    }

    /// `None` at night.
    #[inline]
    pub(crate) fn at(&mut self, time: Time) -> Option<Light> {
        if is_deep_night(time) {
            return None;
        }
        let start = floor_to(time, STEP);
        if self.start != Some(start) {
            let first = if self.start == Some(start - STEP) { self.ends[1] } else { self.exact(start) };
            (self.start, self.ends) = (Some(start), [first, self.exact(start + STEP)]);
        }
        let between = |part: fn(&Light) -> f32| {
            mix(part(&self.ends[0]), part(&self.ends[1]), (time - start) as f32 * (1.0 / STEP as f32))
        };
        let sun =
            Direction { east: between(|l| l.sun.east), north: between(|l| l.sun.north), up: between(|l| l.sun.up) };
        (sun.up > 0.0).then(|| Light { sun, ghi: between(|l| l.ghi), dni: between(|l| l.dni) })
    }
}

/// The hours (UTC) at which the sun is down at Folsom all year.
fn is_deep_night(time: Time) -> bool {
    (220 * MINUTE..750 * MINUTE).contains(&time.rem_euclid(1440 * MINUTE))
}
