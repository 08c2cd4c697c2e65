//! Times that miss the full minute or hour by a little, as when a logger stamps a row just after it has measured.

use folsom_core::time::{HOUR, MINUTE, Time};

use crate::error::counted;
use crate::order::Draft;
use crate::steps::length;

/// Every time zone is a whole number of these from UTC.
const QUARTER: i64 = 15 * MINUTE;
/// An issue time is moved by no more than this, since it decides what a forecast could know.
const ISSUE_REACH: i64 = 30;
/// How many rows are looked at to find the grid.
const SAMPLE_ROWS: usize = 2000;

/// Moves each time of sorted rows that lies within a tenth of a step of the grid onto it. Says whether any moved.
///
/// `are_issue_times` tells what the table's own times are.
pub fn snap(draft: &mut Draft, are_issue_times: bool, warnings: &mut Vec<String>) -> bool {
    let Some(step) = usual_step(&draft.times) else { return false };
    let reach = if are_issue_times { ISSUE_REACH.min(step / 10) } else { step.min(HOUR) / 10 };
    // Hourly rows may stand on any quarter of an hour. That keeps them from moving to another zone's hour.
    let grid = if step % QUARTER == 0 { QUARTER } else { step };
    let miss = |time: Time| (time + grid / 2).rem_euclid(grid) - grid / 2;
    let misses: Vec<i64> = sample(&draft.times).map(|pair| miss(pair[1])).collect();
    let near = misses.iter().filter(|miss| miss.abs() <= reach).count();
    if HOUR % grid != 0 || misses.iter().all(|miss| *miss == 0) || near * 10 < misses.len() * 9 {
        return false;
    }
    let (mut moved, mut furthest) = (0, 0);
    for time in draft.times.iter_mut().filter(|time| (1..=reach).contains(&miss(**time).abs())) {
        moved += 1;
        furthest = furthest.max(miss(*time).abs());
        *time -= miss(*time);
    }
    if let Some(issued) = draft.names[..draft.keys].iter().position(|name| name == "issued") {
        for time in &mut draft.columns[issued] {
            let off = miss(*time as Time);
            *time -= if off.abs() <= ISSUE_REACH.min(reach) { off as f64 } else { 0.0 };
        }
    }
    warnings.extend((moved > 0).then(|| {
        format!("Moved {} by up to {}, onto the grid of {}.", counted(moved, "time"), length(furthest), length(step))
    }));
    moved > 0
}

/// Pairs of neighbours, spread over the table.
fn sample(times: &[Time]) -> impl Iterator<Item = &[Time]> {
    times.windows(2).step_by(times.len() / SAMPLE_ROWS + 1)
}

/// The median gap between distinct times, to the nearest minute. `None` for steps under a minute.
fn usual_step(times: &[Time]) -> Option<i64> {
    let mut gaps: Vec<i64> = sample(times).map(|pair| pair[1] - pair[0]).filter(|gap| *gap > 0).collect();
    gaps.sort_unstable();
    let gap = *gaps.get(gaps.len().saturating_sub(1) / 2)?;
    let step = (gap + MINUTE / 2) / MINUTE * MINUTE;
    (step > 0 && (gap - step).abs() <= step / 10).then_some(step)
}
