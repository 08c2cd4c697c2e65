//! Lets a network work near 0 and 1, whatever the target's unit.

use folsom_autodiff::{Loss, Weights};

use crate::examples::{Examples, Label};
use crate::recipe::Recipe;

/// With it, always guessing the mean has a loss of 1 on the training images.
pub(crate) struct Scale {
    mean: f32,
    spread: f32,
    /// What a baseline is divided by to give a weight; `None` if all weigh the same.
    mean_baseline: Option<f32>,
    loss: Loss,
}

impl Scale {
    pub fn of(examples: &Examples, recipe: &Recipe) -> Self {
        let labels = examples.labels.iter().flat_map(|labels| examples.train.iter().map(|&image| labels[image]));
        let known: Vec<Label> = labels.filter(|label| label.share().is_finite()).collect();
        let mean = |of: &dyn Fn(&Label) -> f32| folsom_verify::mean(known.iter().map(|label| of(label).into())) as f32;
        let mean_baseline = recipe.is_weighted.then(|| mean(&|label| label.baseline));
        let mut scale = Self { mean: 0.0, spread: 1.0, mean_baseline, loss: recipe.options().loss };
        scale.mean = mean(&|label| scale.weight(label) * label.share());
        let loss = mean(&|label| scale.loss.of(scale.weight(label) * (label.share() - scale.mean)));
        let spread = if recipe.is_absolute { loss } else { loss.sqrt() };
        scale.spread = if spread > 0.0 { spread } else { 1.0 };
        scale
    }

    fn weight(&self, label: &Label) -> f32 {
        self.mean_baseline.map_or(1.0, |mean| label.baseline / mean)
    }

    /// What the network should give for each horizon of each of the `images`, and the weight of each error.
    pub fn targets(&self, examples: &Examples, images: impl Iterator<Item = usize>) -> [Vec<f32>; 2] {
        let pair = |label: Label| match label.share() {
            share if share.is_finite() => ((share - self.mean) / self.spread, self.weight(&label)),
            _ => (0.0, 0.0),
        };
        let labels = images.flat_map(|image| examples.labels.iter().map(move |labels| labels[image]));
        let (targets, weights) = labels.map(pair).unzip();
        [targets, weights]
    }

    /// The share of the baseline that an output stands for.
    pub fn share(&self, output: f32) -> f32 {
        output * self.spread + self.mean
    }

    /// The loss that training would see for these `shares` of the `images`.
    pub fn loss(&self, examples: &Examples, images: &[usize], shares: &[f32]) -> f32 {
        let [targets, weights] = self.targets(examples, images.iter().copied());
        let errors = shares.iter().zip(targets).map(|(share, target)| (share - self.mean) / self.spread - target);
        folsom_verify::mean(errors.zip(weights).map(|(error, weight)| self.loss.of(error * weight).into())) as f32
    }

    /// Makes a network give shares.
    pub fn fold_into(&self, weights: &mut Weights) {
        weights.rescale_outputs(self.spread, self.mean);
    }
}
