//! The B, V and L features and the targets, from irradiance alone.

use std::sync::Arc;

use super::blocks::Blocks;
use super::{Variability, six_decimals};
use crate::solar::MIN_ELEVATION;
use crate::time::{DAY, HOUR};
use crate::{Range, Record, Schedule, Table, Variable, daily_issue_hour};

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
        let sample_kt = record.kt(variable);
        let kt = blocks.means(&sample_kt);
        Self {
            variable,
            measured: blocks.means(record.measured(variable).unwrap_or_default()),
            clear: blocks.means(record.clear(variable)),
            squared_change: match variability {
                Variability::Samples => blocks.means(&squared_changes(sample_kt)),
                Variability::Blocks => squared_changes(kt.clone()),
            },
            kt,
        }
    }
}

fn squared_changes(mut values: Vec<f64>) -> Vec<f64> {
    let mut previous = f64::NAN;
    for value in &mut values {
        let change = *value - std::mem::replace(&mut previous, *value);
        *value = change * change;
    }
    values
}

/// The feature table and the target table.
pub fn build(record: &Record, range: &Range, variability: Variability) -> (Table, Table) {
    let blocks = Blocks::new(record, range.block_seconds());
    let elevation = blocks.means(&record.elevation);
    let means: Vec<Means> =
        record.variables().into_iter().map(|variable| Means::new(record, &blocks, variable, variability)).collect();
    let issues = Issues::new(record, range, &blocks, &elevation);
    let times = Arc::new(issues.0.iter().map(|&block| blocks.end(block)).collect::<Vec<_>>());

    let mut features = Table::new(times.clone());
    for family in ['B', 'V', 'L'] {
        for means in &means {
            let series = if family == 'V' { &means.squared_change } else { &means.kt };
            let mut sums = vec![0.0; times.len()];
            for index in 0..range.blocks {
                let past = issues.shifted(series, -i64::from(range.delay / range.block + index));
                let count = f64::from(index + 1);
                let mut values: Vec<f64> = past.collect();
                for (value, sum) in values.iter_mut().zip(&mut sums) {
                    *sum += *value;
                    *value = six_decimals(match family {
                        'B' => *sum / count,
                        'V' => (*sum / count).sqrt(),
                        _ => *value,
                    });
                }
                features.push(range.feature_name(family, means.variable, index), values);
            }
        }
    }

    let mut series: Vec<(String, &[f64])> = Vec::new();
    series.extend(means.iter().map(|means| (means.variable.name().to_string(), &*means.measured)));
    series.extend(means.iter().map(|means| (format!("{}_clear", means.variable.name()), &*means.clear)));
    series.extend(means.iter().map(|means| (format!("{}_kt", means.variable.name()), &*means.kt)));
    series.push(("elevation".into(), &elevation));
    let mut targets = Table::new(times);
    for lead in range.leads() {
        for (stem, values) in &series {
            let ahead = issues.shifted(values, i64::from(lead / range.block)).map(six_decimals);
            targets.push(format!("{stem}_{}", range.label(lead)), ahead.collect::<Vec<_>>());
        }
    }
    (features, targets)
}

/// The blocks at whose end a forecast is issued.
struct Issues(Vec<usize>);

impl Issues {
    fn new(record: &Record, range: &Range, blocks: &Blocks, elevation: &[f64]) -> Self {
        let daily_hour = daily_issue_hour(record.site.longitude);
        let issues = |&block: &usize| {
            let end = blocks.end(block);
            match range.schedule {
                Schedule::SunUp => record
                    .samples(end - record.step, end)
                    .any(|last| f64::from(record.elevation[last]) >= MIN_ELEVATION),
                Schedule::DaylightTarget => range.horizons.iter().any(|horizon| {
                    elevation.get(block + (horizon / range.block) as usize).is_some_and(|&sun| sun >= MIN_ELEVATION)
                }),
                Schedule::Daily => end.rem_euclid(DAY) / HOUR == daily_hour,
            }
        };
        Self((0..blocks.count).filter(issues).collect())
    }

    /// For each issue, the value `ahead` blocks later; NaN outside the record.
    fn shifted(&self, values: &[f64], ahead: i64) -> impl Iterator<Item = f64> {
        let at = move |block: usize| values.get(block.checked_add_signed(ahead as isize)?).copied();
        self.0.iter().map(move |&block| at(block).unwrap_or(f64::NAN))
    }
}
