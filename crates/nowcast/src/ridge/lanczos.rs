//! Solves `(A + αI) x = b` for many `α` at once. They share one Krylov space, so all the penalties together cost about
//! as much as one Cholesky factor of a thousand features, and far less at four thousand.

use crate::vectors::{add_scaled, dot};

/// The residual, as a share of `|b|`, at which the smallest `α` counts as solved.
const TOLERANCE: f64 = 2e-5;
const MOST_STEPS: usize = 500;

/// `matrix` is symmetric and positive semi-definite, and `shifts` are positive and rising.
pub fn solve(matrix: &[f32], right: &[f32], shifts: &[f64]) -> Vec<Vec<f32>> {
    let (width, length) = (right.len(), dot(right, right).sqrt());
    let (mut basis, mut diagonal, mut beside) = (Vec::<Vec<f32>>::new(), Vec::new(), Vec::new());
    let (mut next, mut next_length) = (right.to_vec(), length);
    while next_length > 0.0 && basis.len() < width.min(MOST_STEPS) {
        let vector: Vec<f32> = next.iter().map(|value| value / next_length).collect();
        next = matrix.chunks_exact(width).map(|row| dot(row, &vector)).collect();
        diagonal.push(f64::from(dot(&next, &vector)));
        basis.push(vector);
        // In single precision the three-term recurrence alone soon loses orthogonality. The two large terms go first.
        for earlier in basis.iter().rev().take(2).chain(&basis) {
            let overlap = dot(&next, earlier);
            add_scaled(&mut next, -overlap, earlier);
        }
        next_length = dot(&next, &next).sqrt();
        let last = tridiagonal(&diagonal, &beside, shifts[0])[basis.len() - 1];
        if (last * f64::from(next_length)).abs() < TOLERANCE {
            break;
        }
        beside.push(f64::from(next_length));
    }
    let solution = |&shift: &f64| {
        let mut solution = vec![0.0; width];
        for (share, vector) in tridiagonal(&diagonal, &beside, shift).into_iter().zip(&basis) {
            add_scaled(&mut solution, share as f32 * length, vector);
        }
        solution
    };
    shifts.iter().map(solution).collect()
}

/// The `y` with `(T + shift I) y = e₁`, for the symmetric tridiagonal `T`.
fn tridiagonal(diagonal: &[f64], beside: &[f64], shift: f64) -> Vec<f64> {
    let mut pivots: Vec<f64> = diagonal.iter().map(|value| value + shift).collect();
    let mut values: Vec<f64> = (0..pivots.len()).map(|at| f64::from(at == 0)).collect();
    for at in 1..pivots.len() {
        let factor = beside[at - 1] / pivots[at - 1];
        pivots[at] -= factor * beside[at - 1];
        values[at] -= factor * values[at - 1];
    }
    for at in (0..pivots.len()).rev() {
        values[at] = (values[at] - values.get(at + 1).map_or(0.0, |later| beside[at] * later)) / pivots[at];
    }
    values
}
