//! A second simulated camera, with known faults for the studies of networks to find.
//!
//! Its shutter lags, so that training labels need a shift. The times in its names run ahead, as at Folsom. And it saves
//! each frame at two exposures, as at SIRTA.

use folsom_core::time::{MINUTE, Time};

use crate::Weather;
use crate::irradiance::{CLOUD_AGE, measure};

/// The seconds to add to the measurements' times so that they line up with the frames: the value found at Folsom.
pub const LABEL_SHIFT: i64 = -20;
/// The seconds by which the time in a frame's name is later than its true one, as at Folsom late in 2016.
pub const NAME_DRIFT: i64 = 12 * MINUTE;
/// The long exposure takes in this many times as much light, which whitens the sky around the sun.
const LONG_GAIN: f32 = 1.7;

impl Weather {
    /// The short and the long exposure that are stamped `time`, laid out as [`Self::frame`] is.
    pub fn study_frames(&self, time: Time, size: u32) -> [Vec<u8>; 2] {
        let short = self.frame(time - LABEL_SHIFT - CLOUD_AGE, size);
        let long = short.iter().map(|&level| (f32::from(level) * LONG_GAIN) as u8).collect();
        [short, long]
    }

    /// GHI, DNI and DHI of the minute that ends at `time`, in W/m².
    pub fn irradiance(&self, time: Time) -> [f32; 3] {
        self.sunlight().at(time).map_or([0.0; 3], |light| measure(self, time, light))
    }
}
