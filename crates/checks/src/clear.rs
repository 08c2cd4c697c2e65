//! Clear-sky periods in a series of GHI, by Reno and Hansen (2016), doi:10.1016/j.renene.2015.12.031.

use folsom_core::Record;
use folsom_core::solar::{ClearSky, ClearSkyModel};
use folsom_core::time::MINUTE;

const MOST_RESCALINGS: usize = 20;

/// For each sample of the record, whether the sky was clear. It is judged against Simplified Solis whatever the
/// record's own clear sky, so that the split stays put when that setting changes.
pub fn clear_periods(record: &Record) -> Vec<bool> {
    let mut sky = ClearSky::new(record.site, ClearSkyModel::Solis);
    let clear = |(sample, &elevation): (usize, &f32)| match elevation {
        ..-2.0 => 0.0,
        _ => sky.at(record.sun_time(record.time(sample))).ghi,
    };
    detect_clear(&record.ghi, &record.elevation.iter().enumerate().map(clear).collect::<Vec<_>>(), record.step)
}

/// For each sample, whether it lies in a window where `measured` has the level and shape of `clear` (both W/m²,
/// `step` seconds apart). No window spans a NaN, and night is never clear. As in pvlib's `detect_clearsky`, the clear
/// sky is rescaled to the clear samples of the whole series until that settles.
pub fn detect_clear(measured: &[f64], clear: &[f64], step: i64) -> Vec<bool> {
    let limits = Limits::for_step(step);
    let window = |start: usize| start..start + limits.window;
    let starts = 0..(measured.len().min(clear.len()) + 1).saturating_sub(limits.window);
    let is_lit = |start: usize| clear[window(start)].iter().sum::<f64>() > 0.0;
    let smooth: Vec<usize> =
        starts.filter(|&start| is_lit(start) && limits.is_smooth(&measured[window(start)])).collect();

    let (mut flags, mut scale) = (vec![false; measured.len()], 1.0);
    for _ in 0..MOST_RESCALINGS {
        flags.fill(false);
        for &start in &smooth {
            if limits.matches(&measured[window(start)], &clear[window(start)], scale) {
                flags[window(start)].fill(true);
            }
        }
        let pairs = measured.iter().zip(clear).zip(&flags).filter(|(_, is_clear)| **is_clear);
        let (product, square) = pairs.fold((0.0, 0.0), |(p, s), ((m, c), _)| (p + m * c, s + c * c));
        let previous = std::mem::replace(&mut scale, product / square);
        if !scale.is_finite() || (scale * 1e4).round() == (previous * 1e4).round() {
            break;
        }
    }
    flags
}

/// How far a window may stray from the clear sky. Irradiance is in W/m², and time in minutes.
struct Limits {
    step: f64,
    /// Samples.
    window: usize,
    mean: f64,
    peak: f64,
    line_length: (f64, f64),
    /// The deviation of the slopes over the mean irradiance.
    roughness: f64,
    change: f64,
}

impl Limits {
    /// Reno and Hansen's for one-minute data. For longer steps, those of Jordan and Hansen (2023), table 1, which
    /// ends at 30 minutes.
    fn for_step(seconds: i64) -> Self {
        let step = seconds.max(1) as f64 / MINUTE as f64;
        if seconds <= MINUTE {
            let window = (10.0 / step) as usize;
            return Self {
                step,
                window,
                mean: 75.0,
                peak: 75.0,
                line_length: (-5.0, 10.0),
                roughness: 0.005,
                change: 8.0,
            };
        }
        const STEPS: [f64; 4] = [1.0, 5.0, 15.0, 30.0];
        let next = STEPS.partition_point(|&own| own < step).min(3);
        let share = ((step - STEPS[next - 1]) / (STEPS[next] - STEPS[next - 1])).min(1.0);
        let between = |values: [f64; 4]| values[next - 1] + share * (values[next] - values[next - 1]);
        Self {
            step,
            window: ((between([50.0, 60.0, 90.0, 120.0]) / step) as usize).max(3),
            mean: 75.0,
            peak: between([60.0, 65.0, 75.0, 90.0]),
            line_length: (-45.0, 80.0),
            roughness: between([0.005, 0.01, 0.032, 0.07]),
            change: between([50.0, 60.0, 75.0, 96.0]),
        }
    }

    /// The one test that needs no clear sky. False with a NaN.
    fn is_smooth(&self, measured: &[f64]) -> bool {
        let slopes = measured.len() as f64 - 1.0;
        let mean_change = changes(measured).sum::<f64>() / slopes;
        let variance = changes(measured).map(|change| (change - mean_change).powi(2)).sum::<f64>() / (slopes - 1.0);
        variance.sqrt() / self.step / mean(measured) < self.roughness
    }

    fn matches(&self, measured: &[f64], clear: &[f64], scale: f64) -> bool {
        let peak = |values: &[f64]| values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let length = |values: &[f64], scale: f64| {
            changes(values).map(|change| ((scale * change).powi(2) + self.step.powi(2)).sqrt()).sum::<f64>()
        };
        (mean(measured) - scale * mean(clear)).abs() < self.mean
            && (peak(measured) - scale * peak(clear)).abs() < self.peak
            && changes(measured).zip(changes(clear)).all(|(own, ideal)| (own - scale * ideal).abs() < self.change)
            && (self.line_length.0..self.line_length.1).contains(&(length(measured, 1.0) - length(clear, scale)))
    }
}

fn changes(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(2).map(|pair| pair[1] - pair[0])
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
