//! Sun position by NREL's SPA (Reda and Andreas, 2004), with its slow terms computed once a day.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use solar_positioning::time::JulianDate;
use solar_positioning::{Location, SolarPositions};

use super::SEA_LEVEL_PRESSURE;
use crate::time::{DAY, Time};

/// Terrestrial minus universal time, s. Held at pvlib's value, which made the published files.
const DELTA_T: f64 = 67.0;
/// The sun's horizontal parallax at one astronomical unit, degrees.
const PARALLAX: f64 = 8.794 / 3600.0;
/// Below this true elevation (degrees) the whole disc is hidden, and SPA applies no refraction.
const SUNSET_ELEVATION: f64 = -0.83337;
const AIR_TEMPERATURE_CELSIUS: f64 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Site {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    /// Metres above sea level.
    pub altitude: f64,
}

impl Site {
    /// The position at which the dataset's files were made.
    pub const FOLSOM: Site = Site::new(38.6435, -121.1477);

    /// A site at sea level.
    pub const fn new(latitude: f64, longitude: f64) -> Self {
        Self { latitude, longitude, altitude: 0.0 }
    }

    /// Pressure of the standard atmosphere at the site's altitude, Pa.
    pub fn pressure(&self) -> f64 {
        SEA_LEVEL_PRESSURE * (1.0 - self.altitude / 44_331.514).powf(1.0 / 0.190_263_2)
    }
}

/// The sun's direction, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sun {
    /// True (unrefracted) elevation.
    pub elevation: f64,
    /// Elevation with refraction, at the site's pressure and 12 °C.
    pub apparent_elevation: f64,
    /// Clockwise from north.
    pub azimuth: f64,
}

/// The sun at one time. For many times, keep an [`Ephemeris`].
pub fn sun(site: Site, time: Time) -> Sun {
    Ephemeris::new(site).sun(time)
}

/// Sun positions at one site: within 0.0001° of SPA, and fastest for times in order. NaN outside SPA's years.
#[derive(Clone, Debug)]
pub struct Ephemeris {
    longitude: f64,
    sin_latitude: f64,
    cos_latitude: f64,
    refraction_scale: f64,
    day: Option<i64>,
    /// The slow terms at the midnights from the day before `day` to two days after.
    nodes: [SlowTerms; 4],
    /// Each slow term as a cubic in the fraction of `day`.
    cubics: [[f64; 4]; 3],
}

/// Sine and cosine of the declination, and the Greenwich hour angle at midnight in degrees (near 180).
type SlowTerms = [f64; 3];

fn slow_terms(day: i64) -> Option<SlowTerms> {
    let date = JulianDate::new(2_440_587.5 + day as f64, DELTA_T).ok()?;
    let prepared = SolarPositions::new().for_time_from_julian(date).ok()?;
    // Seen from the north pole, the azimuth is the hour angle plus half a turn.
    let from_pole = prepared.at(Location { latitude: 90.0, longitude: 0.0 }, 0.0, None).ok()?;
    let (sin, cos) = prepared.declination().to_radians().sin_cos();
    Some([sin, cos, (from_pole.azimuth() + 180.0).rem_euclid(360.0)])
}

/// [`slow_terms`], which take as long as a day's thousand elevations. They are the same at every site, so they are kept
/// for all who ask: about 2 MB for a century.
fn known_slow_terms(day: i64) -> SlowTerms {
    static KNOWN: Mutex<BTreeMap<i64, SlowTerms>> = Mutex::new(BTreeMap::new());
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&terms) = known().get(&day) {
        return terms;
    }
    let terms = slow_terms(day).unwrap_or([f64::NAN; 3]);
    known().insert(day, terms);
    terms
}

/// Coefficients of the cubic through these values at -1, 0, 1 and 2.
pub(super) fn cubic([a, b, c, d]: [f64; 4]) -> [f64; 4] {
    [b, c - a / 3.0 - b / 2.0 - d / 6.0, (a + c) / 2.0 - b, (d - a) / 6.0 + (b - c) / 2.0]
}

