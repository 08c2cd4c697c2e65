//! What an input's column holds, as far as the models treat it specially.

use serde::{Deserialize, Serialize};

use super::Value;
use crate::time::DAY;

/// A column is judged by its first values, so that later ones cannot change what is made of earlier ones.
const DAYS_TO_JUDGE: i64 = 7;

/// A saved model holds these by their place, so new ones go last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Quantity {
    Ghi,
    Dni,
    /// Diffuse light, the beam on level ground, or the light on a tilted plane.
    OtherSunlight,
    /// It rises and sets with the sun, and its name does not say that it is irradiance: a vendor's forecast, say.
    Yield,
    AirTemperature,
    WindSpeed,
    WindDirection,
    Other,
}

impl Quantity {
    /// Whether it is best seen relative to the clear sky.
    pub fn follows_sun(self) -> bool {
        matches!(self, Self::Ghi | Self::Dni | Self::OtherSunlight | Self::Yield)
    }

    /// What a header says. Its words may be run together, as in `nwp_globalirrad`.
    pub fn named(header: &str) -> Option<Self> {
        let lower = header.to_ascii_lowercase();
        let words: Vec<&str> = lower.split(|c: char| !c.is_alphanumeric()).collect();
        let joined = words.concat();
        let is = |list: &str| list.split(' ').any(|word| words.contains(&word));
        let holds = |list: &str| list.split(' ').any(|part| joined.contains(part));
        Some(match () {
            _ if holds("winddir") || is("wd wdir") => Self::WindDirection,
            _ if holds("windsp") || is("ws wspd") => Self::WindSpeed,
            _ if holds("dewp module panel cell") && holds("temp") => Self::Other,
            _ if holds("temperat airtemp") || is("temp t2m tair tamb") => Self::AirTemperature,
            _ if holds("wind gust humid relhum press precip cloud snow longwave") || is("rh rain") => Self::Other,
            _ if is("dni bni") || holds("directnormal") => Self::Dni,
            _ if is("dhi poa gti toa cs") || holds("direct diffus beam tilt plane clear") => Self::OtherSunlight,
            _ if is("ghi ssrd dwsw dswrf swdown rsds") || holds("global irrad radiation shortwave") => Self::Ghi,
            _ => return None,
        })
    }

    pub(super) fn of(name: &str, values: &[Value]) -> Self {
        Self::named(name).unwrap_or_else(|| if rises_with_sun(values) { Self::Yield } else { Self::Other })
    }
}

/// Whether the values are nearly always above zero under a high sun, and next to nothing in the dark.
fn rises_with_sun(values: &[Value]) -> bool {
    const HIGH_SUN: f32 = 150.0;
    const TWILIGHT: f32 = 30.0;
    let Some(first) = values.iter().find(|own| own.value != 0.0) else { return false };
    let judged = || {
        values.iter().skip_while(|own| own.end < first.end).take_while(|own| own.end < first.end + DAYS_TO_JUDGE * DAY)
    };
    let mean = |is_in: &dyn Fn(&Value) -> bool, of: &dyn Fn(f32) -> f32| {
        let (sum, count) =
            judged().filter(|own| is_in(own)).fold((0.0, 0.0), |(sum, count), own| (sum + of(own.value), count + 1.0));
        sum / count
    };
    let by_day = |own: &Value| own.clear > HIGH_SUN;
    mean(&by_day, &|value| f32::from(value > 0.0)) > 0.8
        && mean(&|own| own.clear < TWILIGHT, &f32::abs) < 0.1 * mean(&by_day, &|value| value)
}
