//! The mask and the motion of one image, in pixels of its whole frame.

use folsom_core::solar::Ephemeris;
use folsom_core::time::Time;
use folsom_sky::{Picture, Rig};
use serde::{Deserialize, Serialize};

use crate::fisheye::{Fisheye, to_cells};
use crate::grid::{length, times};
use crate::motion::{LONGEST_GAP, Motion, SHORTEST_GAP, Snapshot};
use crate::scene::Scene;
use crate::{SIDE, cover};

/// The cells between arrows.
const SPACING: usize = 5;
/// An arrow needs this much support about it, of at most 1.
const LEAST_SUPPORT: f32 = 0.05;
/// The cells that most arrows stay within, so that they do not cross.
const LONGEST_ARROW: f32 = 4.5;
/// The seconds of motion that an arrow may show.
const ARROW_TIMES: [u32; 6] = [300, 120, 60, 30, 15, 5];

/// The mask's colours.
const CLEAR: [u8; 3] = [38, 84, 148];
const CLOUD: [u8; 3] = [240, 240, 240];
const GLARE: [u8; 3] = [150, 140, 110];

/// From where a cloud is to where it is heading.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Arrow {
    pub from: [f64; 2],
    pub to: [f64; 2],
}

pub struct Overlay {
    rig: Rig,
    fisheye: Fisheye,
    snapshot: Snapshot,
    motion: Option<Motion>,
}

impl Overlay {
    /// Of the rising `times` of earlier images, the place of the one to compare the image at `time` with.
    pub fn partner(times: &[Time], time: Time) -> Option<usize> {
        times
            .iter()
            .rposition(|earlier| time - earlier >= SHORTEST_GAP)
            .filter(|&place| time - times[place] <= LONGEST_GAP)
    }

    /// Each image comes with its time, as a [CNN input](folsom_sky::cnn_input) of [`SIDE`] pixels. `None` for any
    /// other size.
    pub fn new(rig: &Rig, image: (Time, &Picture), before: Option<(Time, &Picture)>) -> Option<Self> {
        let fisheye = Fisheye::new(rig);
        let mut ephemeris = Ephemeris::new(rig.site);
        let mut snapshot_of = |(time, picture): (Time, &Picture)| {
            let scene = Scene::new(picture, &fisheye, fisheye.sun(&mut ephemeris, time))?;
            Some(Snapshot::new(time, scene, &fisheye))
        };
        let snapshot = snapshot_of(image)?;
        let motion = before.and_then(snapshot_of).and_then(|before| Motion::between(&before, &snapshot, &fisheye));
        Some(Self { rig: rig.clone(), fisheye, snapshot, motion })
    }

    /// The share of the sky that is cloud, from 0 to 1.
    pub fn cover(&self) -> f32 {
        cover::of_sky(&self.snapshot.scene, &self.fisheye)
    }

    /// The pixels a minute by which the content of a pixel has been moving; `None` without an earlier image.
    pub fn velocity(&self, pixel: [f64; 2]) -> Option<[f64; 2]> {
        let Motion { flow, minutes, .. } = self.motion.as_ref()?;
        let point = to_cells(&self.rig, pixel);
        Some(flow.0.each_ref().map(|part| f64::from(part.at(point) / minutes) * self.fisheye.pixels_a_cell()))
    }

    /// Arrows on the clouds that can be followed, and the seconds of motion that each shows; `None` without an earlier
    /// image.
    pub fn arrows(&self) -> Option<(Vec<Arrow>, u32)> {
        let motion = self.motion.as_ref()?;
        let support = motion.support.blurred(1);
        let is_drawn = |cell: usize| {
            [cell % SIDE as usize, cell / SIDE as usize].iter().all(|part| part % SPACING == SPACING / 2)
                && support.cells[cell] >= LEAST_SUPPORT
        };
        let drawn = || self.fisheye.sky.iter().filter(|sky| is_drawn(sky.cell));
        let way = |cell: usize, seconds: u32| times(motion.flow.of_cell(cell), seconds as f32 / 60.0 / motion.minutes);
        let fits = |&seconds: &u32| {
            4 * drawn().filter(|sky| length(way(sky.cell, seconds)) > LONGEST_ARROW).count() <= drawn().count()
        };
        let seconds = ARROW_TIMES.into_iter().find(fits).unwrap_or(ARROW_TIMES[ARROW_TIMES.len() - 1]);
        let arrows = drawn().map(|sky| {
            let [x, y] = way(sky.cell, seconds);
            Arrow {
                from: self.fisheye.to_pixels(sky.point),
                to: self.fisheye.to_pixels([sky.point[0] + x, sky.point[1] + y]),
            }
        });
        Some((arrows.collect(), seconds))
    }

    /// The mask over a whole frame of this width and height: blue where it is clear, white for cloud, khaki in the
    /// sun's glare, and black outside the sky.
    pub fn mask(&self, [width, height]: [u32; 2]) -> Option<Picture> {
        let scene = &self.snapshot.scene;
        let mut in_sky = crate::grid::Grid::zeros(SIDE as usize);
        self.fisheye.sky.iter().for_each(|sky| in_sky.cells[sky.cell] = 1.0);
        let scale = f64::from(self.rig.geometry.size[0]) / f64::from(width);
        let colour = |x: u32, y: u32| {
            let point = to_cells(&self.rig, [x, y].map(|part| (f64::from(part) + 0.5) * scale));
            let sky = in_sky.at(point);
            match () {
                _ if sky < 0.5 || point.iter().any(|part| !(0.0..SIDE as f32).contains(part)) => [0; 3],
                _ if scene.weights.at(point) < 0.5 * sky => GLARE,
                _ if scene.cloud.at(point) >= 0.5 * sky => CLOUD,
                _ => CLEAR,
            }
        };
        Picture::new(width, height, (0..height).flat_map(|y| (0..width).flat_map(move |x| colour(x, y))).collect())
    }
}
