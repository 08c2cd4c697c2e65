//! The six models that Feng and Zhang set against SolarNet. They see the measurements' last four hours, and no image.

use folsom_autodiff::{Activation, Backend, Builder, Loss, Optimiser, Options, Random, Shape, Trainer, Value};
use folsom_core::Result;
use folsom_core::time::{MINUTE, Time};
use folsom_learn::loss::Loss as TreeLoss;
use folsom_learn::{Binned, Labels as TreeLabels, Matrix, forest, gbdt};
use folsom_sky::Labels;
use serde::{Deserialize, Serialize};

use crate::catalogue::Catalogue;
use crate::examples::Examples;
use crate::fitting::{Scale, refusal};
use crate::job::Outcome;
use crate::recipe::Recipe;

/// Each variable is given as its means between these minutes before the image.
const EDGES: [i64; 10] = [0, 10, 20, 30, 40, 50, 60, 120, 180, 240];
/// The paper's trees or epochs, and the rate of both its boosters and its networks.
const PAPER_ROUNDS: usize = 1000;
const PAPER_RATE: f32 = 0.01;
/// Beside a smaller network than SolarNet, the rivals are cut down too. The boosters' rate rises to match.
const QUICK_ROUNDS: usize = 100;
/// The paper's trees are 20 deep. Ours grow leaf by leaf, to this many.
const BOOSTED_LEAVES: usize = 31;
const FOREST_LEAVES: usize = 256;
/// The paper's forest tries this many features for a split.
const TRIED_FEATURES: f32 = 5.0;
/// The paper gives neither.
const HIDDEN_UNITS: usize = 16;
const BATCH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Rival {
    Network,
    NetworkWithMomentum,
    SquaredBoosting,
    AbsoluteBoosting,
    StudentBoosting,
    Forest,
}

pub(crate) fn rounds(recipe: &Recipe) -> usize {
    if recipe.architecture == "solarnet" { PAPER_ROUNDS } else { QUICK_ROUNDS }
}

impl Rival {
    pub const ALL: [(Self, &str); 6] = [
        (Self::Network, "Neural network"),
        (Self::NetworkWithMomentum, "Neural network, momentum"),
        (Self::SquaredBoosting, "Boosted trees, squared"),
        (Self::AbsoluteBoosting, "Boosted trees, absolute"),
        (Self::StudentBoosting, "Boosted trees, Student-t"),
        (Self::Forest, "Random forest"),
    ];

    /// For each training row, roughly, in the unit of a network's work.
    pub fn work(self, recipe: &Recipe) -> f64 {
        const WORK_OF_A_ROUND: f64 = 8e3;
        WORK_OF_A_ROUND * rounds(recipe) as f64
    }

    /// The recipe gives the horizon, which is one, and the seed.
    pub async fn fit(self, recipe: &Recipe, examples: &Examples, catalogue: &Catalogue) -> Result<Outcome> {
        let features = features(examples, catalogue);
        let train: Vec<u32> = examples.train.iter().map(|&image| image as u32).collect();
        let values = examples.labels[0].iter().map(|label| label.share()).collect();
        let labels = TreeLabels { values, scales: vec![1.0; features.rows()] };
        let binned = || Binned::new(&features, &train);
        let seed = recipe.seed.into();
        let boost = |loss: TreeLoss| {
            let rounds = rounds(recipe);
            let learning_rate = PAPER_RATE * (PAPER_ROUNDS / rounds) as f32;
            let (leaves, leaf_rows, penalty, row_share, feature_share) = (BOOSTED_LEAVES, 10.0, 0.0, 0.5, 1.0);
            let settings = gbdt::Settings {
                loss,
                rounds,
                patience: rounds,
                learning_rate,
                leaves,
                leaf_rows,
                penalty,
                row_share,
                feature_share,
                seed,
            };
            let binned = binned();
            let shares = gbdt::BoostedTrees::fit(&binned, &labels, &train, &[], &settings).predict(&binned);
            examples.test.iter().map(|&image| shares[image]).collect()
        };
        let shares: Vec<f32> = match self {
            Self::Network => perceptron(0.0, recipe, examples, &features).await.map_err(refusal)?,
            Self::NetworkWithMomentum => perceptron(0.9, recipe, examples, &features).await.map_err(refusal)?,
            Self::SquaredBoosting => boost(TreeLoss::Squared),
            Self::AbsoluteBoosting => boost(TreeLoss::Absolute),
            Self::StudentBoosting => boost(TreeLoss::StudentT),
            Self::Forest => {
                // A leaf tries half of its tree's features.
                let feature_share = (2.0 * TRIED_FEATURES / features.columns() as f32).min(1.0);
                let trees = rounds(recipe);
                let settings = forest::Settings {
                    trees,
                    leaves: FOREST_LEAVES,
                    leaf_rows: 5.0,
                    row_share: 0.63,
                    feature_share,
                    seed,
                };
                let binned = binned();
                let forest = forest::QuantileForest::fit(&binned, &labels, std::slice::from_ref(&train), &settings);
                let predictions = forest.predict(&binned);
                examples.test.iter().map(|&image| predictions.mean(image as u32)).collect()
            }
        };
        Ok(Outcome::of(examples, &shares))
    }
}

