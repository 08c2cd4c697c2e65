//! A Cholesky factor that grows and shrinks by one feature, as the lasso's path needs.

use super::{add_scaled, dot};

/// The lower-triangular L of a symmetric matrix L L', row by row.
#[derive(Default)]
pub struct Cholesky {
    rows: Vec<Vec<f64>>,
}

impl Cholesky {
    /// Appends a row and column, given the entries left of the diagonal. Refuses, and returns false, when
    /// the earlier columns leave no more than `least_share` of `diagonal` unexplained.
    pub fn push(&mut self, mut entries: Vec<f64>, diagonal: f64, least_share: f64) -> bool {
        self.solve_lower(&mut entries);
        let unexplained = diagonal - dot(&entries, &entries);
        let independent = unexplained > least_share * diagonal && unexplained > 0.0;
        if independent {
            entries.push(unexplained.sqrt());
            self.rows.push(entries);
        }
        independent
    }

    /// Removes a row and column, and restores the triangle with Givens rotations.
    pub fn remove(&mut self, index: usize) {
        self.rows.remove(index);
        for at in index..self.rows.len() {
            let (a, b) = (self.rows[at][at], self.rows[at][at + 1]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            for row in &mut self.rows[at..] {
                (row[at], row[at + 1]) = (cos * row[at] + sin * row[at + 1], cos * row[at + 1] - sin * row[at]);
            }
            self.rows[at].pop();
        }
    }

    /// The x with L L' x = `values`.
    pub fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        self.solve_lower(&mut values);
        for (at, row) in self.rows.iter().enumerate().rev() {
            values[at] /= row[at];
            let solved = values[at];
            add_scaled(&mut values[..at], -solved, row);
        }
        values
    }

    fn solve_lower(&self, values: &mut [f64]) {
        for (at, row) in self.rows.iter().enumerate() {
            values[at] = (values[at] - dot(&row[..at], &values[..at])) / row[at];
        }
    }
}
