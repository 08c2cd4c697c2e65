//! The sun's direction and the clear sky, rounded so that no platform's last bit shows in the sample.

use folsom_core::solar::{ClearSky, ClearSkyModel, Ephemeris, Site, Sweep};
use folsom_core::time::{MINUTE, Time};

use crate::noise::mix;
use crate::{PERIOD, SPARE};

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
const STEP: u32 = 10 * MINUTE as u32;

/// The light at every step of the simulated years.
pub(crate) struct Sunlight(Vec<Light>);

/// To a multiple of 2⁻ᵇⁱᵗˢ.
fn rounded(value: f64, bits: u32) -> f32 {
    let rounder = (3u64 << (51 - bits)) as f64;
    (value + rounder - rounder) as f32
}

pub(crate) fn direction(ephemeris: &mut Ephemeris, time: Time) -> Direction {
    let [east, north, up] = ephemeris.direction(time).map(|part| rounded(part, 14));
    Direction { east, north, up }
}

impl Sunlight {
    pub(crate) fn new() -> Self {
        let mut sky = Sweep::new(ClearSky::new(Site::FOLSOM, ClearSkyModel::default()));
        let light = |time| {
            let clear = sky.at(time).1;
            Light { sun: direction(sky.ephemeris(), time), ghi: rounded(clear.ghi, 6), dni: rounded(clear.dni, 6) }
        };
        Self((PERIOD.start..PERIOD.end + SPARE).step_by(STEP as usize).map(light).collect())
    }

    /// `None` at night, and outside the simulated years.
    #[inline]
    pub(crate) fn at(&self, time: Time) -> Option<Light> {
        let elapsed = u32::try_from(time - PERIOD.start).ok()?;
        let [before, after] = self.0.get((elapsed / STEP) as usize..)?.first_chunk()?;
        let between = |part: fn(&Light) -> f32| mix(part(before), part(after), (elapsed % STEP) as f32 / STEP as f32);
        let up = between(|light| light.sun.up);
        (up > 0.0).then(|| Light {
            sun: Direction { east: between(|light| light.sun.east), north: between(|light| light.sun.north), up },
            ghi: between(|light| light.ghi),
            dni: between(|light| light.dni),
        })
    }
}
