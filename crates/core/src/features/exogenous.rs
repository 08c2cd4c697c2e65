//! Sky, satellite and weather-model inputs at the issue times.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::six_decimals;
use crate::solar::{Ephemeris, Site, disc};
use crate::time::{HOUR, MINUTE, Time};
use crate::{Dataset, Input, Kind, Known, NamNode, Range, Table, clouds};

/// NAM thins out to three-hour steps; a longer hole is missing data.
const LONGEST_INTERPOLATION: i64 = 3 * HOUR;

/// A range's exogenous inputs at these issue times, built from the raw files alone, if they are loaded.
pub fn exogenous_from_raw(dataset: &Dataset, range: &Range, times: &Arc<Vec<Time>>, site: Site) -> Option<Table> {
    from_raw(range.source.into(), dataset, range, times, site)
}

/// One input at these issue times, if the dataset has it: from the range's prepared file, or else from raw ones.
pub fn input_at(input: Input, dataset: &Dataset, range: &Range, times: &Arc<Vec<Time>>, site: Site) -> Option<Table> {
    let prepared = input.prepared_kind(range).and_then(|kind| dataset.table(&kind));
    let values = prepared.map(|table| table.at_times(times)).or_else(|| from_raw(input, dataset, range, times, site));
    let activations = dataset.table(&Kind::ImageActivations).filter(|_| input == Input::Sky);
    let activations = activations.map(|table| image_means(table, times, range.block_seconds()));
    side_by_side(values.into_iter().chain(activations))
}

/// Tables with the same times as one; `None` without any.
pub(super) fn side_by_side(tables: impl Iterator<Item = Table>) -> Option<Table> {
    tables.reduce(|mut joined, table| {
        joined.names.extend(table.names);
        joined.columns.extend(table.columns);
        joined
    })
}

fn from_raw(input: Input, dataset: &Dataset, range: &Range, times: &Arc<Vec<Time>>, site: Site) -> Option<Table> {
    if input == Input::Columns {
        return input.is_in(dataset, range).then(|| crate::columns::at_issues(dataset.input_columns(), range, times));
    }
    let Known::WhenMeasured { window } = input.known(range) else {
        return Some(nam_features(dataset.nam_nodes(site).first()?, times, range));
    };
    let measured = match input {
        Input::Sky => dataset.table(&Kind::SkyFeatures).cloned(),
        Input::Satellite => dataset.table(&Kind::Satellite).cloned(),
        Input::Weather => dataset.weather(),
        Input::Nam | Input::Columns => None,
    };
    Some(image_means(&measured?, times, window))
}

/// Each column's mean over the rows in `(time - block, time]`, `block` in seconds; NaN where there are none.
///
/// The columns of [`clouds`] come last, and have their latest value there, since the clouds have moved on.
pub fn image_means(images: &Table, times: &Arc<Vec<Time>>, block: i64) -> Table {
    let windows: Vec<_> = times.iter().map(|&time| images.rows_between(time - block + 1, time + 1)).collect();
    let mut means = Table::new(times.clone());
    for (name, column) in images.iter().filter(|(name, _)| !clouds::is_column(name)) {
        let mean = |rows: &std::ops::Range<usize>| {
            let present = column[rows.clone()].iter().filter(|value| !value.is_nan());
            let (sum, count) = present.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            six_decimals(sum / count)
        };
        means.push(name, windows.iter().map(mean).collect::<Vec<_>>());
    }
    for (name, column) in images.iter().filter(|(name, _)| clouds::is_column(name)) {
        let latest = |rows: &std::ops::Range<usize>| {
            column[rows.clone()].iter().copied().rfind(|value| !value.is_nan()).unwrap_or(f64::NAN)
        };
        means.push(name, windows.iter().map(latest).collect::<Vec<_>>());
    }
    means
}

/// The prepared NAM table: `nam_ghi_*`, `nam_dni_*` (by DISC at the node, W/m²) and `nam_cc_*` (%).
pub fn nam_features(node: &NamNode, times: &Arc<Vec<Time>>, range: &Range) -> Table {
    let mut ephemeris = Ephemeris::new(node.site);
    let mut direct = |valid, ghi| disc(ghi, ephemeris.elevation(valid), valid);
    let mut table = Table::new(times.clone());
    for (stem, columns) in [
        ("nam_ghi", nam_forecasts(node, "dwsw", times, range, &mut |_, value| value)),
        ("nam_dni", nam_forecasts(node, "dwsw", times, range, &mut direct)),
        ("nam_cc", nam_forecasts(node, "cloud_cover", times, range, &mut |_, value| value)),
    ] {
        for (lead, column) in range.leads().zip(columns) {
            table.push(format!("{stem}_{}", range.label(lead)), column);
        }
    }
    table
}

/// For each of the range's leads, the node's `column` at each issue time, from the latest run that started in the
/// day up to it. Values pass through `convert(valid time, value)` and are then interpolated linearly between leads.
pub fn nam_forecasts(
    node: &NamNode,
    column: &str,
    times: &[Time],
    range: &Range,
    convert: &mut dyn FnMut(Time, f64) -> f64,
) -> Vec<Vec<f64>> {
    let mut runs = BTreeMap::<Time, BTreeMap<Time, f64>>::new();
    for table in node.files.iter().map(|file| &file.table) {
        let (Some(valid), Some(values)) = (table.column("valtime"), table.column(column)) else { continue };
        for ((&started, &valid), &value) in table.times.iter().zip(valid.iter()).zip(values.iter()) {
            if !value.is_nan() && valid.is_finite() {
                runs.entry(started).or_default().entry(valid as Time).or_insert_with(|| convert(valid as Time, value));
            }
        }
    }
    let forecast = |issued: Time, lead: u32| {
        let (_, run) = runs.range(issued - 24 * HOUR + 1..=issued).next_back()?;
        let valid = issued + i64::from(lead) * MINUTE;
        let ((&before, &low), (&after, &high)) = (run.range(..=valid).next_back()?, run.range(valid..).next()?);
        let share = if after == before { 0.0 } else { (valid - before) as f64 / (after - before) as f64 };
        (after - before <= LONGEST_INTERPOLATION).then(|| six_decimals(low + (high - low) * share))
    };
    range.leads().map(|lead| times.iter().map(|&time| forecast(time, lead).unwrap_or(f64::NAN)).collect()).collect()
}
