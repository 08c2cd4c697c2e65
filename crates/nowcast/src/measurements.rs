//! What each image should have told: the measured value at its time, or a later ten-minute mean.

use folsom_core::Table;
use folsom_core::solar::{ClearSky, ClearSkyModel, Ephemeris, Site};
use folsom_core::time::{DAY, MINUTE, Time};
use folsom_sky::{LOWEST_SUN, Labels, Rig};

/// The span of the mean that a forecast is of, in minutes.
const BLOCK: i64 = 10;

/// The measured column that labels the images.
#[derive(Clone, Copy, Debug)]
pub struct Measurements<'a> {
    pub column: &'a str,
    pub labels: Labels<'a>,
    /// Measured GHI, if there is any. Clear times are told from it.
    pub ghi: Option<Labels<'a>>,
    pub site: Site,
    /// Seconds added to the measurements' times for the nowcast's training labels.
    pub shift: i64,
    /// The images come from the simulator.
    pub simulated: bool,
}

/// One horizon's targets, a value for each image. Where the sun is under [`LOWEST_SUN`], at the image's time or at
/// the target's, all are NaN.
#[derive(Clone, Debug, Default)]
pub struct TargetBlocks {
    /// In the column's unit.
    pub observed: Vec<f64>,
    /// The same, with the camera's label shift.
    pub training: Vec<f64>,
    /// Clear-sky GHI by Simplified Solis, W/m².
    pub clear: Vec<f64>,
    /// Smart persistence: the last ten minutes' index, carried forward. Empty for the nowcast.
    pub persistence: Vec<f64>,
    /// The unit vector to the sun at the target's time, three numbers for each image; never NaN.
    pub sun: Vec<f32>,
}

impl<'a> Measurements<'a> {
    /// The first column of `table`, for the images of this camera.
    pub fn new(table: &'a Table, ghi: Option<Labels<'a>>, rig: &Rig) -> Self {
        let (column, labels) = (table.names.first().map_or("", |name| name), Labels::of(table));
        Self { column, labels, ghi, site: rig.site, shift: rig.optics.label_shift, simulated: rig.is_simulated() }
    }

    /// The targets `minutes` after the images taken at `times`.
    pub fn targets(&self, times: &[Time], minutes: u32) -> TargetBlocks {
        let mut sun = Ephemeris::new(self.site);
        let mut targets = TargetBlocks {
            clear: clear_sky(self.site, times, minutes, ClearSkyModel::Solis),
            ..TargetBlocks::default()
        };
        let mut solis = ClearSky::new(self.site, ClearSkyModel::Solis);
        for (&time, &clear) in times.iter().zip(&targets.clear) {
            let in_daylight = |value: f64| if clear.is_nan() { f64::NAN } else { value };
            if minutes == 0 {
                targets.observed.push(in_daylight(self.labels.at(time, 0)));
                targets.training.push(in_daylight(self.labels.at(time, self.shift)));
            } else {
                let mean = in_daylight(mean(self.block(time + i64::from(minutes) * MINUTE).1.iter().copied()));
                targets.observed.push(mean);
                targets.training.push(mean);
                let (past, values) = self.block(time);
                let past_clear: f64 = past.iter().map(|&time| solis.at(time).ghi).sum();
                targets.persistence.push(clear * values.iter().sum::<f64>() / past_clear);
            }
            targets.sun.extend(sun.direction(middle(time, minutes)).map(|part| part as f32));
        }
        targets
    }

    /// The samples of the ten minutes up to `end`; none unless they cover them.
    fn block(&self, end: Time) -> (&[Time], &[f64]) {
        self.labels.covering(end - BLOCK * MINUTE, end).unwrap_or_default()
    }
}

/// The rows of `table` within a day of the rising `times` of images, which are all that a study reads.
pub fn rows_near(table: &Table, times: &[Time]) -> Table {
    let runs = times.chunk_by(|a, b| b - a <= 2 * DAY);
    let rows: Vec<usize> = runs.flat_map(|run| table.rows_between(run[0] - DAY, run[run.len() - 1] + DAY)).collect();
    let mut near = Table::new(rows.iter().map(|&row| table.times[row]).collect::<Vec<_>>());
    for (name, values) in table.iter() {
        near.push(name, rows.iter().map(|&row| values[row]).collect::<Vec<_>>());
    }
    near
}

/// A model's GHI in W/m² for the targets `minutes` after `times`; NaN where the sun is low.
pub(crate) fn clear_sky(site: Site, times: &[Time], minutes: u32, model: ClearSkyModel) -> Vec<f64> {
    let (mut sun, mut sky) = (Ephemeris::new(site), ClearSky::new(site, model));
    let of_image = |&time: &Time| {
        if sun.elevation(time).min(sun.elevation(middle(time, minutes))) < LOWEST_SUN {
            return f64::NAN;
        }
        let end = time + i64::from(minutes) * MINUTE;
        mean((0..if minutes == 0 { 1 } else { BLOCK }).map(|back| sky.at(end - back * MINUTE).ghi))
    };
    times.iter().map(of_image).collect()
}

/// The middle of what is forecast `minutes` after `time`.
pub(crate) fn middle(time: Time, minutes: u32) -> Time {
    if minutes == 0 { time } else { time + (i64::from(minutes) - BLOCK / 2) * MINUTE }
}

/// NaN for no values.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
