//! Irradiance under a cloudless sky.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::{Ephemeris, SEA_LEVEL_PRESSURE, Site};
use crate::time::{DAY, Time, date_of, day_of_year, start_of};

/// W/m².
const SOLAR_CONSTANT: f64 = 1366.1;

/// Folsom's Linke turbidity from January to December, in the SoDa climatology that pvlib ships.
pub const FOLSOM_MONTHLY_LINKE: [f64; 12] = [3.3, 3.3, 3.15, 3.5, 3.85, 3.9, 3.85, 3.8, 3.6, 3.65, 3.15, 3.0];

/// Global horizontal and direct normal irradiance, W/m².
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Irradiance {
    pub ghi: f64,
    pub dni: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ClearSkyModel {
    /// Ineichen and Perez (2002), without the Perez enhancement.
    Ineichen(Linke),
    /// Simplified Solis (Ineichen, 2008), with an aerosol depth of 0.1 and 1 cm of water.
    Solis,
    /// No atmosphere: 1366 W/m² on the true sun's direction, which turns kt into the clearness index.
    Clearness,
}

impl Default for ClearSkyModel {
    /// The dataset's own.
    fn default() -> Self {
        Self::Ineichen(Linke::default())
    }
}

/// Linke turbidity: how many clean, dry atmospheres would dim the sun as much.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Linke {
    Constant(f64),
    /// January first.
    Monthly([f64; 12]),
}

impl Default for Linke {
    fn default() -> Self {
        Self::Constant(3.0)
    }
}

impl Linke {
    /// The value on the UTC day of `time`. Monthly values stand at mid-month and are joined by straight lines.
    pub fn on(&self, time: Time) -> f64 {
        let months = match self {
            Self::Constant(value) => return *value,
            Self::Monthly(months) => months,
        };
        let date = date_of(time);
        let (month, length) = (date.month() as usize - 1, f64::from(date.days_in_month()));
        let past_middle = f64::from(date.day()) - length / 2.0;
        let (neighbour, day_in_neighbour) = if past_middle < 0.0 {
            ((month + 11) % 12, start_of(date.first_of_month()) - DAY)
        } else {
            ((month + 1) % 12, start_of(date.last_of_month()) + DAY)
        };
        let between_middles = (length + f64::from(date_of(day_in_neighbour).days_in_month())) / 2.0;
        months[month] + (months[neighbour] - months[month]) * past_middle.abs() / between_middles
    }
}

/// Irradiance above the atmosphere, normal to the sun, W/m² (Spencer, 1971).
pub fn extraterrestrial(time: Time) -> f64 {
    SOLAR_CONSTANT * sun_distance_factor(time)
}

/// The mean distance to the sun over the day's distance, squared.
pub(super) fn sun_distance_factor(time: Time) -> f64 {
    let angle = TAU * f64::from(day_of_year(time) - 1) / 365.0;
    let (once, twice) = (angle.sin_cos(), (2.0 * angle).sin_cos());
    1.00011 + 0.034221 * once.1 + 0.00128 * once.0 + 0.000719 * twice.1 + 0.000077 * twice.0
}

/// A clear-sky model at one site. Fastest for times in order.
#[derive(Clone, Debug)]
pub struct ClearSky {
    model: ClearSkyModel,
    pub(super) ephemeris: Ephemeris,
    altitude: f64,
    relative_pressure: f64,
    day: Option<(i64, DailyTerms)>,
}

/// What a model's equations share through one day.
#[derive(Clone, Copy, Debug)]
enum DailyTerms {
    Ineichen { global: f64, global_depth: f64, beam: f64, beam_depth: f64, beam_share: f64 },
    Solis { top: f64, global_depth: f64, global_power: f64, beam_depth: f64, beam_power: f64 },
    Clearness,
}

impl ClearSky {
    pub fn new(site: Site, model: ClearSkyModel) -> Self {
        let relative_pressure = site.pressure() / SEA_LEVEL_PRESSURE;
        Self { model, ephemeris: Ephemeris::new(site), altitude: site.altitude, relative_pressure, day: None }
    }

