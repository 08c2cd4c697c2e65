//! How much of its clear-sky power a plant delivers with the sun at each place in the sky.

use serde::{Deserialize, Serialize};

use crate::quantile;
use crate::solar::Sun;

const COLUMNS: usize = 60;
const ROWS: usize = 30;
/// A cell must have been seen on this many days, or one cloud would become a tree.
const FEWEST_DAYS: usize = 3;
/// A share this near to 1 is within what the clear-sky model gets wrong.
const NOISE: f64 = 0.08;
/// Shares over 1 stand for what one plane cannot describe, such as a second roof or a tracker.
const HIGHEST_PERCENT: f64 = 250.0;
const UNSEEN: u8 = u8::MAX;

/// A grid over the sky.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Shade {
    /// Column after column from the north, each from the horizon up. Empty if nothing was learnt.
    percents: Vec<u8>,
}

/// One block of a clear day.
pub(super) struct Sighting {
    pub sun: Sun,
    pub day: i64,
    pub share: f64,
}

impl Shade {
    /// A cell's size in degrees of azimuth and of elevation.
    pub const CELL: (f64, f64) = (360.0 / COLUMNS as f64, 90.0 / ROWS as f64);

    /// Each cell gets the median of its sightings, which are in order of time. One with too few takes in those of its
    /// neighbours.
    pub(super) fn learn(sightings: &[Sighting]) -> Self {
        let mut by_cell: Vec<Vec<&Sighting>> = vec![Vec::new(); COLUMNS * ROWS];
        for sighting in sightings.iter().filter(|own| own.share.is_finite()) {
            by_cell[cell_of(sighting.sun.azimuth, sighting.sun.elevation)].push(sighting);
        }
        let median = |seen: &[&Sighting]| {
            let mut days: Vec<i64> = seen.iter().map(|own| own.day).collect();
            days.sort_unstable();
            days.dedup();
            (days.len() >= FEWEST_DAYS).then(|| quantile(seen.iter().map(|own| own.share), 0.5))
        };
        let percent = |cell: usize| {
            let nearby = || neighbourhood(cell).flat_map(|other| by_cell[other].iter().copied()).collect::<Vec<_>>();
            match median(&by_cell[cell]).or_else(|| median(&nearby())) {
                None => UNSEEN,
                Some(share) if (share - 1.0).abs() < NOISE => 100,
                Some(share) => (100.0 * share).round().clamp(0.0, HIGHEST_PERCENT) as u8,
            }
        };
        Self { percents: (0..COLUMNS * ROWS).map(percent).collect() }
    }

    /// The share with the sun at this azimuth and elevation in degrees; `None` where it was not seen on clear days.
    pub fn seen(&self, azimuth: f64, elevation: f64) -> Option<f64> {
        let percent = self.percents.get(cell_of(azimuth, elevation)).filter(|&&percent| percent != UNSEEN)?;
        Some(f64::from(*percent) / 100.0)
    }

    /// [`Self::seen`], or else 1.
    pub fn share(&self, sun: Sun) -> f64 {
        self.seen(sun.azimuth, sun.elevation).unwrap_or(1.0)
    }
}

fn cell_of(azimuth: f64, elevation: f64) -> usize {
    let column = (azimuth / Shade::CELL.0) as usize % COLUMNS;
    column * ROWS + ((elevation / Shade::CELL.1) as usize).min(ROWS - 1)
}

/// A cell and those around it.
fn neighbourhood(cell: usize) -> impl Iterator<Item = usize> {
    let (column, row) = (cell / ROWS, cell % ROWS);
    let rows = row.saturating_sub(1)..(row + 2).min(ROWS);
    [COLUMNS - 1, 0, 1]
        .into_iter()
        .flat_map(move |turn| rows.clone().map(move |row| (column + turn) % COLUMNS * ROWS + row))
}
