//! The B, V and L features and the targets, from irradiance alone.

use std::sync::Arc;

use super::blocks::Blocks;
use super::{Part, Variability, check_size, six_decimals};
use crate::record::index_or;
use crate::solar::MIN_ELEVATION;
use crate::time::{DAY, HOUR, MINUTE};
use crate::{Measurements, Range, Record, Result, Schedule, Series, Table, Target, daily_issue_hour};

/// One target's block means.
struct Means {
    target: Target,
    measured: Vec<f64>,
    clear: Vec<f64>,
    kt: Vec<f64>,
    squared_change: Vec<f64>,
}

impl Means {
    fn new(record: &Record, blocks: &Blocks, series: &Series, variability: Variability) -> Self {
        let room = || Vec::with_capacity(blocks.count);
        let target = &series.target;
        let mut means =
            Self { target: target.clone(), measured: room(), clear: room(), kt: room(), squared_change: room() };
        let mut sample_kt = Vec::new();
        let mut changes = Vec::new();
        let mut previous = f64::NAN;
        for stretch in blocks.stretches() {
            let measured = &series.measured[stretch.clone()];
            let clear = &series.clear[stretch.clone()];
            fill_with_kt(&mut sample_kt, target.night_index, measured, clear, &record.elevation[stretch]);
            blocks.append_means(measured, &mut means.measured);
            blocks.append_means(clear, &mut means.clear);
            blocks.append_means(&sample_kt, &mut means.kt);
            if variability == Variability::Samples {
                fill_with_squared_changes(&mut changes, previous, &sample_kt);
                blocks.append_means(&changes, &mut means.squared_change);
                previous = sample_kt.last().copied().unwrap_or(previous);
            }
        }
        if variability == Variability::Blocks {
            fill_with_squared_changes(&mut means.squared_change, f64::NAN, &means.kt);
        }
        means
    }
}

// The loops over samples are never inlined: a browser optimises a function between its calls, never during one.

#[inline(never)]
fn fill_with_kt(kt: &mut Vec<f64>, night: f64, measured: &[f64], clear: &[f32], elevation: &[f32]) {
    let samples = measured.iter().zip(clear).zip(elevation);
    kt.clear();
    kt.extend(samples.map(|((&value, &clear), &sun)| index_or(night, value, clear.into(), sun.into())));
}

/// One for each of `values`, of which `previous` comes before the first.
#[inline(never)]
fn fill_with_squared_changes(changes: &mut Vec<f64>, previous: f64, values: &[f64]) {
    let square = |change: f64| change * change;
    changes.clear();
    changes.extend(values.first().map(|first| square(first - previous)));
    changes.extend(values.iter().skip(1).zip(values).map(|(value, previous)| square(value - previous)));
}

