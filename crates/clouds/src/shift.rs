//! The one shift of the whole cloud layer that matches two images best. Between images minutes apart, clouds move
//! much further than optical flow can follow unaided.

use crate::fisheye::Fisheye;
use crate::grid::{Grid, Vector};
use crate::scene::Scene;

/// The cells across the layer's map, and the size of one in heights: it reaches 68 degrees from the zenith.
const MAP_SIDE: usize = 40;
const MAP_CELL: f32 = 0.125;
/// Features wider than this many cells, such as glare and haze, are taken out of the map.
const BROAD: usize = 5;
/// Heights a minute: 15 m/s at 1,500 m.
const FASTEST: f32 = 0.6;

/// The texture of the clouds, as if seen from above.
pub(crate) struct LayerMap(Grid);

impl LayerMap {
    pub fn new(scene: &Scene, fisheye: &Fisheye) -> Self {
        let middle = (MAP_SIDE - 1) as f32 / 2.0;
        let mut weights = Grid::zeros(MAP_SIDE);
        let redness = Grid::from_points(MAP_SIDE, |cell, at| {
            let point = fisheye.point(at.map(|part| (part - middle) * MAP_CELL));
            weights.cells[cell] = scene.weights.at(point);
            scene.redness.at(point)
        });
        let detail = redness.combined(&redness.local_mean(&weights, BROAD), |own, broad| own - broad);
        Self(detail.combined(&weights, |detail, weight| detail * weight))
    }

    /// How far the layer has moved since `before`, so many minutes ago, in heights.
    pub fn shift_since(&self, before: &Self, minutes: f32) -> Vector {
        let reach = ((FASTEST * minutes / MAP_CELL).ceil() as isize).min(MAP_SIDE as isize / 2);
        let mut best = (0.0, [0, 0]);
        for down in -reach..=reach {
            for across in (-reach..=reach).filter(|across| across * across + down * down <= reach * reach) {
                let likeness = self.likeness(before, across, down);
                if likeness > best.0 {
                    best = (likeness, [across, down]);
                }
            }
        }
        best.1.map(|cells| cells as f32 * MAP_CELL)
    }

    /// The sum of the products of the two maps where they overlap.
    fn likeness(&self, before: &Self, across: isize, down: isize) -> f32 {
        const LANES: usize = 4;
        let start = |across: isize, down: isize| down.max(0) as usize * MAP_SIDE + across.max(0) as usize;
        let width = (MAP_SIDE - across.unsigned_abs()) / LANES * LANES;
        let rows = self.0.cells[start(across, down)..].chunks(MAP_SIDE);
        let earlier_rows = before.0.cells[start(-across, -down)..].chunks(MAP_SIDE);
        // Separate sums let the compiler use vector instructions.
        let mut sums = [0.0; LANES];
        for (row, earlier) in rows.zip(earlier_rows) {
            for (now, then) in row[..width].as_chunks::<LANES>().0.iter().zip(earlier.as_chunks::<LANES>().0) {
                (0..LANES).for_each(|lane| sums[lane] += now[lane] * then[lane]);
            }
        }
        sums.iter().sum()
    }
}
