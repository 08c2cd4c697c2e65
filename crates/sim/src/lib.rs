//! The built-in sample: three simulated years at Folsom, in the layouts of the dataset's raw files.
//!
//! One field of clouds drifts over the site. The pyranometers, the sky camera, the satellite and the weather
//! forecast all look at that field, so each input helps a forecast only as far as it sees what is coming.
//! A [`Sample`] gives the same bytes natively and in the browser.

mod camera;
mod climate;
mod clouds;
mod irradiance;
mod nam;
mod noise;
mod roof;
mod rows;
mod satellite;
mod sky;
mod sky_features;
mod station;
pub mod study;
mod sunlight;

use std::io::Read;
use std::ops::Range;
use std::sync::OnceLock;

use folsom_core::time::{DAY, Time};
use serde::{Deserialize, Serialize};

use climate::Climate;
use clouds::Clouds;
use noise::Noise;
use sunlight::Sunlight;

pub use roof::{ROOF, ROOF_SETTINGS, Roof};

/// From the start of 2014 to the end of 2016, UTC.
pub const PERIOD: Range<Time> = 1_388_534_400..1_483_228_800;
/// The last forecasts look this far past the period.
const SPARE: i64 = 3 * DAY;

/// Everything that decides the sample.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub seed: u64,
    /// From 0, a desert, to 1, mostly overcast.
    pub cloudiness: f64,
    /// From 0, where clouds creep, to 1, where they race.
    pub wind: f64,
}

impl Default for Sample {
    fn default() -> Self {
        Self { seed: 1, cloudiness: 0.5, wind: 0.5 }
    }
}

/// One kind of raw file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Part {
    Irradiance,
    SkyFeatures,
    Satellite,
    Nam,
    Weather,
}

impl Part {
    pub const ALL: [Self; 5] = [Self::Irradiance, Self::SkyFeatures, Self::Satellite, Self::Nam, Self::Weather];

    /// About how many bytes its file has, whatever the seed. It errs high, so that a reader's columns need not move.
    pub fn rough_size(self) -> u64 {
        match self {
            Self::Irradiance => 52_000_000,
            Self::SkyFeatures => 16_500_000,
            Self::Satellite | Self::Weather => 9_000_000,
            Self::Nam => 1_300_000,
        }
    }
}

/// The weather of one [`Sample`].
pub struct Weather {
    noise: Noise,
    climate: Climate,
    /// Frames do without it.
    sunlight: OnceLock<Sunlight>,
}

impl Weather {
    /// Takes a few milliseconds. Settings outside 0 to 1 count as the nearer end, and NaN as 0.5.
    pub fn new(sample: Sample) -> Self {
        let setting = |value: f64| if value.is_nan() { 0.5 } else { value.clamp(0.0, 1.0) as f32 };
        let noise = Noise::new(sample.seed);
        let climate = Climate::new(&noise, setting(sample.cloudiness), setting(sample.wind));
        Self { noise, climate, sunlight: OnceLock::new() }
    }

    /// The names and contents of a part's CSV files. Rows are made as they are read, and reading never fails.
    pub fn files(&self, part: Part) -> Vec<(String, Box<dyn Read + '_>)> {
        let (name, content) = match part {
            Part::Irradiance => ("irradiance", irradiance::file(self)),
            Part::SkyFeatures => ("sky_image_features", sky_features::file(self)),
            Part::Satellite => ("satellite", satellite::file(self)),
            Part::Nam => (nam::NAME, nam::file(self)),
            Part::Weather => ("weather", station::file(self)),
        };
        vec![(format!("Simulated_{name}.csv"), content)]
    }

    /// The name and content of the file of the [`ROOF`]: its power every 15 minutes in the last two years, beside a
    /// weather forecast.
    pub fn roof_file(&self) -> (String, Box<dyn Read + '_>) {
        ("Simulated_roof.csv".into(), roof::file(self))
    }

    /// What Folsom's fisheye camera sees at `time`: `size` rows of `size` RGB pixels, from the top left.
    ///
    /// The sky fills a centred circle of 750/768 of the half width. Outside [`PERIOD`] the clouds stand still.
    pub fn frame(&self, time: Time, size: u32) -> Vec<u8> {
        camera::frame(self, time, size)
    }

    fn sunlight(&self) -> &Sunlight {
        self.sunlight.get_or_init(Sunlight::new)
    }

    #[inline]
    fn clouds(&self, time: Time) -> Clouds<'_> {
        Clouds { noise: &self.noise, air: self.climate.at(time) }
    }
}
