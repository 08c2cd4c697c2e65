//! The colour of the sky in one direction, for the camera and for its features.

use crate::clouds::{Clouds, opacity};
use crate::noise::{mix, ramp};
use crate::sunlight::Direction;

/// Red, green and blue, from 0 to 255.
pub(crate) type Rgb = [f32; 3];

pub(crate) fn blend(from: Rgb, to: Rgb, share: f32) -> Rgb {
    [mix(from[0], to[0], share), mix(from[1], to[1], share), mix(from[2], to[2], share)]
}

/// What all directions share at one moment.
pub(crate) struct Sky {
    sun: Direction,
    zenith: Rgb,
    horizon: Rgb,
    sunlit: Rgb,
    shaded: Rgb,
    thickness: f32,
    pub exposure: f32,
}

impl Sky {
    pub(crate) fn new(clouds: &Clouds, sun: Direction) -> Self {
        let day = ramp(-0.02, 0.3, sun.up);
        Self {
            sun,
            zenith: blend([44.0, 94.0, 172.0], [84.0, 122.0, 178.0], clouds.air.haze),
            horizon: blend([206.0, 184.0, 170.0], [170.0, 198.0, 224.0], day),
            sunlit: blend([255.0, 214.0, 170.0], [252.0, 251.0, 248.0], day),
            shaded: blend([92.0, 88.0, 104.0], [96.0, 104.0, 120.0], day),
            thickness: clouds.air.thickness,
            exposure: 0.04 + 0.66 * ramp(-0.14, 0.08, sun.up) + 0.3 * day,
        }
    }

    /// `relief` brightens the side of a cloud that faces the sun, and darkens the other.
    #[inline]
    pub(crate) fn colour(&self, view: Direction, density: f32, relief: f32) -> Rgb {
        let low = 1.0 - view.up;
        // Half the squared angle to the sun, while that is small.
        let apart = (1.0 - view.east * self.sun.east - view.north * self.sun.north - view.up * self.sun.up).abs();
        let glow = 1.0 / (1.0 + 34.0 * apart);
        let open = blend(blend(self.zenith, self.horizon, low * low), self.sunlit, 0.85 * glow);
        let depth = (density - 0.1 - relief).clamp(0.0, 4.0) * self.thickness;
        let cloud = blend(self.sunlit, self.shaded, (0.08 + depth / (0.75 + depth)) * (1.0 - 0.45 * glow));
        let hidden = opacity(density);
        let glare = (1.0 - hidden) * (1.25 / (1.0 + 1e5 * apart * apart)).clamp(0.0, 1.0);
        blend(
            blend(open, cloud, hidden).map(|level| level * self.exposure),
            [255.0; 3],
            glare * ramp(-0.02, 0.0, self.sun.up),
        )
    }
}
