//! What a network's output is a share of.

use folsom_core::plant::{Plant, Stated};
use folsom_core::solar::{ClearSkyModel, Site};
use folsom_core::time::{MINUTE, Time, ceil_to};
use folsom_core::{Record, Table, Target};

use crate::measurements::{Measurements, clear_sky, middle};
use crate::outputs::Outputs;

/// The seconds between the samples that a plant is learnt from, unless the measurements are further apart.
const PLANT_STEP: i64 = 10 * MINUTE;
/// The share of its size that is added to a plant's clear sky. With the sun behind the panels, clouds give several
/// times the clear sky's power, and the index would have no bound.
const FLOOR: f64 = 0.02;

/// As much of a PV plant as its clear-sky power needs. A network sees any shade for itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Panels {
    /// Degrees from the horizontal.
    pub tilt: f64,
    /// Degrees clockwise from north.
    pub azimuth: f64,
    /// The power at 1,000 W/m², in the measured unit.
    pub size: f64,
    /// The Linke turbidity of its clear days.
    pub linke: f64,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Baseline {
    /// The output is the measured value itself.
    One,
    /// This model's GHI.
    Sky(ClearSkyModel),
    Plant(Panels),
}

impl Baseline {
    /// In the measured unit, for the targets `minutes` after `times`. It is NaN where the sun is low.
    pub fn at(&self, site: Site, times: &[Time], minutes: u32) -> Vec<f64> {
        let model = if let Self::Sky(model) = self { model.clone() } else { ClearSkyModel::Clearness };
        let mut values = clear_sky(site, times, minutes, model);
        let in_daylight = values.iter_mut().zip(times).filter(|(value, _)| !value.is_nan());
        match self {
            Self::Sky(_) => {}
            Self::One => in_daylight.for_each(|(value, _)| *value = 1.0),
            Self::Plant(panels) => {
                let plant = panels.plant(site);
                let mut sky = plant.sky();
                in_daylight
                    .for_each(|(value, &time)| *value = sky.clear(middle(time, minutes), 0) + FLOOR * panels.size);
            }
        }
        values
    }
}

impl Panels {
    /// Learns them from the clear spells among the measurements at the times that `may_use` accepts. What is `stated`
    /// is kept. `None` without any power there.
    pub fn learn(measurements: &Measurements, stated: Stated, may_use: impl Fn(Time) -> bool) -> Option<Self> {
        let labels = measurements.labels;
        let (samples, _) = labels.between(Time::MIN, Time::MAX);
        let step = ceil_to(labels.step().max(1), PLANT_STEP);
        let ends: Vec<Time> = (ceil_to(*samples.first()?, step)..=*samples.last()?).step_by(step as usize).collect();
        let sample = |&end: &Time| if may_use(end) { labels.at(end - step / 2, 0) } else { f64::NAN };
        let power: Vec<f64> = ends.iter().map(sample).collect();
        power.iter().any(|&value| value > 0.0).then_some(())?;
        let mut table = Table::new(ends);
        table.push(Target::POWER.name, power.clone());
        let record = Record::new(&table, step, measurements.site, ClearSkyModel::Clearness, false).ok()?;
        let Plant { tilt, azimuth, size, linke, .. } = Plant::learn(&record, &power, record.end(), stated);
        Some(Self { tilt, azimuth, size, linke })
    }

    fn plant(&self, site: Site) -> Plant {
        let mut plant = Plant::as_stated(site, Stated::new(None, Some(self.tilt), Some(self.azimuth)));
        plant.size = self.size;
        plant.linke = self.linke;
        plant
    }

    /// A network's shares of their clear-sky power, as power.
    pub(crate) fn powers(&self, shares: &Outputs, horizons: &[u32], site: Site) -> Outputs {
        let mut powers = shares.clone();
        for (output, &minutes) in horizons.iter().enumerate() {
            let numbers = powers.numbers.iter_mut().skip(output).step_by(horizons.len());
            let clear = Baseline::Plant(*self).at(site, &shares.times, minutes);
            numbers.zip(clear).for_each(|(number, clear)| *number *= clear as f32);
        }
        powers
    }

    /// As a model's metadata holds them.
    pub(crate) fn text(&self) -> String {
        format!("{},{},{},{}", self.tilt, self.azimuth, self.size, self.linke)
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
        let [tilt, azimuth, size, linke] = numbers.try_into().ok()?;
        Some(Self { tilt, azimuth, size, linke }).filter(|panels| panels.plant(Site::FOLSOM).is_sound())
    }
}
