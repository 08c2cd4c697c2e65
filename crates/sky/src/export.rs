//! The table that goes with exported CNN inputs: each image's label, sun and clear sky.

use folsom_core::csv::CsvWriter;
use folsom_core::solar::{ClearSky, ClearSkyModel, Ephemeris, Linke, Site, Sun};
use folsom_core::time::{MINUTE, Time, format_date};

use crate::labels::{LOWEST_SUN, Labels, solar_date};

/// SolarNet's horizons, in minutes. Each is the end of a ten-minute mean.
const HORIZONS: [i64; 6] = [10, 20, 30, 40, 50, 60];
const BLOCK: i64 = 10 * MINUTE;

/// Why an image is not exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unlabelled {
    LowSun,
    NoMeasurement,
}

/// Builds `labels.csv`, a row for each image.
pub struct LabelTable<'a> {
    labels: Labels<'a>,
    shift: i64,
    longitude: f64,
    sun: Ephemeris,
    solis: ClearSky,
    ineichen: ClearSky,
    extraterrestrial: ClearSky,
    /// The rows not taken yet.
    pub csv: CsvWriter,
}

impl<'a> LabelTable<'a> {
    /// `shift` is the seconds added to the measurements' times for the training label. Without any measurement,
    /// every daylight image gets a row with NaN labels.
    pub fn new(labels: Labels<'a>, shift: i64, site: Site, linke: Linke) -> Self {
        let mut csv = CsvWriter::default();
        for name in "timestamp day name zenith azimuth label training_label solis ineichen extraterrestrial".split(' ')
        {
            csv.text(name);
        }
        csv.header(HORIZONS.iter().flat_map(|h| [format!("label_{h}min"), format!("ineichen_{h}min")]));
        Self {
            labels,
            shift,
            longitude: site.longitude,
            sun: Ephemeris::new(site),
            solis: ClearSky::new(site, ClearSkyModel::Solis),
            ineichen: ClearSky::new(site, ClearSkyModel::Ineichen(linke)),
            extraterrestrial: ClearSky::new(site, ClearSkyModel::Clearness),
            csv,
        }
    }

    /// Adds the row of an image captured at `time`, and returns where the sun stood.
    pub fn add(&mut self, time: Time, name: &str) -> Result<Sun, Unlabelled> {
        let (sun, label) = (self.sun.sun(time), self.labels.at(time, 0));
        if sun.elevation < LOWEST_SUN {
            return Err(Unlabelled::LowSun);
        } else if !label.is_finite() && !self.labels.is_empty() {
            return Err(Unlabelled::NoMeasurement);
        }
        self.csv.time(time).text(&format_date(solar_date(time, self.longitude))).text(name);
        let clear = [&mut self.solis, &mut self.ineichen, &mut self.extraterrestrial].map(|model| model.at(time).ghi);
        for value in
            [90.0 - sun.elevation, sun.azimuth, label, self.labels.at(time, self.shift)].into_iter().chain(clear)
        {
            self.csv.number(value, 4);
        }
        for end in HORIZONS.map(|minutes| time + minutes * MINUTE) {
            let (times, values) = self.labels.covering(end - BLOCK, end).unwrap_or_default();
            let clear: f64 = times.iter().map(|&time| self.ineichen.at(time).ghi).sum();
            for sum in [values.iter().sum(), clear] {
                self.csv.number(sum / times.len() as f64, 4);
            }
        }
        self.csv.end_row();
        Ok(sun)
    }
}
