//! Follows the clouds through images in the order of their times, and keeps a row for the models of each.

use std::collections::VecDeque;

use folsom_core::solar::Ephemeris;
use folsom_core::time::{MINUTE, Time};
use folsom_core::{Table, clouds};
use folsom_sky::{Picture, Rig};

use crate::cover;
use crate::fisheye::Fisheye;
use crate::grid::{Vector, length, times};
use crate::motion::{Motion, SHORTEST_GAP, Snapshot, weighted_median};
use crate::scene::Scene;

/// The wind is the median of those seen in so many seconds, since one pair of images can mislead.
const WIND_MEMORY: i64 = 30 * MINUTE;

pub struct Tracker {
    fisheye: Fisheye,
    ephemeris: Ephemeris,
    last: Option<Snapshot>,
    /// Each with its time and its support.
    winds: VecDeque<(Time, (Vector, f32))>,
    times: Vec<Time>,
    rows: Vec<Vec<f32>>,
}

impl Tracker {
    pub fn new(rig: &Rig) -> Self {
        Self {
            fisheye: Fisheye::new(rig),
            ephemeris: Ephemeris::new(rig.site),
            last: None,
            winds: VecDeque::new(),
            times: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Whether there is cover about the sun and upwind of it. That needs the lens and the site.
    pub fn places_sun(&self) -> bool {
        self.fisheye.places_sun()
    }

    /// Takes the next image, as a [CNN input](folsom_sky::cnn_input) of [`crate::SIDE`] pixels. One of another size, or
    /// under 45 seconds after the last, is passed over.
    pub fn add(&mut self, time: Time, picture: &Picture) {
        if self.last.as_ref().is_some_and(|last| time - last.time < SHORTEST_GAP) {
            return;
        }
        let sun = self.fisheye.sun(&mut self.ephemeris, time);
        let Some(scene) = Scene::new(picture, &self.fisheye, sun) else { return };
        let snapshot = Snapshot::new(time, scene, &self.fisheye);
        let motion = self.last.as_ref().and_then(|last| Motion::between(last, &snapshot, &self.fisheye));
        self.winds.retain(|(seen, _)| time - seen < WIND_MEMORY);
        self.winds.extend(motion.map(|motion| (time, motion.wind(&self.fisheye))));
        let row = self.row(&snapshot);
        self.times.push(time);
        self.rows.push(row);
        self.last = Some(snapshot);
    }

    /// The clouds' velocity in heights a minute, rightwards and downwards in the image. It is zero until they have been
    /// seen to move.
    pub fn wind(&self) -> [f32; 2] {
        weighted_median(self.winds.iter().map(|(_, wind)| *wind).collect()).0
    }

    /// The columns of [`folsom_core::clouds`], with a row for each image that was taken.
    pub fn table(&self) -> Table {
        let mut table = Table::new(self.times.clone());
        for (place, name) in clouds::columns().enumerate().take(self.rows.first().map_or(0, Vec::len)) {
            let value = |row: &Vec<f32>| row.get(place).map_or(f64::NAN, |&value| value.into());
            table.push(name, self.rows.iter().map(value).collect::<Vec<_>>());
        }
        table
    }

    fn row(&mut self, snapshot: &Snapshot) -> Vec<f32> {
        let wind = self.wind();
        let fisheye = &self.fisheye;
        let mut cover_in = |minutes: f32| {
            let sun = fisheye.sun(&mut self.ephemeris, snapshot.time + (minutes * MINUTE as f32) as i64)?;
            Some(cover::upwind(&snapshot.scene, fisheye, fisheye.place(sun), times(wind, minutes)))
        };
        let mut row = vec![cover::of_sky(&snapshot.scene, fisheye), length(wind)];
        row.extend(cover_in(0.0));
        let mut start = 0;
        for (_, end) in clouds::UPWIND {
            row.extend(cover_in((start + end) as f32 / 2.0));
            start = end;
        }
        row
    }
}
