//! The simulator's camera as ordinary files, so that it takes the same path as a real one.
//!
//! Each file holds only the sample's settings and a time. Its frame is rendered by the worker that would decode it.

use std::cell::RefCell;
use std::io::{self, Cursor};

use folsom_core::solar::{Ephemeris, MIN_ELEVATION, Site};
use folsom_core::time::{DAY, MINUTE, Time, format_time, from_ymd};
use folsom_sim::{PERIOD, Sample, Weather};

use crate::archive::Packing;
use crate::decode::Picture;
use crate::files::{FileInfo, Files, ReadSeek};
use crate::labels::solar_midnight;
use crate::skip::{Cause, Fault};

/// The side of the frames that are measured, in pixels. Frames to look at are rendered finer.
pub(crate) const SIDE: u32 = 128;
const STEP: i64 = 3 * MINUTE;
/// How far the names run ahead by the end of the sample, as Folsom's do.
const FINAL_DRIFT: i64 = 12 * MINUTE;
const SHOT_BYTES: usize = 32;

/// A frame every three minutes of daylight, on the 15th of each month of the sample.
pub struct SampleFiles {
    sample: Sample,
    list: Vec<FileInfo>,
}

impl SampleFiles {
    pub fn new(sample: Sample) -> Self {
        let mut sun = Ephemeris::new(Site::FOLSOM);
        let days = (2014..=2016).flat_map(|year| (1..=12).filter_map(move |month| from_ymd(year, month, 15)));
        let starts = days.map(|day| solar_midnight(day, Site::FOLSOM.longitude) / STEP * STEP);
        let times = starts.flat_map(|start| (start..start + DAY).step_by(STEP as usize));
        Self { sample, list: times.filter(|&time| sun.elevation(time) >= MIN_ELEVATION).map(file_at).collect() }
    }
}

fn file_at(time: Time) -> FileInfo {
    let drift = FINAL_DRIFT * (time - PERIOD.start) / (PERIOD.end - PERIOD.start);
    let stamp = format_time(time + drift).replace(['-', ':'], "").replace(' ', "_");
    FileInfo { name: format!("simulated_{stamp}.png"), size: SHOT_BYTES as u64, modified: Some(time) }
}

impl Files for SampleFiles {
    fn list(&self) -> &[FileInfo] {
        &self.list
    }

    fn open(&self, index: usize) -> io::Result<Box<dyn ReadSeek>> {
        let time = self.list.get(index).and_then(|file| file.modified).ok_or(io::ErrorKind::NotFound)?;
        let Sample { seed, cloudiness, wind } = self.sample;
        let words = [seed, cloudiness.to_bits(), wind.to_bits(), time as u64];
        Ok(Box::new(Cursor::new(words.map(u64::to_le_bytes).concat())))
    }

    fn packing(&self) -> Packing {
        Packing::Simulated
    }
}

thread_local! {
    /// Setting the weather up takes longer than a frame.
    static WEATHER: RefCell<Option<(Sample, Weather)>> = const { RefCell::new(None) };
}

/// The frame that one of the [`SampleFiles`] stands for, `side` pixels wide.
pub(crate) fn render(shot: &[u8], side: u32) -> Result<Picture, Fault> {
    let not_a_shot = || Cause::Corrupt.because("is not one of the sample's frames");
    let words: [[u8; 8]; 4] = shot.as_chunks().0.try_into().map_err(|_| not_a_shot())?;
    let [seed, cloudiness, wind, time] = words.map(u64::from_le_bytes);
    let sample = Sample { seed, cloudiness: f64::from_bits(cloudiness), wind: f64::from_bits(wind) };
    WEATHER.with_borrow_mut(|cached| {
        cached.take_if(|(known, _)| *known != sample);
        let (_, weather) = cached.get_or_insert_with(|| (sample, Weather::new(sample)));
        Picture::new(side, side, weather.frame(time as Time, side)).ok_or_else(not_a_shot)
    })
}
