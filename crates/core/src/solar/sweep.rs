//! The sun and the clear sky for millions of times, with tables in place of most of the trigonometry.

use std::f64::consts::TAU;

use super::position::elevation_of;
use super::{ClearSky, Ephemeris, Irradiance};
use crate::time::Time;

/// With a larger sine of its elevation the sun is near the zenith or the nadir, where tables are too coarse.
const STEEPEST: f64 = 0.98;
/// With a smaller one, refraction cannot lift it over the horizon.
const LOWEST: f64 = -0.0135;
const PIECES: usize = 4096;
const BATCH: usize = 256;

/// Gives what [`ClearSky::with_elevation`] does, to within 10⁻⁶ degrees and 10⁻⁵ W/m², several times faster.
/// Setting it up takes a few milliseconds.
pub struct Sweep {
    sky: ClearSky,
    cosine: Lookup,
    /// The rest are by the sine of the elevation as seen from the earth's centre.
    elevation: Lookup,
    apparent_sine: Lookup,
    air_mass: Lookup,
}

impl Sweep {
    pub fn new(sky: ClearSky) -> Self {
        let apparent = |sine| sky.ephemeris.refract(elevation_of(sine));
        Self {
            // Hour angles span two turns over the world's longitudes.
            cosine: Lookup::new(-TAU - 1.0, TAU + 1.0, f64::cos),
            elevation: Lookup::new(-STEEPEST, STEEPEST, elevation_of),
            apparent_sine: Lookup::new(LOWEST, STEEPEST, |sine| apparent(sine).to_radians().sin()),
            air_mass: Lookup::new(LOWEST, STEEPEST, |sine| sky.air_mass(apparent(sine))),
            sky,
        }
    }

    pub fn ephemeris(&mut self) -> &mut Ephemeris {
        &mut self.sky.ephemeris
    }

    /// The sun's true elevation in degrees, and the irradiance. Fastest for times in order.
    #[inline]
    pub fn at(&mut self, time: Time) -> (f64, Irradiance) {
        let sine = self.elevation_sine(time);
        self.with_sine(time, sine)
    }

    /// Hands [`Self::at`] to `take` for `count` times, `step` seconds apart.
    pub fn along(&mut self, first: Time, step: i64, count: usize, mut take: impl FnMut(f64, Irradiance)) {
        for start in (0..count).step_by(BATCH) {
            self.batch((start..count.min(start + BATCH)).map(|index| first + index as i64 * step), &mut take);
        }
    }

    /// Two short loops keep more samples in the processor at once than one long one.
    ///
    /// Not inlined: a browser optimises a function between its calls, never during one.
    #[inline(never)]
    fn batch(&mut self, times: impl Iterator<Item = Time> + Clone, take: &mut impl FnMut(f64, Irradiance)) {
        let mut sines = [0.0; BATCH];
        sines.iter_mut().zip(times.clone()).for_each(|(sine, time)| *sine = self.elevation_sine(time));
        for (&sine, time) in sines.iter().zip(times) {
            let (elevation, clear) = self.with_sine(time, sine);
            take(elevation, clear);
        }
    }

    #[inline(always)]
    fn elevation_sine(&mut self, time: Time) -> f64 {
        self.sky.ephemeris.elevation_sine(time, |angle| self.cosine.at(angle).unwrap_or_else(|| angle.cos()))
    }

    #[inline(always)]
    fn with_sine(&mut self, time: Time, sine: f64) -> (f64, Irradiance) {
        let Some(elevation) = self.elevation.at(sine) else { return self.sky.with_elevation(time) };
        match self.apparent_sine.at(sine).zip(self.air_mass.at(sine)) {
            Some((apparent, air_mass)) if apparent > 0.0 => {
                (elevation, self.sky.irradiance(time, elevation, apparent, air_mass))
            }
            _ => (elevation, Irradiance::default()),
        }
    }
}

/// A smooth function as [`PIECES`] cubics.
struct Lookup {
    low: f64,
    pieces_per_unit: f64,
    cubics: Vec<[f64; 4]>,
}

impl Lookup {
    /// `function` is also taken one piece beyond each end.
    fn new(low: f64, high: f64, function: impl Fn(f64) -> f64) -> Self {
        let pieces_per_unit = PIECES as f64 / (high - low);
        let nodes: Vec<f64> =
            (0..PIECES + 3).map(|node| function(low + (node as f64 - 1.0) / pieces_per_unit)).collect();
        Self { low, pieces_per_unit, cubics: nodes.array_windows().map(|four| super::position::cubic(*four)).collect() }
    }

    /// `None` outside the table, and for NaN.
    #[inline]
    fn at(&self, x: f64) -> Option<f64> {
        let place = Some((x - self.low) * self.pieces_per_unit).filter(|place| *place >= 0.0)?;
        let piece = place as i32;
        let ([a, b, c, d], share) = (self.cubics.get(piece as usize)?, place - f64::from(piece));
        Some(a + share * b + share * share * (c + share * d))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solar::{ClearSkyModel, FOLSOM_MONTHLY_LINKE, Linke, Site};

    #[test]
    fn the_tables_agree_with_the_equations_everywhere() {
        let monthly = ClearSkyModel::Ineichen(Linke::Monthly(FOLSOM_MONTHLY_LINKE));
        for (latitude, longitude, altitude) in [(38.6, -121.1, 0.0), (-5.0, 180.0, -500.0), (89.0, -180.0, 9000.0)] {
            for model in [monthly.clone(), ClearSkyModel::Solis, ClearSkyModel::Clearness] {
                let mut sky = ClearSky::new(Site { latitude, longitude, altitude }, model);
                let mut sweep = Sweep::new(sky.clone());
                for time in (1_451_606_400..1_483_228_800).step_by(311) {
                    let (exact, quick) = (sky.with_elevation(time), sweep.at(time));
                    let apart = (exact.1.ghi - quick.1.ghi).abs() + (exact.1.dni - quick.1.dni).abs();
                    assert!((exact.0 - quick.0).abs() < 1e-6 && apart < 1e-5, "{time}: {exact:?} {quick:?}");
                }
            }
        }
    }
}
