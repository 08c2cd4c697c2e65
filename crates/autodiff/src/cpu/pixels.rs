//! Kernels that move numbers between pixels or channels.

use crate::kernel::Blocks;
use crate::network::Window;

pub(super) fn concat([firsts, seconds]: [usize; 2], first: &[f32], second: &[f32], joined: &mut [f32]) {
    let parts = first.chunks_exact(firsts).zip(second.chunks_exact(seconds));
    for (joined, (first, second)) in joined.chunks_exact_mut(firsts + seconds).zip(parts) {
        joined[..firsts].copy_from_slice(first);
        joined[firsts..].copy_from_slice(second);
    }
}

pub(super) fn channels(all: usize, first: usize, count: usize, joined: &[f32], part: &mut [f32]) {
    for (part, joined) in part.chunks_exact_mut(count).zip(joined.chunks_exact(all)) {
        part.copy_from_slice(&joined[first..first + count]);
    }
}

/// Of equal numbers the first wins, as in PyTorch.
#[inline(always)]
pub(super) fn max_pool(window: &Window, x: &[f32], y: &mut [f32], winners: &mut [f32]) {
    let len = y.len() / window.output.pixels();
    for (pixel, (y, winners)) in y.chunks_exact_mut(len).zip(winners.chunks_exact_mut(len)).enumerate() {
        y.fill(f32::NEG_INFINITY);
        for tap in 0..window.taps() {
            let Some(source) = window.source(pixel, tap) else { continue };
            for ((y, winner), &x) in y.iter_mut().zip(winners.iter_mut()).zip(&x[source * len..]) {
                *winner = if x > *y { tap as f32 } else { *winner };
                *y = if x > *y { x } else { *y };
            }
        }
    }
}

#[inline(always)]
pub(super) fn max_pool_gradient(window: &Window, dy: &[f32], winners: &[f32], dx: &mut [f32]) {
    let len = dx.len() / window.input.pixels();
    for (pixel, dx) in dx.chunks_exact_mut(len).enumerate() {
        dx.fill(0.0);
        for tap in 0..window.taps() {
            let Some(target) = window.target(pixel, tap) else { continue };
            for ((dx, &dy), &winner) in dx.iter_mut().zip(&dy[target * len..]).zip(&winners[target * len..]) {
                *dx += if winner == tap as f32 { dy } else { 0.0 };
            }
        }
    }
}

#[inline(always)]
pub(super) fn shrink(blocks: &Blocks, large: &[f32], small: &mut [f32]) {
    let len = large.len() / blocks.large.pixels();
    small.fill(0.0);
    for (pixel, large) in large.chunks_exact(len).enumerate() {
        for (small, large) in small[blocks.block_of(pixel) * len..].iter_mut().zip(large) {
            *small += large * blocks.factor;
        }
    }
}

#[inline(always)]
pub(super) fn grow(blocks: &Blocks, small: &[f32], large: &mut [f32]) {
    let len = large.len() / blocks.large.pixels();
    for (pixel, large) in large.chunks_exact_mut(len).enumerate() {
        for (large, small) in large.iter_mut().zip(&small[blocks.block_of(pixel) * len..]) {
            *large = small * blocks.factor;
        }
    }
}
