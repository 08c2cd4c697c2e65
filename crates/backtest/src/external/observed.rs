//! The measurements, as far as judging an external column needs them.

use folsom_core::time::{MINUTE, Time};
use folsom_core::{Dataset, Kind, Table, Target};

use super::leads::Grid;

/// Enough values to judge a column by.
const SAMPLE: usize = 3000;

pub struct Observed<'a> {
    table: Option<&'a Table>,
    /// Seconds.
    pub step: i64,
}

impl<'a> Observed<'a> {
    pub fn of(dataset: &'a Dataset) -> Self {
        Self { table: dataset.table(&Kind::Irradiance), step: dataset.irradiance_step().unwrap_or(MINUTE) }
    }

    pub fn grid(&self) -> Grid {
        let middle = self.table.and_then(|table| table.times.get(table.len() / 2));
        Grid { step: self.step, phase: middle.map_or(0, |time| time.rem_euclid(self.step)) }
    }

    /// The mean in W/m² over the `block` minutes up to `end`; NaN without a measurement.
    pub fn mean(&self, target: &Target, end: Time, block: u32) -> f32 {
        let Some((table, values)) = self.table.and_then(|table| Some((table, table.column(&target.name)?))) else {
            return f32::NAN;
        };
        let rows = table.rows_between(end - i64::from(block) * MINUTE + 1, end + 1);
        folsom_verify::mean(values[rows].iter().copied().filter(|value| !value.is_nan())) as f32
    }

    /// An even sample of `values` beside what was observed `shift` seconds later, as (time, value, observed).
    pub fn beside(&self, values: &[(Time, f32)], target: &Target, block: u32, shift: i64) -> Vec<(Time, f32, f32)> {
        // Steps by the golden ratio never fall in with the hours of the day, as a fixed stride can.
        let golden = |draw: usize| ((draw as f64 * 0.618_033_988_75).fract() * values.len() as f64) as usize;
        let row = |draw: usize| if values.len() > SAMPLE { golden(draw) } else { draw };
        let drawn = (0..values.len().min(SAMPLE)).map(|draw| values[row(draw)]);
        let paired = drawn.map(|(time, value)| (time, value, self.mean(target, time + shift, block)));
        paired.filter(|(_, _, observed)| !observed.is_nan()).collect()
    }
}

/// Of pairs from [`Observed::beside`], in W/m².
pub fn rmse(pairs: &[(Time, f32, f32)]) -> f64 {
    folsom_verify::mean(pairs.iter().map(|(_, value, observed)| f64::from(value - observed).powi(2))).sqrt()
}
