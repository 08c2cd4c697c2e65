//! Pictures as the engine's batches.

use folsom_nowcast::Normalisation;

use crate::pictures::Pictures;
use crate::recipe::Recipe;

/// An image is cut into this many cells each way, to see which of them the network looks at.
pub(super) const CELLS: usize = 8;

/// One image of a batch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shown {
    pub image: usize,
    /// By how many rows a polar view is rolled, which turns the sky about the sun.
    pub turn: usize,
    /// The cell that is greyed out.
    pub hidden: Option<usize>,
}

impl Shown {
    pub fn plainly(image: usize) -> Self {
        Self { image, turn: 0, hidden: None }
    }
}

pub(super) fn cell_of(pixel: usize, side: usize) -> usize {
    pixel / side * CELLS / side * CELLS + pixel % side * CELLS / side
}

pub(super) struct Batches {
    numbers: Vec<f32>,
    levels: [[f32; 256]; 3],
    side: usize,
    channels: usize,
    size: usize,
}

impl Batches {
    pub const NORMALISATION: Normalisation = Normalisation::ImageNet;

    pub fn new(recipe: &Recipe) -> Self {
        let side = recipe.side as usize;
        let numbers = vec![0.0; side * side * recipe.batch * recipe.channels()];
        Self { numbers, levels: Self::NORMALISATION.levels(), side, channels: recipe.channels(), size: recipe.batch }
    }

    /// If fewer are `shown` than a batch has, the rest of it holds earlier images.
    pub fn fill(&mut self, pictures: &Pictures, shown: &[Shown]) -> &[f32] {
        let Self { levels, side, channels, size, .. } = *self;
        let stored = pictures.look.channels();
        // Row by row, since a whole batch of one row fits in the cache.
        for (row, numbers) in self.numbers.chunks_exact_mut(side * size * channels).enumerate() {
            for (place, shown) in shown.iter().enumerate() {
                let Some(picture) = pictures.get(shown.image) else { continue };
                let pixels = picture[(row + shown.turn) % side * side * stored..].chunks_exact(stored);
                for (numbers, pixel) in numbers[place * channels..].chunks_mut(size * channels).zip(pixels) {
                    numbers[..3].copy_from_slice(&[0, 1, 2].map(|colour| levels[colour][usize::from(pixel[colour])]));
                    if channels > 3 {
                        numbers[3] = f32::from(pixel[3].min(1));
                    }
                }
            }
        }
        for (place, cell) in shown.iter().enumerate().filter_map(|(place, shown)| Some((place, shown.hidden?))) {
            for pixel in (0..side * side).filter(|&pixel| cell_of(pixel, side) == cell) {
                self.numbers[(pixel * size + place) * channels..][..3].fill(0.0);
            }
        }
        &self.numbers
    }
}
