//! What a reviewer should know about a plant, and about the columns that were chosen as inputs.

use folsom_checks::{Fix, Misfit};
use folsom_core::columns::{InputColumn, Timing, mean_clear, value_of_level};
use folsom_core::plant::{Fault, quantity_in};
use folsom_core::solar::{ClearSky, ClearSkyModel};
use folsom_core::split::CHAIN;
use folsom_core::time::{HOUR, MINUTE, Time};
use folsom_core::{Input, Range, Record, Series};
use folsom_outline::words::{counted, listed};
use folsom_verify::correlation;

use crate::{Backtest, Panel};

/// A plant's peak lies between these shares of its capacity, from a northern winter to a generous inverter.
const USUAL_PEAK: std::ops::RangeInclusive<f64> = 0.3..=1.1;
/// Faults in more than this share of the daylight are enough to move the scores.
const NOTABLE_FAULTS: f64 = 0.005;
/// No forecast from three hours ahead on tells how the clouds change from one hour to the next as well as this
/// correlation. At the PVOD plants the weather model reaches about 0.1, and the plants' own pyranometers about 0.8.
const TOO_GOOD: f64 = 0.6;
/// The same for a forecast from less far ahead.
const TOO_GOOD_NEARBY: f64 = 0.9;
/// Degrees under which an index is too noisy to judge by.
const LOW_SUN: f32 = 15.0;
const FEWEST_TO_JUDGE: usize = 50;
const MOST_TO_JUDGE: usize = 20_000;
/// Losing more than this share of the blocks to gaps in the weather forecast is worth a word.
const NOTABLE_LOSS: f64 = 0.05;

impl Backtest {
    /// The warning that a plant's outages and curtailment are among the data.
    pub(crate) fn faults_warning(&self) -> Option<Misfit> {
        let station = &self.station;
        let record = station.record().ok().filter(|_| !self.settings().drop_flagged && station.misfit().is_none())?;
        let faults = station.faults();
        let hours = |kind: Fault| {
            faults.iter().filter(|fault| **fault == Some(kind)).count() * record.step as usize / HOUR as usize
        };
        let daylight = record.elevation.iter().filter(|&&elevation| elevation > 0.0).count();
        let share = faults.iter().flatten().count() as f64 / daylight as f64;
        let message = format!(
            "The plant has {} of outage and {} of curtailment, {:.1}% of its daylight. Models learn from those and are \
             scored on them.",
            counted(hours(Fault::Outage), "hour"),
            counted(hours(Fault::Curtailment), "hour"),
            100.0 * share
        );
        let fix = Fix { label: "Leave them out".into(), settings: vec![("drop-flagged".into(), "on".into())] };
        (share > NOTABLE_FAULTS).then(|| Misfit { message, fixes: vec![fix] })
    }

    pub(crate) fn plant_warnings(&self) -> Vec<String> {
        let Some((scale, plant)) = self.station.power_scale().zip(self.station.plant()) else { return Vec::new() };
        let unit = &scale.target.unit;
        let mut warnings = Vec::new();
        if scale.unit.is_none() {
            warnings.push(
                "The power states no unit. Give its unit (--power-unit) or the plant's capacity (--capacity).".into(),
            );
        }
        if let Some(capacity) = scale.capacity.filter(|capacity| !USUAL_PEAK.contains(&(scale.peak / capacity))) {
            warnings.push(format!(
                "The power peaks at {}, which is {:.0}% of the stated capacity. Check the capacity, and the column's \
                 unit (--power-unit).",
                quantity_in(scale.peak, unit),
                100.0 * scale.peak / capacity,
            ));
        }
        if plant.clear_days == 0 && (plant.stated.tilt.is_none() || plant.stated.azimuth.is_none()) {
            warnings.push(format!(
                "The training data has too few clear days to learn the plant from, so it is taken to tilt {}° towards \
                 {}°. State its angles (--tilt, --azimuth), or add earlier data.",
                plant.tilt, plant.azimuth
            ));
        }
        let unused = self.station.dataset().beside_power().filter(|_| self.settings().input_columns.is_empty());
        warnings.extend(unused.map(|file| {
            format!(
                "{} has another step than the power, so it is used only if its columns are inputs (--inputs).",
                file.name
            )
        }));
        warnings
    }

