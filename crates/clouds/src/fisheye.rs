//! Between the cells of an image and the places on a flat layer of clouds.
//!
//! A place is measured from the zenith in the layer's own heights, along the image's axes. One wind moves all places
//! alike, though a fisheye shows clouds fast overhead and slow near the horizon.

use folsom_core::solar::{Ephemeris, Sun};
use folsom_core::time::Time;
use folsom_sky::{Circle, Rig};

use crate::SIDE;
use crate::grid::{Vector, length, minus, times};

/// Degrees from the zenith. Beyond it are trees, buildings and a haze as pale as cloud.
const WIDEST: usize = 78;

/// A cell that shows the sky.
pub(crate) struct SkyCell {
    pub cell: usize,
    pub point: Vector,
    pub place: Vector,
}

pub(crate) struct Fisheye {
    rig: Rig,
    zenith: Vector,
    /// For each whole degree from the zenith up to the horizon: the distance in cells, and in heights.
    distances: Vec<[f32; 2]>,
    pub sky: Vec<SkyCell>,
}

impl Fisheye {
    /// An unknown lens is taken to be equidistant, with the horizon on the edge of its circle.
    pub fn new(rig: &Rig) -> Self {
        let seen = |degrees: usize| {
            let elevation = 90.0 - degrees as f64;
            rig.sun_pixel(Sun { elevation, apparent_elevation: elevation, azimuth: 0.0 })
                .map(|pixel| to_cells(rig, pixel))
        };
        let zenith = seen(0).unwrap_or([(SIDE - 1) as f32 / 2.0; 2]);
        let distance = |degrees: usize| {
            let assumed = degrees as f32 / 90.0 * SIDE as f32 / 2.0;
            let cells = seen(degrees).map_or(assumed, |point| length(minus(point, zenith)));
            [cells, libm::tanf((degrees as f32).to_radians())]
        };
        let mut fisheye =
            Self { rig: rig.clone(), zenith, distances: (0..90).map(distance).collect(), sky: Vec::new() };
        let Circle { x, y, radius } = rig.geometry.sky;
        let centre = to_cells(rig, [x, y]);
        // The cells on the circle's edge are partly black.
        let radius = (radius / fisheye.pixels_a_cell()) as f32 - 1.0;
        let side = SIDE as usize;
        for cell in 0..side * side {
            let point = [(cell % side) as f32, (cell / side) as f32];
            if length(minus(point, centre)) <= radius && length(minus(point, zenith)) <= fisheye.distances[WIDEST][0] {
                fisheye.sky.push(SkyCell { cell, point, place: fisheye.place(point) });
            }
        }
        fisheye
    }

    /// Whether the lens and the site are known.
    pub fn places_sun(&self) -> bool {
        self.rig.optics.lens.is_some() && !self.rig.site_is_assumed
    }

    /// The sun's point at a time, if it [can be placed](Self::places_sun). A sun that has set stays on the horizon.
    pub fn sun(&self, ephemeris: &mut Ephemeris, time: Time) -> Option<Vector> {
        let sun = ephemeris.sun(time);
        let pixel = self.rig.sun_pixel(Sun { elevation: sun.elevation.max(0.0), ..sun });
        pixel.filter(|_| self.places_sun()).map(|pixel| to_cells(&self.rig, pixel))
    }

    pub fn place(&self, point: Vector) -> Vector {
        self.rescaled(minus(point, self.zenith), 0, 1)
    }

    pub fn point(&self, place: Vector) -> Vector {
        let [x, y] = self.rescaled(place, 1, 0);
        [self.zenith[0] + x, self.zenith[1] + y]
    }

    /// The nearest place that the camera sees.
    pub fn in_view(&self, place: Vector) -> Vector {
        times(place, (self.distances[WIDEST][1] / length(place)).min(1.0))
    }

    /// The cells of one degree, on average.
    pub fn cells_a_degree(&self) -> f32 {
        self.distances[WIDEST][0] / WIDEST as f32
    }

    pub fn pixels_a_cell(&self) -> f64 {
        2.0 * self.rig.geometry.lens.radius / f64::from(SIDE)
    }

    /// A point in pixels of the whole frame.
    pub fn to_pixels(&self, [x, y]: Vector) -> [f64; 2] {
        let lens = self.rig.geometry.lens;
        [(x, lens.x), (y, lens.y)]
            .map(|(cells, centre)| centre - lens.radius + f64::from(cells + 0.5) * self.pixels_a_cell())
    }

    /// Changes an offset from the zenith from one measure of [`Self::distances`] to the other.
    fn rescaled(&self, offset: Vector, from: usize, to: usize) -> Vector {
        let distance = length(offset).max(f32::EPSILON);
        let next = self.distances.partition_point(|own| own[from] < distance).clamp(1, self.distances.len() - 1);
        let [near, far] = [self.distances[next - 1], self.distances[next]];
        let share = ((distance - near[from]) / (far[from] - near[from])).min(1.0);
        times(offset, (near[to] + share * (far[to] - near[to])) / distance)
    }
}

/// From pixels of the whole frame.
pub(crate) fn to_cells(rig: &Rig, [x, y]: [f64; 2]) -> Vector {
    let lens = rig.geometry.lens;
    [x - lens.x, y - lens.y].map(|offset| ((0.5 + offset / (2.0 * lens.radius)) * f64::from(SIDE) - 0.5) as f32)
}