/// A row for each image: the label's past as shares of its baseline, the past of the other columns, and the baseline.
fn features(examples: &Examples, catalogue: &Catalogue) -> Matrix {
    let measured = &catalogue.measured;
    let columns: Vec<Labels> = [&measured.column].into_iter().chain(&measured.others).map(Labels::of).collect();
    let (sample_times, samples) = columns[0].between(Time::MIN, Time::MAX);
    let baselines = examples.baseline.at(catalogue.site, sample_times, 0);
    let shares: Vec<f64> = samples.iter().zip(baselines).map(|(sample, baseline)| sample / baseline).collect();
    let series: Vec<Labels> =
        [Labels::new(sample_times, &shares)].into_iter().chain(columns[1..].iter().copied()).collect();
    let mut matrix = Matrix::with_capacity(examples.times.len(), series.len() * (EDGES.len() - 1) + 1);
    for (&time, label) in examples.times.iter().zip(&examples.labels[0]) {
        let mean = |series: &Labels, span: &[i64]| {
            let (_, values) = series.between(time - span[1] * MINUTE, time - span[0] * MINUTE);
            folsom_verify::mean(values.iter().copied().filter(|value| value.is_finite())) as f32
        };
        let past = series.iter().flat_map(|series| EDGES.windows(2).map(move |span| mean(series, span)));
        matrix.push(past.chain([label.baseline]));
    }
    matrix
}

/// One hidden layer, by plain backpropagation. Returns the shares of the held-out images.
async fn perceptron(
    momentum: f32,
    recipe: &Recipe,
    examples: &Examples,
    features: &Matrix,
) -> folsom_autodiff::Result<Vec<f32>> {
    let mut net = Builder::new(Shape::new(1, 1, features.columns()));
    let sums = net.linear("hidden", Value::INPUT, HIDDEN_UNITS);
    let hidden = net.activate(sums, Activation::Sigmoid);
    net.linear("output", hidden, 1);
    let network = net.finish()?;
    let batch = BATCH.min(examples.train.len());
    let options = Options::new(batch, Loss::Squared, Optimiser::Sgd { momentum, decay: 0.0 });
    let mut trainer = Trainer::new(&network, &network.random_weights(recipe.seed), &options, Backend::Cpu).await?;
    let scale = Scale::of(examples, &Recipe { is_absolute: false, ..recipe.clone() });
    let rows = standardised(features, &examples.train);
    let inputs = |images: &[usize]| -> Vec<f32> {
        images.iter().cycle().take(batch).flat_map(|&image| &rows[image]).copied().collect()
    };
    let mut order = examples.train.clone();
    let mut random = Random::new(recipe.seed, u32::MAX);
    for _ in 0..rounds(recipe) {
        random.shuffle(&mut order);
        for images in order.chunks_exact(batch) {
            let [targets, weights] = scale.targets(examples, images.iter().copied());
            trainer.step(&inputs(images), [&targets, &weights], PAPER_RATE, 0).await?;
        }
    }
    let mut shares = Vec::new();
    for images in examples.test.chunks(batch) {
        shares
            .extend(trainer.predict(&inputs(images)).await?[..images.len()].iter().map(|&output| scale.share(output)));
    }
    Ok(shares)
}

/// By the means and deviations of the `train` rows. What is missing becomes the mean.
fn standardised(features: &Matrix, train: &[usize]) -> Vec<Vec<f32>> {
    let moments = |column: usize| {
        let known = || train.iter().map(|&row| f64::from(features.row(row)[column])).filter(|value| value.is_finite());
        let mean = folsom_verify::mean(known());
        (mean as f32, folsom_verify::mean(known().map(|value| (value - mean).powi(2))).sqrt() as f32)
    };
    let moments: Vec<(f32, f32)> = (0..features.columns()).map(moments).collect();
    let scaled = |(value, (mean, deviation)): (&f32, &(f32, f32))| {
        Some((value - mean) / deviation).filter(|value| value.is_finite())
    };
    (0..features.rows())
        .map(|row| features.row(row).iter().zip(&moments).map(|pair| scaled(pair).unwrap_or(0.0)).collect())
        .collect()
}
