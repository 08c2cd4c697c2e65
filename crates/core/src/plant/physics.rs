//! From sunlight on level ground to the power of tilted panels. Irradiance is in W/m², and NaN gives NaN.

use std::f64::consts::TAU;

use crate::solar::{Ephemeris, Irradiance, Site, extraterrestrial};
use crate::time::{DAY, Time};

/// The share of light that the ground reflects: pvlib's default.
const ALBEDO: f64 = 0.25;
/// The change of power for each kelvin in the cells, typical of crystalline silicon.
const POWER_PER_KELVIN: f64 = -0.004;
/// The parameter of ASHRAE's model of reflection at the glass (Souka and Safwat, 1966).
const REFLECTION: f64 = 0.05;
/// The wind that is assumed where none is known, m/s.
pub const USUAL_WIND: f64 = 2.0;

/// The sun as a panel meets it.
#[derive(Clone, Copy, Debug)]
pub struct SunRay {
    /// The unit vector to it, along east, north and up.
    direction: [f64; 3],
    /// Its irradiance above the atmosphere.
    top: f64,
}

/// Global horizontal, direct normal and diffuse horizontal irradiance.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Light {
    pub ghi: f64,
    pub dni: f64,
    pub dhi: f64,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Air {
    /// °C.
    pub temperature: f64,
    /// m/s.
    pub wind: f64,
}

/// The plane of the panels.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// Along east, north and up.
    normal: [f64; 3],
}

impl SunRay {
    pub fn new(ephemeris: &mut Ephemeris, time: Time) -> Self {
        Self { direction: ephemeris.direction(time), top: extraterrestrial(time) }
    }

    /// The cosine of its zenith angle.
    fn up(&self) -> f64 {
        self.direction[2]
    }
}

impl Light {
    /// GHI and DNI, with the DHI that closes them.
    pub fn of(Irradiance { ghi, dni }: Irradiance, sun: &SunRay) -> Self {
        Self { ghi, dni, dhi: (ghi - dni * sun.up().max(0.0)).max(0.0) }
    }

    /// Splits GHI into beam and diffuse light (Erbs, Klein and Duffie, 1982). Under 3° of elevation all is diffuse.
    pub fn erbs(ghi: f64, sun: &SunRay) -> Self {
        const SINE_OF_3_DEGREES: f64 = 0.052_336;
        let clearness = (ghi / (sun.top * sun.up().max(0.065))).clamp(0.0, 1.0);
        let diffuse_share = match clearness {
            _ if sun.up() < SINE_OF_3_DEGREES => return Self { ghi, dni: 0.0, dhi: ghi },
            ..=0.22 => 1.0 - 0.09 * clearness,
            ..=0.8 => [12.336, -16.638, 4.388, -0.1604, 0.9511].iter().fold(0.0, |sum, term| sum * clearness + term),
            _ => 0.165,
        };
        Self { ghi, dni: ghi * (1.0 - diffuse_share) / sun.up(), dhi: ghi * diffuse_share }
    }
}

impl Air {
    pub fn new(temperature: f64, wind: f64) -> Self {
        Self { temperature, wind }
    }

    /// A rough climate by latitude, season and hour. Without it, cold panels in winter would pass for steeper ones.
    pub fn usual(site: Site, time: Time) -> Self {
        const YEAR: f64 = 365.2422;
        /// In the north, as a day of the year.
        const WARMEST_DAY: f64 = 200.0;
        const WARMEST_HOUR: f64 = 15.0;
        let solar_days = time as f64 / DAY as f64 + site.longitude / 360.0;
        let mean = 27.0 - 0.35 * site.latitude.abs();
        let season = 0.25 * site.latitude * (TAU * (solar_days - WARMEST_DAY) / YEAR).cos();
        let hour = 5.0 * (TAU * (solar_days - WARMEST_HOUR / 24.0)).cos();
        Self::new(mean + season + hour, USUAL_WIND)
    }

    /// The cells' temperature in °C under this irradiance on the panels (Faiman, 2008, with his mean coefficients).
    pub fn cell_temperature(self, irradiance: f64) -> f64 {
        self.temperature + irradiance / (25.0 + 6.84 * self.wind)
    }
}

impl Plane {
    /// `tilt` is in degrees from the horizontal, and `azimuth` in degrees clockwise from north.
    pub fn new(tilt: f64, azimuth: f64) -> Self {
        let (lean, up) = tilt.to_radians().sin_cos();
        let (east, north) = azimuth.to_radians().sin_cos();
        Self { normal: [lean * east, lean * north, up] }
    }

    /// All the light on the plane, with the sky of Hay and Davies (1980).
    pub fn irradiance(&self, light: Light, sun: &SunRay) -> f64 {
        const COSINE_OF_89_DEGREES: f64 = 0.017_45;
        let incidence = self.incidence(sun);
        let around_sun = light.dni / sun.top;
        let sky_view = (1.0 + self.normal[2]) / 2.0;
        let sky = around_sun * incidence / sun.up().max(COSINE_OF_89_DEGREES) + (1.0 - around_sun) * sky_view;
        light.dni * incidence + light.dhi * sky + light.ghi * ALBEDO * (1.0 - sky_view)
    }

    /// The power as a share of that at 1,000 W/m² and 25 °C, by PVWatts' model (Dobos, 2014).
    pub fn share(&self, light: Light, sun: &SunRay, air: Air) -> f64 {
        let irradiance = self.irradiance(light, sun);
        let incidence = self.incidence(sun);
        let reflected = light.dni * (REFLECTION * (1.0 - incidence)).min(incidence);
        (irradiance - reflected) / 1000.0 * (1.0 + POWER_PER_KELVIN * (air.cell_temperature(irradiance) - 25.0))
    }

    /// The cosine of the angle of incidence, and 0 with the sun behind the plane.
    fn incidence(&self, sun: &SunRay) -> f64 {
        self.normal.iter().zip(sun.direction).map(|(normal, ray)| normal * ray).sum::<f64>().max(0.0)
    }
}
