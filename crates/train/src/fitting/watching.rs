//! Looks at a network between epochs. Nothing that is seen here changes its training.

use folsom_nowcast::{round_view, spread_evenly};

use super::Fitting;
use super::batches::{CELLS, Shown, cell_of};
use crate::pictures::Pictures;
use crate::watch::WATCHED_SIDE;

/// The held-out loss is taken on this many images at most.
const MOST_IMAGES: usize = 256;
/// What the network looks at is tinted with this.
const TINT: [f32; 3] = [255.0, 120.0, 0.0];

impl Fitting {
    /// After so many `epochs`.
    pub(super) async fn look(&mut self, pictures: &Pictures, epochs: usize) -> folsom_autodiff::Result<()> {
        let Some(mut watch) = self.watch.clone().filter(|_| !self.examples.test.is_empty()) else { return Ok(()) };
        let test = &self.examples.test;
        let sample: Vec<usize> = spread_evenly(test.len(), MOST_IMAGES).iter().map(|&at| test[at as usize]).collect();
        let shares = self.predict(pictures, &sample, 1).await?;
        watch.held_out_losses.push((epochs as f32, self.scale.loss(&self.examples, &sample, &shares)));

        let images: Vec<usize> = watch.day.iter().map(|point| point.image).collect();
        let shares = self.predict(pictures, &images, 1).await?;
        for (point, &share) in watch.day.iter_mut().zip(shares.iter().step_by(self.network.outputs())) {
            point.estimate = self.examples.labels[0][point.image].estimate(share);
        }
        if let Some(image) = watch.ramp().map(|point| point.image) {
            let attention = self.attention(pictures, image).await?;
            watch.seen = self.paint(pictures, image, None);
            watch.attention = self.paint(pictures, image, Some(&attention));
        }
        self.watch = Some(watch);
        Ok(())
    }

    /// For each cell, how much hiding it changes the first output, as a share of the largest change.
    async fn attention(&mut self, pictures: &Pictures, image: usize) -> folsom_autodiff::Result<Vec<f32>> {
        let hidden = (0..CELLS * CELLS).map(Some).chain([None]);
        let shown: Vec<Shown> = hidden.map(|hidden| Shown { hidden, ..Shown::plainly(image) }).collect();
        let mut shares: Vec<f32> =
            self.shares_of(pictures, &shown).await?.into_iter().step_by(self.network.outputs()).collect();
        let whole = shares.pop().unwrap_or_default();
        let largest = shares.iter().fold(f32::MIN_POSITIVE, |most, share| most.max((share - whole).abs()));
        Ok(shares.iter().map(|share| (share - whole).abs() / largest).collect())
    }

    /// RGBA. A polar view is drawn round, with the sun in the middle.
    fn paint(&self, pictures: &Pictures, image: usize, attention: Option<&[f32]>) -> Vec<u8> {
        let side = self.recipe.side as usize;
        let Some(picture) = pictures.get(image) else { return Vec::new() };
        let nearest =
            |at: usize| Some(at / WATCHED_SIDE * side / WATCHED_SIDE * side + at % WATCHED_SIDE * side / WATCHED_SIDE);
        let sources: Vec<Option<usize>> = match self.recipe.is_polar {
            true => round_view(side, WATCHED_SIDE).collect(),
            false => (0..WATCHED_SIDE * WATCHED_SIDE).map(nearest).collect(),
        };
        let colour = |pixel: usize| {
            let levels = &picture[pixel * pictures.look.channels()..][..3];
            let Some(weight) = attention.map(|attention| attention[cell_of(pixel, side)]) else {
                return [levels[0], levels[1], levels[2], 255];
            };
            let dimmed = levels.iter().map(|&level| f32::from(level)).sum::<f32>() / 5.0;
            let [red, green, blue] = TINT.map(|tint| (dimmed + weight * (tint - dimmed)) as u8);
            [red, green, blue, 255]
        };
        sources.into_iter().flat_map(|pixel| pixel.map_or([0; 4], colour)).collect()
    }
}
