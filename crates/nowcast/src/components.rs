//! A thousand activations as a few principal components, which the intra-hour models can afford.

use crate::outputs::Outputs;
use crate::vectors::{add_scaled, dot};

/// The axes are found on no more images than this.
const MOST_IMAGES: usize = 1000;
const ITERATIONS: usize = 6;

/// Each image's first `count` components, or fewer if the images differ in fewer ways. The axes come from the
/// earliest third of the images, so that a test period at the end does not shape them.
pub fn components(outputs: &Outputs, count: usize) -> Vec<Vec<f32>> {
    let (width, early) = (outputs.width().max(1), outputs.times.len().div_ceil(3));
    let rows = || outputs.numbers.chunks_exact(width);
    let mut sample: Vec<Vec<f32>> =
        rows().take(early).step_by(early.div_ceil(MOST_IMAGES).max(1)).map(<[f32]>::to_vec).collect();
    let share = (sample.len() as f32).recip();
    let mut means = vec![0.0; width];
    sample.iter().for_each(|row| add_scaled(&mut means, share, row));
    let variance = |at: usize| share * sample.iter().map(|row| (row[at] - means[at]).powi(2)).sum::<f32>();
    let variances: Vec<f32> = (0..width).map(variance).collect();
    // The floor keeps a channel that was nearly silent early on from swamping the later images.
    let floor = 0.01 * variances.iter().sum::<f32>() / width as f32 + f32::MIN_POSITIVE;
    let scales: Vec<f32> = variances.iter().map(|variance| (variance + floor).sqrt().recip()).collect();
    let standardise = |row: &[f32]| -> Vec<f32> {
        row.iter().zip(&means).zip(&scales).map(|((value, mean), scale)| (value - mean) * scale).collect()
    };
    sample.iter_mut().for_each(|row| *row = standardise(row));

    let mut axes: Vec<Vec<f32>> = sample.iter().step_by((sample.len() / count).max(1)).take(count).cloned().collect();
    for _ in 0..ITERATIONS {
        let stretch = |axis: &Vec<f32>| {
            let mut stretched = vec![0.0; width];
            sample.iter().for_each(|row| add_scaled(&mut stretched, share * dot(row, axis), row));
            stretched
        };
        axes = orthonormal(axes.iter().map(stretch));
    }
    rows().map(standardise).map(|row| axes.iter().map(|axis| dot(axis, &row)).collect()).collect()
}

/// Gram-Schmidt, dropping the vectors that earlier ones span.
fn orthonormal(vectors: impl Iterator<Item = Vec<f32>>) -> Vec<Vec<f32>> {
    let mut axes: Vec<Vec<f32>> = Vec::new();
    for mut vector in vectors {
        let before = dot(&vector, &vector).sqrt();
        for axis in &axes {
            let overlap = dot(&vector, axis);
            add_scaled(&mut vector, -overlap, axis);
        }
        let length = dot(&vector, &vector).sqrt();
        if length > 1e-5 * before {
            axes.push(vector.iter().map(|value| value / length).collect());
        }
    }
    axes
}
