//! Means of a record's samples over blocks.

use crate::Record;
use crate::time::{Time, ceil_to};

/// Blocks of equal length that end on multiples of it and cover a record.
pub struct Blocks {
    first_end: Time,
    /// Seconds.
    length: i64,
    pub count: usize,
    samples_per_block: usize,
    /// The first block may start before the record does.
    samples_in_first: usize,
}

impl Blocks {
    pub fn new(record: &Record, length: i64) -> Self {
        let first_end = ceil_to(record.start, length);
        Self {
            first_end,
            length,
            count: ((ceil_to(record.end(), length) - first_end) / length) as usize + 1,
            samples_per_block: (length / record.step) as usize,
            samples_in_first: record.samples(first_end - length, first_end).len(),
        }
    }

    pub fn end(&self, block: usize) -> Time {
        self.first_end + block as i64 * self.length
    }

    /// Each block's mean; NaN unless half its samples are present.
    pub fn means<T: Copy + Into<f64>>(&self, samples: &[T]) -> Vec<f64> {
        let (first, rest) = samples.split_at(self.samples_in_first.min(samples.len()));
        let mean = |block: &[T]| {
            let values = block.iter().map(|&value| value.into());
            let (mut sum, mut count) = (values.clone().fold(0.0, |sum, value| sum + value), block.len());
            // Gaps are rare, so they are looked for only once the sum shows one.
            if sum.is_nan() {
                let present = values.filter(|value| !value.is_nan());
                (sum, count) = present.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
            }
            if 2 * count >= self.samples_per_block { sum / count as f64 } else { f64::NAN }
        };
        std::iter::once(first).chain(rest.chunks(self.samples_per_block)).map(mean).collect()
    }
}