    /// Zero at night.
    pub fn at(&mut self, time: Time) -> Irradiance {
        self.with_elevation(time).1
    }

    /// The sun's true elevation in degrees, and the irradiance.
    pub fn with_elevation(&mut self, time: Time) -> (f64, Irradiance) {
        let elevation = self.ephemeris.elevation(time);
        let apparent = self.ephemeris.refract(elevation);
        if apparent <= 0.0 {
            return (elevation, Irradiance::default());
        }
        (elevation, self.irradiance(time, elevation, apparent.to_radians().sin(), self.air_mass(apparent)))
    }

    /// The absolute air mass at an apparent elevation in degrees (Kasten and Young, 1989).
    pub(super) fn air_mass(&self, apparent: f64) -> f64 {
        self.relative_pressure / (apparent.to_radians().sin() + 0.50572 * (6.07995 + apparent).powf(-1.6364))
    }

    /// By day only. `elevation` is the true one in degrees, and `sine` that of the apparent one.
    #[inline]
    pub(super) fn irradiance(&mut self, time: Time, elevation: f64, sine: f64, air_mass: f64) -> Irradiance {
        match self.daily_terms(time) {
            DailyTerms::Ineichen { global, global_depth, beam, beam_depth, beam_share } => {
                let normal = global * (-global_depth * air_mass).exp();
                Irradiance { ghi: normal * sine, dni: (beam * (-beam_depth * air_mass).exp()).min(normal * beam_share) }
            }
            DailyTerms::Solis { top, global_depth, global_power, beam_depth, beam_power } => Irradiance {
                ghi: top * (-global_depth / sine.powf(global_power)).exp() * sine,
                dni: top * (-beam_depth / sine.powf(beam_power)).exp(),
            },
            DailyTerms::Clearness if elevation <= 0.0 => Irradiance::default(),
            DailyTerms::Clearness => Irradiance { ghi: 1366.0 * elevation.to_radians().sin(), dni: 1366.0 },
        }
    }

    #[inline]
    fn daily_terms(&mut self, time: Time) -> DailyTerms {
        let day = time.div_euclid(DAY);
        match self.day {
            Some((cached, terms)) if cached == day => terms,
            _ => {
                let terms = match &self.model {
                    ClearSkyModel::Ineichen(linke) => ineichen(extraterrestrial(time), linke.on(time), self.altitude),
                    ClearSkyModel::Solis => solis(extraterrestrial(time), self.relative_pressure),
                    ClearSkyModel::Clearness => DailyTerms::Clearness,
                };
                self.day = Some((day, terms));
                terms
            }
        }
    }
}

fn ineichen(top: f64, linke: f64, altitude: f64) -> DailyTerms {
    let (air_above, haze_above) = ((-altitude / 8000.0).exp(), (-altitude / 1250.0).exp());
    DailyTerms::Ineichen {
        global: top * (0.868 + 5.09e-5 * altitude),
        global_depth: (0.0387 + 3.92e-5 * altitude) * (air_above + haze_above * (linke - 1.0)),
        beam: top * (0.664 + 0.163 / air_above),
        beam_depth: 0.09 * (linke - 1.0),
        beam_share: 1.0 - (0.1 - 0.2 * (-linke).exp()) / (0.1 + 0.882 / air_above),
    }
}

/// The model's terms in the logarithm of the water column vanish at 1 cm.
fn solis(top: f64, relative_pressure: f64) -> DailyTerms {
    const AEROSOL: f64 = 0.1;
    let in_aerosol = |constant: f64, linear: f64, square: f64| constant + AEROSOL * (linear + AEROSOL * square);
    let thinning = relative_pressure.ln();
    DailyTerms::Solis {
        top: top * (in_aerosol(1.08, 0.97, 0.12) + 0.071 * thinning),
        global_depth: in_aerosol(0.27, 1.24, 0.0) + 0.1079 * thinning,
        global_power: in_aerosol(0.3798, 0.2846, -0.3079),
        beam_depth: in_aerosol(0.33, 1.82, 0.0) + 0.1389 * thinning,
        beam_power: in_aerosol(0.4557, 0.5057, -0.7565),
    }
}
