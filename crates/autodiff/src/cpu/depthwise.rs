//! Convolutions with one filter for each channel, whose matrices would be single numbers.

use crate::network::{Conv, Window};

pub(super) fn suits(conv: &Conv) -> bool {
    conv.inputs() == 1 && conv.outputs() == 1
}

/// Adds to `y`.
#[inline(always)]
pub(super) fn forward(window: &Window, x: &[f32], weights: &[f32], y: &mut [f32]) {
    let len = y.len() / window.output.pixels();
    for (pixel, y) in y.chunks_exact_mut(len).enumerate() {
        for (tap, weights) in weights.chunks_exact(window.input.channels).enumerate() {
            if let Some(source) = window.source(pixel, tap) {
                add_weighted(&x[source * len..], weights, y);
            }
        }
    }
}

#[inline(always)]
pub(super) fn input_gradient(window: &Window, dy: &[f32], weights: &[f32], dx: &mut [f32]) {
    let len = dx.len() / window.input.pixels();
    for (pixel, dx) in dx.chunks_exact_mut(len).enumerate() {
        dx.fill(0.0);
        for (tap, weights) in weights.chunks_exact(window.input.channels).enumerate() {
            if let Some(target) = window.target(pixel, tap) {
                add_weighted(&dy[target * len..], weights, dx);
            }
        }
    }
}

#[inline(always)]
pub(super) fn weight_gradient(window: &Window, x: &[f32], dy: &[f32], gradient: &mut [f32]) {
    let channels = window.input.channels;
    let len = dy.len() / window.output.pixels();
    gradient.fill(0.0);
    for (pixel, dy) in dy.chunks_exact(len).enumerate() {
        for (tap, gradient) in gradient.chunks_exact_mut(channels).enumerate() {
            let Some(source) = window.source(pixel, tap) else { continue };
            for (x, dy) in x[source * len..].chunks_exact(channels).zip(dy.chunks_exact(channels)) {
                add_products(x, dy, gradient);
            }
        }
    }
}

/// For each image of one pixel.
#[inline(always)]
fn add_weighted(numbers: &[f32], weights: &[f32], sums: &mut [f32]) {
    for (numbers, sums) in numbers.chunks_exact(weights.len()).zip(sums.chunks_exact_mut(weights.len())) {
        add_products(numbers, weights, sums);
    }
}

#[inline(always)]
fn add_products(left: &[f32], right: &[f32], sums: &mut [f32]) {
    for ((sum, left), right) in sums.iter_mut().zip(left).zip(right) {
        *sum += left * right;
    }
}
