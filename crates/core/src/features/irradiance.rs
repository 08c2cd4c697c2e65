//! The B, V and L features and the targets, from irradiance alone.

use std::sync::Arc;

use super::blocks::Blocks;
use super::{Extent, Variability, check_size, six_decimals};
use crate::solar::MIN_ELEVATION;
use crate::time::{DAY, HOUR, Time};
use crate::{Range, Record, Result, Schedule, Table, Variable, clear_sky_index, daily_issue_hour};

/// One variable's block means.
struct Means {
    variable: Variable,
    measured: Vec<f64>,
    clear: Vec<f64>,
    kt: Vec<f64>,
    squared_change: Vec<f64>,
}

impl Means {
    fn new(record: &Record, blocks: &Blocks, variable: Variable, variability: Variability) -> Self {
        let (measured, clear) = (record.measured(variable).unwrap_or_default(), record.clear(variable));
        let series = || Vec::with_capacity(blocks.count);
        let mut means = Self { variable, measured: series(), clear: series(), kt: series(), squared_change: series() };
        let (mut sample_kt, mut changes, mut previous) = (Vec::new(), Vec::new(), f64::NAN);
        for stretch in blocks.stretches(measured.len()) {
            let (measured, clear) = (&measured[stretch.clone()], &clear[stretch.clone()]);
            fill_with_kt(&mut sample_kt, measured, clear, &record.elevation[stretch]);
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
fn fill_with_kt(kt: &mut Vec<f64>, measured: &[f64], clear: &[f32], elevation: &[f32]) {
    let samples = measured.iter().zip(clear).zip(elevation);
    kt.clear();
    kt.extend(samples.map(|((&value, &clear), &sun)| clear_sky_index(value, clear.into(), sun.into())));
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
pub fn build(record: &Record, range: &Range, variability: Variability, wanted: &Extent) -> Result<(Table, Table)> {
    let (variables, blocks) = (&wanted.variables, Blocks::new(record, range.block_seconds()));
    let mut elevation = blocks.means(&record.elevation);
    let issues = Issues::new(record, range, &blocks, &elevation, &wanted.issued);
    let leads = range.leads().count();
    check_size(range, issues.count, 3 * variables.len() * (range.blocks as usize + leads) + leads)?;
    let mut means: Vec<Means> =
        variables.iter().map(|&variable| Means::new(record, &blocks, variable, variability)).collect();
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
                features.push(range.feature_name(family, means.variable, index), values);
            }
        }
    }

    // The targets take the room of what only the features needed.
    means.iter_mut().for_each(|means| means.squared_change = Vec::new());
    round(&mut elevation);
    means
        .iter_mut()
        .flat_map(|means| [&mut means.measured, &mut means.clear, &mut means.kt])
        .for_each(|values| round(values));
    let mut series: Vec<(String, &[f64])> = Vec::new();
    series.extend(means.iter().map(|means| (means.variable.name().to_string(), &*means.measured)));
    series.extend(means.iter().map(|means| (format!("{}_clear", means.variable.name()), &*means.clear)));
    series.extend(means.iter().map(|means| (format!("{}_kt", means.variable.name()), &*means.kt)));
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
    fn new(record: &Record, range: &Range, blocks: &Blocks, elevation: &[f64], issued: &std::ops::Range<Time>) -> Self {
        let daily_hour = daily_issue_hour(record.site.longitude);
        let issues = |&block: &usize| {
            let end = blocks.end(block);
            match range.schedule {
                _ if !issued.contains(&end) => false,
                Schedule::SunUp => record
                    .samples(end - record.step, end)
                    .any(|last| f64::from(record.elevation[last]) >= MIN_ELEVATION),
                Schedule::DaylightTarget => range.horizons.iter().any(|horizon| {
                    elevation.get(block + (horizon / range.block) as usize).is_some_and(|&sun| sun >= MIN_ELEVATION)
                }),
                Schedule::Daily => end.rem_euclid(DAY) / HOUR == daily_hour,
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
