//! Products of small row-major matrices.
//!
//! Every element is summed in the same order, without fused multiply-adds, whatever the width of the SIMD registers.
//! That is why this is not a linear-algebra crate's product: a network must train to the same weights everywhere.

use crate::simd::{Lanes, widest};

/// Counts of rows must be multiples of this.
pub(crate) const ROWS: usize = 4;
/// The width of the right factor must be a multiple of this.
pub(crate) const WIDTH: usize = 16;

/// How the left factor is stored.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Left {
    Plain,
    Transposed,
}

/// Sets `out` to `left` times `right`. Both `right` and `out` have `width` columns, which gives the other sizes.
pub(crate) fn multiply(out: &mut [f32], left: &[f32], stored: Left, right: &[f32], width: usize) {
    widest(
        #[inline(always)]
        |lanes| match lanes {
            #[cfg(target_arch = "x86_64")]
            Lanes::Sixteen if width.is_multiple_of(32) => by_tiles::<32>(out, left, stored, right, width),
            Lanes::Four => by_tiles::<8>(out, left, stored, right, width),
            #[cfg(target_arch = "x86_64")]
            _ => by_tiles::<16>(out, left, stored, right, width),
        },
    );
}

#[inline(always)]
fn by_tiles<const TILE: usize>(out: &mut [f32], left: &[f32], stored: Left, right: &[f32], width: usize) {
    let (height, depth) = (out.len() / width, right.len() / width);
    // The factors are copied into the order in which the inner loop reads them, which frees it of bounds checks.
    let mut copy = Vec::new();
    let panels = if width == TILE {
        right.as_chunks::<TILE>().0
    } else {
        copy.reserve_exact(right.len() / TILE);
        for column in 0..width / TILE {
            copy.extend(right.chunks_exact(width).map(|row| row.as_chunks::<TILE>().0[column]));
        }
        &copy
    };
    let mut strip = Vec::with_capacity(depth);
    for (index, out) in out.chunks_exact_mut(ROWS * width).enumerate() {
        strip.clear();
        if stored == Left::Transposed {
            strip.extend(left.chunks_exact(height).map(|row| row.as_chunks::<ROWS>().0[index]));
        } else {
            let [a, b, c, d] = std::array::from_fn(|lane| &left[(index * ROWS + lane) * depth..][..depth]);
            strip.extend((0..depth).map(|step| [a[step], b[step], c[step], d[step]]));
        }
        for (column, panel) in panels.chunks_exact(depth).enumerate() {
            for (lane, sums) in tile(&strip, panel).iter().enumerate() {
                out[lane * width + column * TILE..][..TILE].copy_from_slice(sums);
            }
        }
    }
}

#[inline(always)]
fn tile<const TILE: usize>(strip: &[[f32; ROWS]], panel: &[[f32; TILE]]) -> [[f32; TILE]; ROWS] {
    let [mut a, mut b, mut c, mut d] = [[0.0; TILE]; ROWS];
    for (left, right) in strip.iter().zip(panel) {
        add_scaled(&mut a, left[0], right);
        add_scaled(&mut b, left[1], right);
        add_scaled(&mut c, left[2], right);
        add_scaled(&mut d, left[3], right);
    }
    [a, b, c, d]
}

#[inline(always)]
fn add_scaled<const TILE: usize>(sums: &mut [f32; TILE], factor: f32, values: &[f32; TILE]) {
    for column in 0..TILE {
        sums[column] += factor * values[column];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_equals_the_plain_sum_to_the_bit() {
        let (height, depth, width) = (8, 13, 64);
        let mut rng = fastrand::Rng::with_seed(1);
        let left: Vec<f32> = (0..height * depth).map(|_| rng.f32() - 0.5).collect();
        let right: Vec<f32> = (0..depth * width).map(|_| rng.f32() - 0.5).collect();
        let transposed: Vec<f32> = (0..height * depth).map(|at| left[at % height * depth + at / height]).collect();
        let expected: Vec<f32> = (0..height * width)
            .map(|at| (0..depth).map(|step| left[at / width * depth + step] * right[step * width + at % width]).sum())
            .collect();
        for (left, stored) in [(&left, Left::Plain), (&transposed, Left::Transposed)] {
            let (mut native, mut narrow) = (vec![1.0; height * width], vec![1.0; height * width]);
            multiply(&mut native, left, stored, &right, width);
            by_tiles::<8>(&mut narrow, left, stored, &right, width);
            assert_eq!((&native, &narrow), (&expected, &expected));
        }
    }
}
