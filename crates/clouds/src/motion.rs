//! How the clouds moved between two images: cell by cell, and as one wind.

use folsom_core::time::{MINUTE, Time};

use crate::fisheye::Fisheye;
use crate::flow::Flow;
use crate::grid::{Grid, Vector, length, minus, times};
use crate::scene::Scene;
use crate::shift::LayerMap;

/// Over more seconds than this, clouds change too much to be followed.
pub(crate) const LONGEST_GAP: i64 = 10 * MINUTE;
/// In fewer seconds, clouds move too little. Images that follow sooner are passed over.
pub(crate) const SHORTEST_GAP: i64 = 45;
/// Beyond this many heights from the zenith, which is 63 degrees, a cell spans too much of the layer to tell the wind.
const NEAR: f32 = 2.0;
/// Features wider than this many cells are changes of light, and are not followed.
const BROAD: usize = 8;
/// The squared change of redness that noise and compression can make.
const NOISE: f32 = 3e-4;

/// An image, ready to be compared with others.
pub(crate) struct Snapshot {
    pub time: Time,
    pub scene: Scene,
    detail: Grid,
    map: LayerMap,
}

impl Snapshot {
    pub fn new(time: Time, scene: Scene, fisheye: &Fisheye) -> Self {
        let broad = scene.redness.local_mean(&scene.weights, BROAD);
        let detail = scene.redness.combined(&broad, |own, broad| own - broad);
        Self { time, detail, map: LayerMap::new(&scene, fisheye), scene }
    }
}

pub(crate) struct Motion {
    pub flow: Flow,
    pub minutes: f32,
    /// The share of each cell's change that the flow explains. It is 0 in a clear or an even sky, and on what stands
    /// still, such as dirt on the lens.
    pub support: Grid,
}

impl Motion {
    /// `None` if the images are too near in time, or too far apart.
    pub fn between(before: &Snapshot, after: &Snapshot, fisheye: &Fisheye) -> Option<Self> {
        let seconds = Some(after.time - before.time).filter(|gap| (SHORTEST_GAP..=LONGEST_GAP).contains(gap))?;
        let minutes = seconds as f32 / MINUTE as f32;
        let shift = after.map.shift_since(&before.map, minutes);
        let side = after.detail.side;
        let mut guess = Flow([Grid::zeros(side), Grid::zeros(side)]);
        for sky in &fisheye.sky {
            let moved = minus(sky.point, fisheye.point(minus(sky.place, shift)));
            [guess.0[0].cells[sky.cell], guess.0[1].cells[sky.cell]] = moved;
        }
        let weights = guess.carry(&before.scene.weights).combined(&after.scene.weights, f32::min);
        let flow = Flow::between(&before.detail, &after.detail, &weights, &guess);

        let misfit =
            |then: &Grid| then.combined(&after.detail, |then, now| (now - then).powi(2)).local_mean(&weights, 2);
        let explained = |still: f32, moved: f32| (still - moved).max(0.0) / (still + NOISE);
        let explained = misfit(&before.detail).combined(&misfit(&flow.carry(&before.detail)), explained);
        let support = explained.combined(&weights, |explained, weight| explained * weight);
        Some(Self { flow, minutes, support })
    }

    /// The layer's velocity in heights a minute, and how many cells' worth of support it has.
    pub fn wind(&self, fisheye: &Fisheye) -> (Vector, f32) {
        let near = fisheye.sky.iter().filter(|sky| length(sky.place) <= NEAR && self.support.cells[sky.cell] > 0.0);
        let velocities = near.map(|sky| {
            let origin = fisheye.place(minus(sky.point, self.flow.of_cell(sky.cell)));
            (times(minus(sky.place, origin), self.minutes.recip()), self.support.cells[sky.cell])
        });
        weighted_median(velocities.collect())
    }
}

/// The median of each part of some vectors, and the sum of their weights. It is zero without any.
pub(crate) fn weighted_median(mut vectors: Vec<(Vector, f32)>) -> (Vector, f32) {
    let total: f32 = vectors.iter().map(|(_, weight)| weight).sum();
    let median = [0, 1].map(|axis| {
        vectors.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
        let mut below = 0.0;
        let middle = vectors.iter().find(|(_, weight)| {
            below += weight;
            below > total / 2.0
        });
        middle.map_or(0.0, |(vector, _)| vector[axis])
    });
    (median, total)
}
