//! Means of a record's samples over blocks.

use std::ops::Range;

use crate::Record;
use crate::time::{Time, ceil_to};

/// Blocks of equal length that cover a stretch of a record.
pub struct Blocks {
    first_end: Time,
    /// Seconds.
    length: i64,
    pub count: usize,
    samples_per_block: usize,
    /// The first block may start before the record does.
    samples_in_first: usize,
    samples: Range<usize>,
}

impl Blocks {
    /// They end `phase` seconds after the multiples of `length`, and cover as much of `span` as the record does.
    pub fn new(record: &Record, length: i64, phase: i64, span: Range<Time>) -> Self {
        let next_end = |time: Time| ceil_to(time.clamp(record.start, record.end()) - phase, length) + phase;
        let first_end = next_end(span.start);
        let last_end = next_end(span.end).max(first_end);
        Self {
            first_end,
            length,
            count: ((last_end - first_end) / length) as usize + 1,
            samples_per_block: (length / record.step) as usize,
            samples_in_first: record.samples(first_end - length, first_end).len(),
            samples: record.samples(first_end - length, last_end),
        }
    }

    pub fn end(&self, block: usize) -> Time {
        self.first_end + block as i64 * self.length
    }

    /// Each block's mean; NaN unless half its samples are present.
    pub fn means<T: Copy + Into<f64>>(&self, samples: &[T]) -> Vec<f64> {
        let mut means = Vec::with_capacity(self.count);
        self.stretches().for_each(|stretch| self.append_means(&samples[stretch], &mut means));
        means
    }

    /// A record's samples in stretches of whole blocks that fit the processor's cache.
    pub fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.samples;
        let (second, length) = (start + self.samples_in_first, 64 * self.samples_per_block);
        let rest = (second..end).step_by(length).map(move |start| start..end.min(start + length));
        std::iter::once(start..second).chain(rest)
    }

    /// Appends [`Self::means`] for one of [`Self::stretches`].
    #[inline(never)]
    pub fn append_means<T: Copy + Into<f64>>(&self, samples: &[T], means: &mut Vec<f64>) {
        let size = self.samples_per_block;
        let mut fours = samples.chunks_exact(4 * size);
        // Four blocks at once, since each addition within a block waits for the last.
        for four in &mut fours {
            let blocks: [&[T]; 4] = std::array::from_fn(|block| &four[block * size..][..size]);
            let mut sums = [0.0; 4];
            for sample in 0..size {
                sums.iter_mut().zip(blocks).for_each(|(sum, block)| *sum += block[sample].into());
            }
            // Gaps are rare, so they are looked for only once a sum shows one.
            if sums.iter().any(|sum| sum.is_nan()) {
                means.extend(blocks.map(|block| self.mean_with_gaps(block)));
            } else {
                means.extend(sums.map(|sum| sum / size as f64));
            }
        }
        means.extend(fours.remainder().chunks(size).map(|block| self.mean_with_gaps(block)));
        means.extend(samples.is_empty().then_some(f64::NAN));
    }

    fn mean_with_gaps<T: Copy + Into<f64>>(&self, block: &[T]) -> f64 {
        let present = block.iter().map(|&value| value.into()).filter(|value| !value.is_nan());
        let (sum, count) = present.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
        if 2 * count >= self.samples_per_block { sum / count as f64 } else { f64::NAN }
    }
}
