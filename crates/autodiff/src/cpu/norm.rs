//! Batch normalisation, and sums over each channel.
//!
//! A layer may have fewer channels than a loop needs to run at full speed. So the loops here go over long rows of
//! several images, against each channel's numbers repeated.

use crate::kernel::setting;

/// Numbers in a row, at most, unless one image has more channels.
const LONGEST_ROW: usize = 512;

struct Rows {
    channels: usize,
    /// Numbers in a row.
    len: usize,
    /// Numbers in one channel.
    count: f32,
}

impl Rows {
    fn new(numbers: &[f32], channels: usize) -> Self {
        let count = numbers.len() / channels;
        let images = (1..=LONGEST_ROW / channels).rev().find(|&images| count.is_multiple_of(images));
        Self { channels, len: images.unwrap_or(1) * channels, count: count as f32 }
    }

    /// A row of one number for each channel.
    fn of(&self, number: impl Fn(usize) -> f32) -> Vec<f32> {
        (0..self.channels).map(number).collect::<Vec<_>>().repeat(self.len / self.channels)
    }

    fn sum(&self, row: &[f32], channel: usize) -> f32 {
        row[channel..].iter().step_by(self.channels).sum()
    }

    /// For each place of a row, the sums of both `terms` of the numbers there, given `centre` at that place.
    #[inline(always)]
    fn sums(
        &self,
        [left, right]: [&[f32]; 2],
        centre: &[f32],
        terms: impl Fn(f32, f32, f32) -> [f32; 2],
    ) -> [Vec<f32>; 2] {
        let mut first = vec![0.0; self.len];
        let mut second = vec![0.0; self.len];
        for (left, right) in left.chunks_exact(self.len).zip(right.chunks_exact(self.len)) {
            let sums = first.iter_mut().zip(&mut second);
            for ((first, second), ((&left, &right), &centre)) in sums.zip(left.iter().zip(right).zip(centre)) {
                let terms = terms(left, right, centre);
                *first += terms[0];
                *second += terms[1];
            }
        }
        [first, second]
    }
}

#[inline(always)]
pub(super) fn channel_sums(numbers: &[f32], sums: &mut [f32]) {
    let rows = Rows::new(numbers, sums.len());
    let [row, _] = rows.sums([numbers, numbers], numbers, |number, _, _| [number, 0.0]);
    sums.iter_mut().enumerate().for_each(|(channel, sum)| *sum = rows.sum(&row, channel));
}

#[inline(always)]
pub(super) fn batch_statistics(
    epsilon: f32,
    x: &[f32],
    settings: &[f32],
    statistics: &mut [f32],
    [running_mean, running_variance]: [&mut [f32]; 2],
) {
    let rows = Rows::new(x, running_mean.len());
    // Measured from a value of their own, the numbers' squares do not drown their variance.
    let origin = rows.of(|channel| x[channel]);
    let [sums, squares] = rows.sums([x, x], &origin, |x, _, origin| [x - origin, (x - origin) * (x - origin)]);
    let momentum = settings[setting::NORM_MOMENTUM];
    for channel in 0..rows.channels {
        let offset = rows.sum(&sums, channel) / rows.count;
        let mean = origin[channel] + offset;
        let variance = (rows.sum(&squares, channel) / rows.count - offset * offset).max(0.0);
        let unbiased = variance * rows.count / (rows.count - 1.0).max(1.0);
        statistics[channel] = mean;
        statistics[rows.channels + channel] = 1.0 / (variance + epsilon).sqrt();
        running_mean[channel] += momentum * (mean - running_mean[channel]);
        running_variance[channel] += momentum * (unbiased - running_variance[channel]);
    }
}

pub(super) fn running_statistics(epsilon: f32, mean: &[f32], variance: &[f32], statistics: &mut [f32]) {
    let (means, scales) = statistics.split_at_mut(mean.len());
    means.copy_from_slice(mean);
    scales.iter_mut().zip(variance).for_each(|(scale, variance)| *scale = 1.0 / (variance + epsilon).sqrt());
}

#[inline(always)]
pub(super) fn normalise(x: &[f32], statistics: &[f32], weight: &[f32], bias: &[f32], y: &mut [f32]) {
    let rows = Rows::new(x, weight.len());
    let (mean, scale) = statistics.split_at(rows.channels);
    let slopes = rows.of(|channel| scale[channel] * weight[channel]);
    let offsets = rows.of(|channel| bias[channel] - mean[channel] * slopes[channel]);
    for (y, x) in y.chunks_exact_mut(rows.len).zip(x.chunks_exact(rows.len)) {
        for ((y, x), (slope, offset)) in y.iter_mut().zip(x).zip(slopes.iter().zip(&offsets)) {
            *y = x * slope + offset;
        }
    }
}

#[inline(always)]
pub(super) fn parameter_gradients(dy: &[f32], x: &[f32], statistics: &[f32], weight: &mut [f32], bias: &mut [f32]) {
    let rows = Rows::new(x, weight.len());
    let (mean, scale) = statistics.split_at(rows.channels);
    let [products, sums] = rows.sums([dy, x], &rows.of(|channel| mean[channel]), |dy, x, mean| [dy * (x - mean), dy]);
    for channel in 0..rows.channels {
        weight[channel] = rows.sum(&products, channel) * scale[channel];
        bias[channel] = rows.sum(&sums, channel);
    }
}

#[inline(always)]
pub(super) fn input_gradient(
    dy: &[f32],
    x: &[f32],
    statistics: &[f32],
    [weight, dweight, dbias]: [&[f32]; 3],
    dx: &mut [f32],
) {
    let rows = Rows::new(x, weight.len());
    let (mean, scale) = statistics.split_at(rows.channels);
    let by_dy = rows.of(|channel| scale[channel] * weight[channel]);
    let by_x = rows.of(|channel| -by_dy[channel] * scale[channel] * dweight[channel] / rows.count);
    let offsets = rows.of(|channel| -by_dy[channel] * dbias[channel] / rows.count - by_x[channel] * mean[channel]);
    for ((dx, dy), x) in dx.chunks_exact_mut(rows.len).zip(dy.chunks_exact(rows.len)).zip(x.chunks_exact(rows.len)) {
        let factors = by_dy.iter().zip(&by_x).zip(&offsets);
        for (((dx, dy), x), ((by_dy, by_x), offset)) in dx.iter_mut().zip(dy).zip(x).zip(factors) {
            *dx = dy * by_dy + x * by_x + offset;
        }
    }
}
