//! The cloud layer at one moment: a sum of drifting surfaces, each finer than the last.

use std::ops::Range;

use crate::climate::Air;
use crate::noise::{Noise, ramp};
use crate::sunlight::Direction;

/// Kilometres east and north of the site.
pub(crate) type Place = [f32; 2];

pub(crate) const OVERHEAD: Place = [0.0, 0.0];

struct Octave {
    /// Cosine and sine of its turn, over the size of its features in km. Turning hides the lattice.
    axis: [f64; 2],
    /// Its share of the wind. The octaves slide over each other, so clouds change shape as they go.
    pace: f64,
    weight: f32,
}

const fn octave(size: f64, [cos, sin]: [f64; 2], pace: f64, weight: f32) -> Octave {
    Octave { axis: [cos / size, sin / size], pace, weight }
}

const OCTAVES: [Octave; 9] = [
    octave(170.0, [0.96, 0.28], 0.9, 0.5),
    octave(48.0, [0.6, 0.8], 1.0, 0.4),
    octave(13.0, [-0.28, 0.96], 0.94, 0.36),
    octave(4.2, [0.8, -0.6], 1.0, 0.32),
    octave(1.5, [0.28, 0.96], 1.06, 0.22),
    octave(0.65, [-0.8, 0.6], 0.97, 0.11),
    octave(0.3, [0.96, -0.28], 1.03, 0.06),
    octave(0.14, [0.6, 0.8], 1.0, 0.035),
    octave(0.06, [-0.28, 0.96], 1.0, 0.018),
];

/// The octaves of weather systems, which are the same across the sky of one site.
const BANKS: Range<usize> = 0..2;
/// Those of groups of clouds, of single clouds, and of their edges.
pub(crate) const GROUPS: Range<usize> = 2..4;
pub(crate) const SINGLE: Range<usize> = 4..5;
pub(crate) const EDGES: Range<usize> = 5..9;

pub(crate) struct Clouds<'a> {
    pub noise: &'a Noise,
    pub air: Air,
}

/// Where a line of sight meets the layer, which is 2.5 km up and curves down to the horizon.
pub(crate) fn place_towards(direction: Direction) -> Place {
    let reach = 2.8 / (direction.up.abs() + 0.12);
    [direction.east * reach, direction.north * reach]
}

/// How much of the sky behind it a cloud of this density hides, from 0 to 1.
pub(crate) fn opacity(density: f32) -> f32 {
    ramp(0.0, 0.3, density)
}

/// The share of the sky that is cloudy, given the density without its small features.
pub(crate) fn cover(broad_density: f32) -> f32 {
    ramp(-0.4, 0.65, broad_density)
}

impl Clouds<'_> {
    #[inline(always)]
    fn sum(&self, octaves: Range<usize>, [east, north]: Place) -> f32 {
        let mut sum = 0.0;
        for Octave { axis: [cos, sin], pace, weight } in &OCTAVES[octaves] {
            let (x, y) = (f64::from(east) - self.air.drift[0] * pace, f64::from(north) - self.air.drift[1] * pace);
            sum += weight * self.noise.surface(x * cos + y * sin, y * cos - x * sin);
        }
        sum
    }

    /// The density without its small features. There is cloud where the whole density is positive.
    #[inline]
    pub(crate) fn broad(&self, place: Place) -> f32 {
        self.air.moisture + self.sum(BANKS, place)
    }

    /// What some of the small features add to the density.
    #[inline(always)]
    pub(crate) fn detail(&self, octaves: Range<usize>, place: Place) -> f32 {
        self.air.lumpiness * self.sum(octaves, place)
    }

    /// Whether `octaves` could lift `density` into cloud. If not, they need not be computed.
    #[inline]
    pub(crate) fn may_form(&self, density: f32, octaves: Range<usize>) -> bool {
        density + self.air.lumpiness * OCTAVES[octaves].iter().map(|octave| octave.weight).sum::<f32>() > 0.0
    }

    /// The share of the light on a cloud of this density that comes out below it, scattered.
    #[inline]
    pub(crate) fn translucence(&self, density: f32) -> f32 {
        let depth = density.clamp(0.0, 4.0) * self.air.thickness;
        0.62 / (1.0 + depth * (0.5 + 0.9 * depth))
    }
}