/// The true elevation in degrees, given its sine as seen from the earth's centre.
pub(super) fn elevation_of(sine: f64) -> f64 {
    let sine = sine.clamp(-1.0, 1.0);
    sine.asin().to_degrees() - PARALLAX * (1.0 - sine * sine).sqrt()
}

impl Ephemeris {
    pub fn new(site: Site) -> Self {
        let (sin_latitude, cos_latitude) = site.latitude.to_radians().sin_cos();
        Self {
            longitude: site.longitude,
            sin_latitude,
            cos_latitude,
            refraction_scale: site.pressure() / 101_000.0 * 283.0 / (273.0 + AIR_TEMPERATURE_CELSIUS) * 1.02 / 60.0,
            day: None,
            nodes: Default::default(),
            cubics: Default::default(),
        }
    }

    pub fn sun(&mut self, time: Time) -> Sun {
        let [east, north, up] = self.direction(time);
        let elevation = elevation_of(up);
        Sun {
            elevation,
            apparent_elevation: self.refract(elevation),
            azimuth: ((-east).atan2(-north).to_degrees() + 180.0).rem_euclid(360.0),
        }
    }

    /// The unit vector to the sun from the earth's centre, along the site's east, north and up.
    pub fn direction(&mut self, time: Time) -> [f64; 3] {
        let [sin_declination, cos_declination, hour_angle] = self.equatorial(time);
        let (sin_hour, cos_hour) = hour_angle.sin_cos();
        [
            -cos_declination * sin_hour,
            sin_declination * self.cos_latitude - cos_declination * cos_hour * self.sin_latitude,
            self.sin_latitude * sin_declination + self.cos_latitude * cos_declination * cos_hour,
        ]
    }

    /// True elevation, degrees.
    pub fn elevation(&mut self, time: Time) -> f64 {
        elevation_of(self.elevation_sine(time, f64::cos))
    }

    /// The sine of the elevation as seen from the earth's centre.
    #[inline]
    pub(super) fn elevation_sine(&mut self, time: Time, cosine: impl Fn(f64) -> f64) -> f64 {
        let [sin_declination, cos_declination, hour_angle] = self.equatorial(time);
        self.sin_latitude * sin_declination + self.cos_latitude * cos_declination * cosine(hour_angle)
    }

    /// The apparent elevation of a true one, degrees.
    pub fn refract(&self, elevation: f64) -> f64 {
        if elevation < SUNSET_ELEVATION {
            return elevation;
        }
        elevation + self.refraction_scale / (elevation + 10.3 / (elevation + 5.11)).to_radians().tan()
    }

    /// Sine and cosine of the declination, and the local hour angle in radians.
    #[inline]
    fn equatorial(&mut self, time: Time) -> [f64; 3] {
        let day = match self.day {
            Some(day) if (day * DAY..(day + 1) * DAY).contains(&time) => day,
            _ => self.move_to(time.div_euclid(DAY)),
        };
        let fraction = (time - day * DAY) as f64 * (1.0 / DAY as f64);
        let at = |[a, b, c, d]: [f64; 4]| a + fraction * (b + fraction * (c + fraction * d));
        let hour_angle = at(self.cubics[2]) + 360.0 * (fraction - 1.0) + self.longitude;
        [at(self.cubics[0]), at(self.cubics[1]), hour_angle.to_radians()]
    }

    #[cold]
    fn move_to(&mut self, day: i64) -> i64 {
        self.nodes = if self.day == Some(day - 1) {
            [self.nodes[1], self.nodes[2], self.nodes[3], known_slow_terms(day + 2)]
        } else {
            [day - 1, day, day + 1, day + 2].map(known_slow_terms)
        };
        self.cubics = [0, 1, 2].map(|term| cubic(self.nodes.map(|node| node[term])));
        *self.day.insert(day)
    }
}
