//! The slow weather: seasons, passing systems and the wind that carries the clouds.

use std::f32::consts::TAU;

use folsom_core::time::{DAY, HOUR, Time};

use crate::noise::{Noise, Stream, mix};
use crate::{PERIOD, SPARE};

/// The state of the air over the whole region.
#[derive(Clone, Copy)]
pub(crate) struct Air {
    /// Added to the cloud density everywhere: under about -1 the sky is clear, over 1 overcast.
    pub moisture: f32,
    /// How dark a cloud of a given density is; about 1.
    pub thickness: f32,
    /// How strong the small features are: low for sheets, high for cumulus; about 1.
    pub lumpiness: f32,
    /// From 0, clean, to 1, hazy.
    pub haze: f32,
    /// How far the air has moved east and north since the start, km.
    pub drift: [f64; 2],
}

/// The air at every full hour.
pub(crate) struct Climate(Vec<Air>);

/// 1 in the middle of January, -1 in the middle of July.
pub(crate) fn winter(time: Time) -> f32 {
    const YEAR: i64 = 31_556_952;
    libm::cosf(TAU * (time - PERIOD.start - 17 * DAY).rem_euclid(YEAR) as f32 / YEAR as f32)
}

impl Climate {
    pub(crate) fn new(noise: &Noise, cloudiness: f32, wind: f32) -> Self {
        let kilometres_an_hour = 4.0 + wind * (28.0 + 48.0 * wind);
        let mut drift = [0.0; 2];
        let hourly = (PERIOD.start..PERIOD.end + SPARE).step_by(HOUR as usize).map(|time| {
            let wander = |stream, hours: i64| noise.wander(stream, time, hours * HOUR);
            let winter = winter(time);
            // Mostly from the west-south-west, as over California.
            let velocity = [0.9 + 0.4 * wander(Stream::WindEast, 31), 0.3 + 0.5 * wander(Stream::WindNorth, 43)];
            drift = [0, 1].map(|axis| drift[axis] + f64::from(velocity[axis] * kilometres_an_hour));
            let passing = 1.15 * wander(Stream::Systems, 67) + 0.45 * wander(Stream::Fronts, 19);
            Air {
                moisture: mix(-1.65, 0.85, cloudiness) + 0.5 * winter + passing,
                thickness: 1.0 + 0.2 * winter + 0.45 * wander(Stream::Thickness, 23),
                lumpiness: 1.0 - 0.15 * winter + 0.45 * wander(Stream::Lumpiness, 29),
                haze: 0.45 - 0.15 * winter + 0.3 * wander(Stream::Haze, 37),
                drift,
            }
        });
        Self(hourly.collect())
    }

    /// Outside the simulated years, the air of their first or last moment.
    #[inline]
    pub(crate) fn at(&self, time: Time) -> Air {
        let elapsed = (time.clamp(PERIOD.start, PERIOD.end + SPARE - HOUR - 1) - PERIOD.start) as u32;
        let (hour, share) = ((elapsed / 3600) as usize, (elapsed % 3600) as f32 * (1.0 / 3600.0));
        let (before, after) = (&self.0[hour], &self.0[hour + 1]);
        Air {
            moisture: mix(before.moisture, after.moisture, share),
            thickness: mix(before.thickness, after.thickness, share),
            lumpiness: mix(before.lumpiness, after.lumpiness, share),
            haze: mix(before.haze, after.haze, share),
            drift: [0, 1].map(|axis| before.drift[axis] + (after.drift[axis] - before.drift[axis]) * f64::from(share)),
        }
    }
}
