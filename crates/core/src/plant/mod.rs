//! A photovoltaic plant: its power under a clear sky and under a forecast one, learnt from what it has delivered.

mod clear_days;
mod faults;
mod fit;
pub mod physics;
mod shade;
mod unit;

use serde::{Deserialize, Serialize};

pub use faults::{Fault, faults};
pub use shade::Shade;
pub use unit::{Capacity, PowerScale, PowerUnit, quantity_in};

use crate::solar::{ClearSky, ClearSkyModel, Ephemeris, Linke, Site};
use crate::time::{MINUTE, Time};
use physics::{Air, Light, Plane, SunRay};

/// The share of its rating that a plant delivers after soiling, wiring and inverter losses: PVWatts' default.
const USUAL_YIELD: f64 = 0.86;
/// Without anything to go by, panels are taken to tilt by the latitude, up to this many degrees.
const STEEPEST_USUAL_TILT: f64 = 30.0;
const USUAL_LINKE: f64 = 3.0;
/// Longer intervals are averaged over several positions of the sun.
const LONGEST_INSTANT: i64 = 20 * MINUTE;

/// What a user says of a plant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stated {
    /// In the unit of its power.
    pub capacity: Option<f64>,
    /// Degrees from the horizontal.
    pub tilt: Option<f64>,
    /// Degrees clockwise from north.
    pub azimuth: Option<f64>,
}

/// One plane of panels behind one inverter. Powers are in the unit of its measurements.
///
/// A saved model holds it as postcard bytes, so its fields cannot change without a new version of that file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plant {
    pub site: Site,
    pub stated: Stated,
    /// Degrees from the horizontal.
    pub tilt: f64,
    /// Degrees clockwise from north.
    pub azimuth: f64,
    /// Its power at 1,000 W/m² on the panels and 25 °C in the cells, were there no limit.
    pub size: f64,
    /// The power at which the inverter clips.
    pub limit: Option<f64>,
    /// The haziness of its clear days.
    pub linke: f64,
    pub shade: Shade,
    /// How many days with clear spells its shape was learnt from. With none, it is as stated or as is usual.
    pub clear_days: usize,
}

/// The sun and the clear sky at a plant. Fastest for times in order.
pub struct PlantSky<'a> {
    plant: &'a Plant,
    plane: Plane,
    ephemeris: Ephemeris,
    sky: ClearSky,
}

impl Stated {
    pub fn new(capacity: Option<f64>, tilt: Option<f64>, azimuth: Option<f64>) -> Self {
        Self { capacity, tilt, azimuth }
    }
}

impl Plant {
    /// A plant without measurements. What is not stated is as is usual: it faces the equator, and has a capacity of 1.
    pub fn as_stated(site: Site, stated: Stated) -> Self {
        Self {
            site,
            stated,
            tilt: stated.tilt.unwrap_or(site.latitude.abs().min(STEEPEST_USUAL_TILT).round()),
            azimuth: stated.azimuth.unwrap_or(if site.latitude < 0.0 { 0.0 } else { 180.0 }),
            size: USUAL_YIELD * stated.capacity.unwrap_or(1.0),
            limit: None,
            linke: USUAL_LINKE,
            shade: Shade::default(),
            clear_days: 0,
        }
    }

    /// What errors are a percentage of: the stated capacity, or else the limit or the size that was learnt.
    pub fn capacity(&self) -> f64 {
        self.stated.capacity.or(self.limit).unwrap_or(self.size)
    }

    pub fn sky(&self) -> PlantSky<'_> {
        PlantSky {
            plant: self,
            plane: Plane::new(self.tilt, self.azimuth),
            ephemeris: Ephemeris::new(self.site),
            sky: ClearSky::new(self.site, ClearSkyModel::Ineichen(Linke::Constant(self.linke))),
        }
    }

    /// Whether a value that was read from a file describes a plant.
    pub fn is_sound(&self) -> bool {
        let is_positive = |value: f64| value.is_finite() && value > 0.0;
        (0.0..=90.0).contains(&self.tilt)
            && self.azimuth.is_finite()
            && [self.size, self.linke, self.capacity()].into_iter().chain(self.limit).all(is_positive)
    }
}

impl PlantSky<'_> {
    /// The mean power under a clear sky, in the `length` seconds up to `end`.
    pub fn clear(&mut self, end: Time, length: i64) -> f64 {
        self.mean(end, length, None, |_, clear| clear)
    }

    /// The physical chain: the mean power in the `length` seconds up to `end`, given their mean GHI in W/m². Without
    /// the `air`, it is as is usual for the season. NaN without the GHI.
    pub fn under(&mut self, end: Time, length: i64, ghi: f64, air: Option<Air>) -> f64 {
        if ghi.is_nan() {
            return f64::NAN;
        }
        let clear_sum: f64 = instants(end, length).map(|time| self.sky.at(time).ghi).sum();
        let index = ghi.max(0.0) * instants(end, length).len() as f64 / clear_sum.max(1.0);
        self.mean(end, length, air, |sun, clear| Light::erbs(index * clear.ghi, sun))
    }

    /// `light_of` gives the light at one instant from that of the clear sky.
    fn mean(&mut self, end: Time, length: i64, air: Option<Air>, light_of: impl Fn(&SunRay, Light) -> Light) -> f64 {
        let plant = self.plant;
        let middle = end - length / 2;
        let mut sum = 0.0;
        for time in instants(end, length) {
            let clear = self.sky.at(time);
            if clear.ghi <= 0.0 {
                continue;
            }
            let sun = SunRay::new(&mut self.ephemeris, time);
            let clear = Light::of(clear, &sun);
            let light = light_of(&sun, clear);
            let air = air.unwrap_or_else(|| Air::usual(plant.site, time));
            // Shade takes away the beam, so it counts as far as the sun is out.
            let sunniness = (light.dni / clear.dni.max(1.0)).min(1.0);
            let shade = plant.shade.share(self.ephemeris.sun(middle)) - 1.0;
            let share = self.plane.share(light, &sun, air) + shade * sunniness * self.plane.share(clear, &sun, air);
            sum += (plant.size * share).max(0.0).min(plant.limit.unwrap_or(f64::INFINITY));
        }
        sum / instants(end, length).len() as f64
    }
}

/// Evenly spaced times that stand for the `length` seconds up to `end`.
fn instants(end: Time, length: i64) -> impl ExactSizeIterator<Item = Time> {
    let count = ((length + LONGEST_INSTANT - 1) / LONGEST_INSTANT).max(1);
    (0..count as u32).map(move |part| end - length + (2 * i64::from(part) + 1) * length / (2 * count))
}
