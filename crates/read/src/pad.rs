//! Gives a very long record an empty row for each one that it lacks. Later stages can then share its columns, where
//! they would otherwise copy them onto a regular grid.

use std::sync::Arc;

use folsom_core::Table;
use folsom_core::time::Time;

use crate::error::counted;

/// Under this many rows, about eight years of minutes, a copy costs little.
const LONG: usize = 4_000_000;

pub fn fill_gaps(table: &mut Table, warnings: &mut Vec<String>) {
    if table.len() >= LONG
        && let Some(added) = fill(table)
    {
        warnings.push(format!("Added {} where this long record has gaps.", counted(added, "empty row")));
    }
}

/// The count of rows added. A table that is off its grid, or lacks over a third of it, is left as it is.
fn fill(table: &mut Table) -> Option<usize> {
    let (first, last) = table.span()?;
    let step = table.step()?;
    let rows = usize::try_from((last - first) / step).ok()? + 1;
    let added = rows.checked_sub(table.len()).filter(|&added| added > 0 && added <= rows / 3)?;
    // Each run of neighbouring rows, with its place on the grid.
    let mut runs = Vec::new();
    let mut start = 0;
    for run in table.times.chunk_by(|a, b| b - a == step) {
        let place = ((run[0] - first) % step == 0).then_some(((run[0] - first) / step) as usize)?;
        runs.push((start..start + run.len(), place));
        start += run.len();
    }
    for column in table.columns.iter_mut().map(Arc::make_mut) {
        column.reserve_exact(added);
        column.resize(rows, f64::NAN);
        let mut filled_from = rows;
        for (run, place) in runs.iter().rev() {
            column.copy_within(run.clone(), *place);
            column.get_mut(place + run.len()..filled_from)?.fill(f64::NAN);
            filled_from = *place;
        }
    }
    let times = Arc::make_mut(&mut table.times);
    times.clear();
    times.reserve_exact(rows);
    times.extend((0..rows as Time).map(|row| first + row * step));
    Some(added)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_times_and_rows_off_the_grid_are_left_alone() {
        let table = |minutes: &[f64]| {
            let mut table = Table::new(minutes.iter().map(|minute| (60.0 * minute) as Time).collect::<Vec<_>>());
            table.push("ghi", minutes.to_vec());
            table
        };
        let mut gappy = table(&[0.0, 1.0, 2.0, 5.0, 6.0, 7.0, 9.0, 10.0]);
        assert_eq!(fill(&mut gappy), Some(3));
        assert_eq!(*gappy.times, (0..=10).map(|minute| 60 * minute).collect::<Vec<_>>());
        assert_eq!(format!("{:?}", gappy.columns[0]), "[0.0, 1.0, 2.0, NaN, NaN, 5.0, 6.0, 7.0, NaN, 9.0, 10.0]");
        assert_eq!(fill(&mut table(&[0.0, 1.0, 2.0, 3.0, 5.5, 7.0, 8.0])), None);
    }
}
