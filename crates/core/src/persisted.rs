//! The clear-sky index that smart persistence carries forward in a range that also issues forecasts at night.
//!
//! The paper fills the night with an index of 1.2. Carried into the next day, that is no forecast, and makes any other
//! look skilful. So at night the last daylight is carried forward.

use crate::solar::MIN_ELEVATION;
use crate::time::{DAY, MINUTE, Time};
use crate::{KT_CAP, Prepared, Target};

/// Degrees under which the index is noisy, and says less about the hours to come.
const LOW_SUN: f64 = 15.0;

/// One block's means.
#[derive(Clone, Copy)]
pub struct PastBlock {
    pub end: Time,
    /// In the target's unit. NaN where nothing was measured.
    pub observed: f64,
    pub clear: f64,
    /// The sun's, in degrees.
    pub elevation: f64,
}

/// Where the sun stands in the block that ends at the issue time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SunAtIssue {
    High,
    Low,
    Down,
}

/// Each has one value for each issue time.
#[derive(Debug)]
pub struct Persisted {
    /// NaN at night where no daylight has been measured yet.
    pub index: Vec<f64>,
    pub sun: Vec<SunAtIssue>,
}

impl Persisted {
    /// `latest` holds the index of the block that ends at each of the `issued` times, and `length` is a block's in
    /// seconds. `blocks` are in order, and hold every one with daylight. Of those after an issue time, only the sun's
    /// height is looked at.
    pub fn new(issued: &[Time], latest: &[f64], length: i64, blocks: impl Iterator<Item = PastBlock>) -> Self {
        let daylight: Vec<PastBlock> = blocks.filter(|block| block.elevation >= MIN_ELEVATION).collect();
        let ending_at = |end: Time| daylight.binary_search_by_key(&end, |block| block.end).ok().map(|at| daylight[at]);
        let is_measured = |block: &&PastBlock| block.observed.is_finite() && block.clear > 0.0;
        let measured: Vec<&PastBlock> = daylight.iter().filter(is_measured).collect();
        let last_day = |time: Time| {
            let known = &measured[..measured.partition_point(|block| block.end <= time)];
            let since = known.last().map_or(time, |block| block.end) - DAY;
            index_of(known.iter().rev().take_while(|block| block.end > since).copied())
        };
        let of_issue = |(&time, &latest): (&Time, &f64)| {
            let Some(block) = ending_at(time) else { return (last_day(time), SunAtIssue::Down) };
            // At dawn and at dusk, some of the block's samples hold the night's filler.
            let borders_night = ending_at(time - length).is_none() || ending_at(time + length).is_none();
            let index = if borders_night && block.clear > 0.0 { index_of([&block].into_iter()) } else { latest };
            (index, if block.elevation < LOW_SUN { SunAtIssue::Low } else { SunAtIssue::High })
        };
        let (index, sun) = issued.iter().zip(latest).map(of_issue).unzip();
        Self { index, sun }
    }

    /// From the targets of the nearest horizon, so that prepared files give what the measurements do.
    pub(crate) fn of_prepared(prepared: &Prepared, target: &Target, latest: &[f64]) -> Option<Self> {
        let horizon = *prepared.range.horizons.first()?;
        let observed = prepared.target(&target.name, horizon)?;
        let clear = prepared.target(&format!("{}_clear", target.name), horizon)?;
        let elevation = prepared.target("elevation", horizon)?;
        let issued = &prepared.features.times;
        let block = |row: usize| PastBlock {
            end: issued[row] + i64::from(horizon) * MINUTE,
            observed: observed[row],
            clear: clear[row],
            elevation: elevation[row],
        };
        Some(Self::new(issued, latest, prepared.range.block_seconds(), (0..issued.len()).map(block)))
    }
}

fn index_of<'a>(blocks: impl Iterator<Item = &'a PastBlock>) -> f64 {
    let (observed, clear) = blocks.fold((0.0, 0.0), |sums, block| (sums.0 + block.observed, sums.1 + block.clear));
    (observed / clear).clamp(0.0, KT_CAP)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::HOUR;

    #[test]
    fn the_night_takes_the_last_days_index_and_nothing_later() {
        // The sun is up from hour 6 to hour 18, and each day's index is a tenth more than the one before.
        let block = |hour: i64| PastBlock {
            end: hour * HOUR,
            observed: 100.0 * (1 + hour / 24) as f64,
            clear: 1000.0,
            elevation: if (6..=18).contains(&(hour % 24)) { 30.0 } else { -10.0 },
        };
        let issued = [3, 12, 18, 24, 29, 47].map(|hour| hour * HOUR);
        let persisted = Persisted::new(&issued, &[0.7; 6], HOUR, (0..72).map(block));
        assert!(persisted.index[0].is_nan());
        assert_eq!(persisted.index[1..], [0.7, 0.1, 0.1, 0.1, 0.2]);
        assert_eq!(persisted.sun[2..4], [SunAtIssue::High, SunAtIssue::Down]);
    }
}
