//! Reads an album's images again in the order of their times, since archives hold them in any order.

use std::collections::VecDeque;
use std::sync::Arc;

use folsom_core::csv::CsvWriter;
use folsom_core::derived::{self, DECIMALS};
use folsom_core::time::Time;
use folsom_core::{Kind, LoadedFile, Origin, SIMULATED_PREFIX, SKY_COLUMNS};
use folsom_sky::{Album, Features, Fetcher, FileInfo, Locator, Measured, Recipe, Rig, features_name};

use crate::motion::SHORTEST_GAP;
use crate::{SIDE, Tracker};

/// The images of one step. An archive is read in the order stored within each, so fewer would be slower.
const STEP: usize = 256;

/// The measuring of one album's clouds, a step at a time.
pub struct Measuring {
    rig: Rig,
    tracker: Tracker,
    waiting: VecDeque<(Time, Locator)>,
    count: usize,
    /// Of the sample's frames, whose album has none: the 15 sky features.
    features: Vec<Features>,
    /// How many images could not be read again.
    failures: usize,
}

impl Measuring {
    pub fn new(album: &Album, rig: &Rig) -> Self {
        let mut waiting: Vec<(Time, Locator)> = album.in_order().map(|(time, frame)| (time, frame.locator)).collect();
        waiting.dedup_by(|next, kept| next.0 - kept.0 < SHORTEST_GAP);
        Self {
            rig: rig.clone(),
            tracker: Tracker::new(rig),
            count: waiting.len(),
            features: Vec::new(),
            waiting: waiting.into(),
            failures: 0,
        }
    }

    /// How many images have been measured, and how many are to be in all.
    pub fn progress(&self) -> (usize, usize) {
        (self.count - self.waiting.len(), self.count)
    }

    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Measures some more images. The `fetcher` must be for the files that the album was read from.
    pub async fn step(&mut self, fetcher: &mut Fetcher<'_>) {
        let (times, locators): (Vec<Time>, Vec<Locator>) = self.waiting.drain(..STEP.min(self.waiting.len())).unzip();
        let features = self.rig.is_simulated();
        let recipe = Recipe { geometry: Some(self.rig.geometry), features, input: Some(SIDE), preview: None };
        for (time, measured) in times.into_iter().zip(fetcher.measure(&locators, recipe).await) {
            match measured {
                Ok(Measured { input: Some(picture), features, .. }) => {
                    self.tracker.add(time, &picture);
                    self.features.extend(features);
                }
                _ => self.failures += 1,
            }
        }
    }

    /// How many images could not be read again, and so have no row.
    pub fn failures(&self) -> usize {
        self.failures
    }

    /// The rows so far as a table for the models, and as its CSV file. See [`table_name`].
    /// The sample's also has the sky features of the same frames.
    pub fn file(&self, name: &str) -> (LoadedFile, Vec<u8>) {
        let mut table = self.tracker.table();
        let has_features = self.features.len() == table.len();
        for (place, name) in SKY_COLUMNS.into_iter().enumerate().rev().filter(|_| has_features) {
            table.names.insert(0, name.into());
            table.columns.insert(0, Arc::new(self.features.iter().map(|row| row[place]).collect()));
        }
        let mut csv = CsvWriter::default();
        csv.text("timestamp").header(&table.names);
        for (row, &time) in table.times.iter().enumerate() {
            csv.time(time);
            table.columns.iter().for_each(|column| _ = csv.number(column[row], DECIMALS));
            csv.end_row();
        }
        let csv = csv.take();
        let origin = if self.rig.is_simulated() { Origin::DerivedFromSimulated } else { Origin::Derived };
        let mut file = derived::file(name, Kind::SkyFeatures, &table, &csv, origin);
        if !self.tracker.places_sun() {
            let lacking = if self.rig.site_is_assumed { "site (--lat, --lon)" } else { "lens (--camera)" };
            let warning = format!("Without the camera's {lacking}, the cover upwind of the sun cannot be measured.");
            Arc::make_mut(&mut file.data).warnings.push(warning);
        }
        (file, csv)
    }
}

/// The name of the table of these files' clouds, such as `Folsom_sky_images_2014_clouds.csv`.
pub fn table_name(files: &[FileInfo], is_simulated: bool) -> String {
    let prefix = if is_simulated { SIMULATED_PREFIX } else { "" };
    format!("{prefix}{}clouds.csv", features_name(files).trim_end_matches("features.csv"))
}