    /// Warnings about the chosen columns in one range and target.
    pub(crate) fn input_warnings(&self, panel: Panel) -> Vec<String> {
        let range = self.plan.range(panel.range);
        let is_used = self.settings().exogenous && self.inputs(range).contains(&Input::Columns);
        let columns = self.station.input_columns().ok().filter(|_| is_used).unwrap_or_default();
        let Ok(measurements) = self.station.measurements() else { return Vec::new() };
        let Some(series) = measurements.series(self.plan.target(panel)) else { return Vec::new() };
        let names = |is_meant: &dyn Fn(&InputColumn) -> bool| {
            let names: Vec<&str> = columns.iter().filter(|own| is_meant(own)).map(|own| own.name.as_str()).collect();
            (!names.is_empty()).then(|| listed(&names))
        };
        let mut warnings = Vec::new();
        warnings.extend(names(&|own| !own.is_forecast() && self.settings().input_leads.is_empty()).map(|names| {
            format!(
                "Taken for measurements, which are known only afterwards: {names}. If they are forecasts, say how long \
                 ahead they were known (--inputs-lead)."
            )
        }));
        let reach = range.horizons.last().copied().unwrap_or(0);
        // The last hours of a next day are dark.
        let reach = if range.is_next_day() { reach.saturating_sub(4 * 60) } else { reach };
        warnings.extend(names(&|own| matches!(own.timing, Timing::Ahead(lead) if lead < reach)).map(|names| {
            format!(
                "The {} range looks further ahead than these were known, so its last horizons lack them: {names}.",
                range.name
            )
        }));
        warnings.extend(names(&|own| is_too_good(own, range, measurements.record, &series)).map(|names| {
            format!(
                "Too good to have been known ahead: {names}. It follows the {} from hour to hour as only a measurement \
                 does, so the scores may be far better than any real forecast's. Check --inputs and --inputs-lead.",
                series.target.label
            )
        }));
        warnings.extend(self.gaps_warning(panel));
        warnings
    }

    /// The next day's test blocks that are not scored for want of the weather forecast.
    fn gaps_warning(&self, panel: Panel) -> Option<String> {
        let range = Some(self.plan.range(panel.range)).filter(|range| range.is_next_day())?;
        let prepared = self.prepared(panel.range).ok()?;
        let name = &self.plan.target(panel).name;
        let period = range.tested_issues(self.plan.period);
        let (mut measured, mut lacking) = (0, 0);
        for &horizon in &range.horizons {
            let chain = prepared.target(&format!("{name}_{CHAIN}"), horizon)?;
            let (observed, elevation) = prepared.target(name, horizon).zip(prepared.target("elevation", horizon))?;
            let rows = prepared.features.rows_between(period.from, period.until);
            for row in rows.filter(|&row| elevation[row] >= 0.0 && !observed[row].is_nan()) {
                measured += 1;
                lacking += usize::from(chain[row].is_nan());
            }
        }
        let share = lacking as f64 / f64::from(measured);
        (share > NOTABLE_LOSS).then(|| {
            format!(
                "{:.0}% of the next-day test blocks had no weather forecast in time, and are left out for every model.",
                100.0 * share
            )
        })
    }
}

/// Whether a forecast, as known at the range's nearest horizon, has the same changes from hour to hour as the target.
fn is_too_good(column: &InputColumn, range: &Range, record: &Record, series: &Series) -> bool {
    let horizon = i64::from(range.horizons.first().copied().unwrap_or(0)) * MINUTE;
    let lead = match column.timing {
        Timing::Ahead(minutes) => i64::from(minutes) * MINUTE,
        Timing::Issued => horizon,
        _ => return false,
    };
    let samples = (column.step.max(HOUR) / record.step).max(1) as usize;
    let length = samples as i64 * record.step;
    let mut sky = ClearSky::new(record.site, ClearSkyModel::default());
    // The target's index, the input's level, and the input over the target's clear sky, which suits a tilted sensor.
    let indices = |last: usize| {
        let block = last + 1 - samples..last + 1;
        if record.elevation[block.start].min(record.elevation[last]) < LOW_SUN {
            return [f32::NAN; 3];
        }
        let end: Time = record.time(last);
        let clear: f32 = series.clear[block.clone()].iter().sum();
        let level = column.known_at(end - lead.min(horizon), end - length, end).level(end, length);
        let value = value_of_level(level, mean_clear(&mut sky, end, length));
        [series.measured[block].iter().sum::<f64>() as f32 / clear, level, value / clear]
    };
    let blocks: Vec<[f32; 3]> = (samples..record.len()).step_by(samples).take(MOST_TO_JUDGE).map(indices).collect();
    let changes = blocks.windows(2).map(|pair| [0, 1, 2].map(|part| pair[1][part] - pair[0][part]));
    let changes: Vec<[f32; 3]> = changes.filter(|changes| changes.iter().all(|change| change.is_finite())).collect();
    let of = |part: usize| changes.iter().map(|changes| changes[part]).collect::<Vec<f32>>();
    let parts = if column.quantity.follows_sun() { 1..3 } else { 1..2 };
    let likeness = parts.map(|part| correlation(&of(0), &of(part)).abs()).fold(0.0, f64::max);
    changes.len() >= FEWEST_TO_JUDGE && likeness > if lead >= 3 * HOUR { TOO_GOOD } else { TOO_GOOD_NEARBY }
}
