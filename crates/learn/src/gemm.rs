//! Products of small row-major matrices.
//!
//! Every element is summed in the same order, without fused multiply-adds, whatever the width of the SIMD registers.
//! That is why this is not a linear-algebra crate's product: a network must train to the same weights everywhere.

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
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn wide(out: &mut [f32], left: &[f32], stored: Left, right: &[f32], width: usize) {
            by_tiles::<16>(out, left, stored, right, width);
        }
        // SAFETY: the processor was just seen to have AVX2.
        return unsafe { wide(out, left, stored, right, width) };
    }
    by_tiles::<8>(out, left, stored, right, width);
}

#[inline(always)]
fn by_tiles<const TILE: usize>(out: &mut [f32], left: &[f32], stored: Left, right: &[f32], width: usize) {
    let (height, depth) = (out.len() / width, right.len() / width);
    // Both factors are copied into the order in which the inner loop reads them, which frees it of bounds checks.
    let mut panels = vec![[0.0; TILE]; right.len() / TILE];
    for (step, row) in right.chunks_exact(width).enumerate() {
        for (panel, values) in row.as_chunks::<TILE>().0.iter().enumerate() {
            panels[panel * depth + step] = *values;
        }
    }
    let mut strip = vec![[0.0; ROWS]; depth];
    for (index, out) in out.chunks_exact_mut(ROWS * width).enumerate() {
        if stored == Left::Transposed {
            for (values, row) in strip.iter_mut().zip(left.chunks_exact(height)) {
                values.copy_from_slice(&row[index * ROWS..][..ROWS]);
            }
        } else {
            for (lane, row) in left[index * ROWS * depth..].chunks_exact(depth).take(ROWS).enumerate() {
                strip.iter_mut().zip(row).for_each(|(values, &value)| values[lane] = value);
            }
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
    let mut sums = [[0.0; TILE]; ROWS];
    for (left, right) in strip.iter().zip(panel) {
        for lane in 0..ROWS {
            for column in 0..TILE {
                sums[lane][column] += left[lane] * right[column];
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_equals_the_plain_sum_to_the_bit() {
        let (height, depth, width) = (8, 13, 32);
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
