//! Everything that was read, in the order of its capture times.

use folsom_core::SKY_COLUMNS;
use folsom_core::Table;
use folsom_core::csv::CsvWriter;
use folsom_core::derived::DECIMALS;
use folsom_core::time::Time;
use serde::{Deserialize, Serialize};

use crate::clock::{Clock, Zone};
use crate::files::base_name;
use crate::rig::Rig;
use crate::scan::Frame;
use crate::skip::Skips;
use crate::timeline::{Moment, Timeline};

/// What to say of an album whose timeline is empty although its files hold images.
pub const NO_IMAGE_IN_DATES: &str = "No image has a capture time within the dates chosen.";

#[derive(Clone, Debug, Default)]
pub struct Album {
    /// In the order read.
    pub frames: Vec<Frame>,
    /// What could not be read.
    pub skips: Skips,
    /// The frames as they were when last [arranged](Self::arrange).
    pub timeline: Timeline,
}

impl Album {
    /// Adds what was read of the part whose [first file](crate::Part::first) is `first`.
    pub fn add(&mut self, first: u32, frames: impl IntoIterator<Item = Frame>, skips: &Skips) {
        self.frames.extend(frames.into_iter().map(|mut frame| {
            frame.locator.file += first;
            frame
        }));
        self.skips.merge(skips);
    }

    /// Puts the frames in order by a clock. `zone` is that of the times in their names.
    pub fn arrange(&mut self, clock: Clock, zone: &Zone) {
        self.timeline = Timeline::new(&self.frames, clock, zone);
    }

    /// Each frame of the timeline with its capture time.
    pub fn in_order(&self) -> impl Iterator<Item = (Time, &Frame)> {
        self.timeline.moments.iter().map(|moment| (moment.time, &self.frames[moment.frame]))
    }

    /// The name of the frame at this index of the timeline: without its folders, unless only they tell it from another
    /// of the same second.
    pub fn name_at(&self, index: usize) -> Option<&str> {
        let moments = &self.timeline.moments;
        let own = moments.get(index)?;
        let name = |moment: &Moment| Some(self.frames.get(moment.frame)?.name.as_str());
        let first = moments.partition_point(|other| other.time < own.time);
        let mut others =
            moments[first..].iter().take_while(|other| other.time == own.time).filter(|&other| other != own);
        let short = name(own).map(base_name);
        if others.any(|other| name(other).map(base_name) == short) { name(own) } else { short }
    }

    /// What could not be read or has no place in the timeline.
    pub fn left_out(&self) -> Skips {
        let mut skips = self.skips.clone();
        skips.merge(&self.timeline.skips);
        skips
    }

    /// The features in the layout of `Folsom_sky_image_features.csv`.
    pub fn features_csv(&self) -> Vec<u8> {
        let mut csv = CsvWriter::default();
        csv.text("timestamp").header(SKY_COLUMNS);
        for (time, frame) in self.in_order() {
            csv.time(time);
            for &value in &frame.features {
                csv.number(value, DECIMALS);
            }
            csv.end_row();
        }
        csv.take()
    }

    /// The features by modification time and by name, of the frames that have a time by both clocks.
    pub fn features_by_clock(&self) -> [Table; 2] {
        [Clock::Mtime, Clock::Name].map(|clock| {
            let named = self.timeline.moments.iter().filter(|moment| moment.stamps.named.is_some());
            let mut rows: Vec<(Time, usize)> =
                named.filter_map(|moment| Some((moment.stamps.capture(clock)?, moment.frame))).collect();
            rows.sort_unstable();
            self.features_table(&rows)
        })
    }

    /// The features of some frames, each given as its time and its index.
    pub(crate) fn features_table(&self, rows: &[(Time, usize)]) -> Table {
        let mut table = Table::new(rows.iter().map(|row| row.0).collect::<Vec<_>>());
        for (index, name) in SKY_COLUMNS.into_iter().enumerate() {
            table.push(name, rows.iter().map(|row| self.frames[row.1].features[index]).collect::<Vec<_>>());
        }
        table
    }
}

/// What the page knows of an album.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FrameList {
    /// Indices into `times` mean something only together with this.
    pub id: u32,
    /// Capture times in UTC seconds, in order.
    pub times: Vec<Time>,
    /// Each frame's mean red-to-blue ratio; NaN where features were not computed.
    pub redness: Vec<f32>,
    pub rig: Rig,
    /// False while more frames are being read.
    pub settled: bool,
}

impl FrameList {
    pub fn new(id: u32, album: &Album, rig: Rig, settled: bool) -> Self {
        let ratio = SKY_COLUMNS.iter().position(|&name| name == "AVG(RB)").unwrap_or_default();
        let (times, redness) = album.in_order().map(|(time, frame)| (time, frame.features[ratio] as f32)).unzip();
        Self { id, times, redness, rig, settled }
    }
}