/// The feature table and the target table.
pub fn build(
    measurements: Measurements,
    range: &Range,
    variability: Variability,
    wanted: &Part,
) -> Result<(Table, Table)> {
    let record = measurements.record;
    let measured: Vec<Series> = wanted.targets.iter().filter_map(|target| measurements.series(target)).collect();
    // The change into the earliest block needs the one before it.
    let behind = i64::from(range.delay + (range.blocks + 1) * range.block) * MINUTE;
    let ahead = i64::from(range.leads().max().unwrap_or(0)) * MINUTE;
    let span = wanted.issued.start.saturating_sub(behind)..wanted.issued.end.saturating_add(ahead);
    let blocks = Blocks::new(record, range.block_seconds(), wanted.phase, span);
    let mut elevation = blocks.means(&record.elevation);
    let issues = Issues::new(record, range, &blocks, &elevation, wanted);
    let leads = range.leads().count();
    check_size(range, issues.count, 3 * measured.len() * (range.blocks as usize + leads) + leads)?;
    let mut means: Vec<Means> =
        measured.iter().map(|series| Means::new(record, &blocks, series, variability)).collect();
    let mut times = Vec::with_capacity(issues.count);
    times.extend(issues.runs.iter().cloned().flatten().map(|block| blocks.end(block)));
    let times = Arc::new(times);

    let mut features = Table::new(times.clone());
    for family in ['B', 'V', 'L'] {
        for means in &means {
            let series = if family == 'V' { &means.squared_change } else { &means.kt };
            let mut sums = vec![0.0; times.len()];
            for index in 0..range.blocks {
                let mut values = issues.shifted(series, -i64::from(range.delay / range.block + index));
                let count = f64::from(index + 1);
                match family {
                    'B' => accumulate(&mut values, &mut sums, |sum| sum / count),
                    'V' => accumulate(&mut values, &mut sums, |sum| (sum / count).sqrt()),
                    _ => round(&mut values),
                }
                features.push(range.feature_column(family, &means.target, index), values);
            }
        }
    }

    // Frees what only the features needed, before the targets are built.
    means.iter_mut().for_each(|means| means.squared_change = Vec::new());
    round(&mut elevation);
    means
        .iter_mut()
        .flat_map(|means| [&mut means.measured, &mut means.clear, &mut means.kt])
        .for_each(|values| round(values));
    let mut series: Vec<(String, &[f64])> = Vec::new();
    series.extend(means.iter().map(|means| (means.target.name.to_string(), &*means.measured)));
    series.extend(means.iter().map(|means| (format!("{}_clear", means.target.name), &*means.clear)));
    series.extend(means.iter().map(|means| (format!("{}_kt", means.target.name), &*means.kt)));
    series.push(("elevation".into(), &elevation));
    series.retain(|(stem, _)| !wanted.only_kt || stem.ends_with("_kt"));
    let mut targets = Table::new(times);
    for lead in range.leads() {
        for (stem, values) in &series {
            targets
                .push(format!("{stem}_{}", range.label(lead)), issues.shifted(values, i64::from(lead / range.block)));
        }
    }
    Ok((features, targets))
}

#[inline(never)]
fn round(values: &mut [f64]) {
    values.iter_mut().for_each(|value| *value = six_decimals(*value));
}

/// Adds each value to its sum, and puts in its place the feature that `of_sum` makes of that.
#[inline(never)]
fn accumulate(values: &mut [f64], sums: &mut [f64], of_sum: impl Fn(f64) -> f64) {
    for (value, sum) in values.iter_mut().zip(sums) {
        *sum += *value;
        *value = six_decimals(of_sum(*sum));
    }
}

/// The blocks at whose end a forecast is issued, as runs of neighbours.
struct Issues {
    runs: Vec<std::ops::Range<usize>>,
    count: usize,
}

impl Issues {
    fn new(record: &Record, range: &Range, blocks: &Blocks, elevation: &[f64], wanted: &Part) -> Self {
        let daily_hour = daily_issue_hour(record.site.longitude);
        let issues = |&block: &usize| {
            let end = blocks.end(block);
            match range.schedule {
                _ if !wanted.issued.contains(&end) => false,
                _ if wanted.ignores_schedule => true,
                Schedule::SunUp => record.is_sun_up(end),
                Schedule::DaylightTarget => range.horizons.iter().any(|horizon| {
                    elevation.get(block + (horizon / range.block) as usize).is_some_and(|&sun| sun >= MIN_ELEVATION)
                }),
                Schedule::Daily => match &wanted.daily_issues {
                    Some(issues) => issues.binary_search(&end).is_ok(),
                    None => end.rem_euclid(DAY) / HOUR == daily_hour,
                },
            }
        };
        let issuing: Vec<usize> = (0..blocks.count).filter(issues).collect();
        let runs = issuing.chunk_by(|block, next| block + 1 == *next).map(|run| run[0]..run[0] + run.len());
        Self { runs: runs.collect(), count: issuing.len() }
    }

    /// For each issue, the value `ahead` blocks later; NaN outside the record.
    fn shifted(&self, values: &[f64], ahead: i64) -> Vec<f64> {
        let moved = |block: usize| block.checked_add_signed(ahead as isize);
        let mut shifted = Vec::with_capacity(self.count);
        for run in &self.runs {
            match moved(run.start).and_then(|start| values.get(start..start + run.len())) {
                Some(inside) => shifted.extend_from_slice(inside),
                None => shifted
                    .extend(run.clone().map(|block| moved(block).and_then(|at| values.get(at)).unwrap_or(&f64::NAN))),
            }
        }
        shifted
    }
}
