//! Which times were clear, by Reno and Hansen's detector.

use folsom_checks::detect_clear;
use folsom_core::solar::{ClearSky, ClearSkyModel};
use folsom_core::time::{DAY, HOUR, MINUTE, Time, ceil_to};
use folsom_sky::solar_midnight;

use crate::measurements::Measurements;

/// Another column is scaled so that this quantile of its ratio to a high sun's clear sky is 1.
const CLEAR_QUANTILE: f64 = 0.75;
/// W/m².
const HIGH_SUN: f64 = 300.0;

/// The detector's verdicts on a regular grid over the days that have images.
pub struct ClearTimes {
    step: i64,
    clear: Vec<Time>,
}

impl ClearTimes {
    /// `days` are sorted local solar dates. Without GHI, the label column stands in, scaled to W/m².
    pub fn detect(measurements: &Measurements, days: &[Time]) -> Self {
        let series = measurements.ghi.unwrap_or(measurements.labels);
        let step = ((series.step() + MINUTE / 2) / MINUTE * MINUTE).clamp(MINUTE, HOUR);
        let mut sky = ClearSky::new(measurements.site, ClearSkyModel::Solis);
        let (mut times, mut measured, mut modelled) = (Vec::new(), Vec::new(), Vec::new());
        for &day in days {
            let start = ceil_to(solar_midnight(day, measurements.site.longitude), step);
            for time in (start..start + DAY).step_by(step as usize) {
                times.push(time);
                // The gap at each midnight keeps a window from joining two days that are not neighbours.
                measured.push(if time == start { f64::NAN } else { series.at(time, 0) });
                modelled.push(sky.at(if step > MINUTE { time - step / 2 } else { time }).ghi);
            }
        }
        if measurements.ghi.is_none() {
            let scale = clear_ratio(&measured, &modelled);
            measured.iter_mut().for_each(|value| *value /= scale);
        }
        let verdicts = times.into_iter().zip(detect_clear(&measured, &modelled, step));
        Self { step, clear: verdicts.filter_map(|(time, is_clear)| is_clear.then_some(time)).collect() }
    }

    /// Whether the sample nearest to `time` was clear.
    pub fn contains(&self, time: Time) -> bool {
        self.clear.binary_search(&ceil_to(time - self.step / 2, self.step)).is_ok()
    }
}

fn clear_ratio(measured: &[f64], modelled: &[f64]) -> f64 {
    let pairs = measured.iter().zip(modelled).filter(|(value, clear)| value.is_finite() && **clear > HIGH_SUN);
    let mut ratios: Vec<f64> = pairs.map(|(value, clear)| value / clear).collect();
    ratios.sort_by(f64::total_cmp);
    ratios.get((ratios.len() as f64 * CLEAR_QUANTILE) as usize).copied().unwrap_or(f64::NAN)
}
