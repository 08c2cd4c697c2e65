//! A fitted linear model, which needs none of its training rows.

use serde::{Deserialize, Serialize};

use super::add_scaled;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plane {
    pub intercept: f64,
    /// Change of the target for one unit of each feature.
    pub slopes: Vec<f64>,
}

impl Plane {
    /// The target at these rows. Columns past the last slope are ignored.
    #[inline(never)]
    pub fn at(&self, columns: &[&[f64]], rows: &[usize]) -> Vec<f64> {
        let (Some(&first), Some(&last)) = (rows.iter().min(), rows.iter().max()) else { return Vec::new() };
        // Working through the whole stretch is faster than picking rows from every column.
        let mut stretch = vec![self.intercept; last + 1 - first];
        let terms = columns.iter().zip(&self.slopes).filter(|(_, slope)| **slope != 0.0);
        let terms: Vec<(&[f64], f64)> = terms.map(|(column, &slope)| (&column[first..=last], slope)).collect();
        let (fours, rest) = terms.as_chunks();
        for &[(a, by_a), (b, by_b), (c, by_c), (d, by_d)] in fours {
            for (sum, ((a, b), (c, d))) in stretch.iter_mut().zip(a.iter().zip(b).zip(c.iter().zip(d))) {
                *sum = *sum + by_a * a + by_b * b + by_c * c + by_d * d;
            }
        }
        rest.iter().for_each(|&(column, slope)| add_scaled(&mut stretch, slope, column));
        rows.iter().map(|row| stretch[row - first]).collect()
    }
}
