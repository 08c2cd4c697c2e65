//! The learners on made-up data whose truth is known.

use folsom_learn::forest::{self, QuantileForest};
use folsom_learn::gbdt::{self, BoostedTrees};
use folsom_learn::loss::Loss;
use folsom_learn::mlp::{self, Mlp};
use folsom_learn::{BinEdges, Binned, Labels, Matrix, Standardised};

const ROWS: u32 = 9000;

struct Data {
    matrix: Matrix,
    target: Labels,
    truth: Vec<f32>,
    train: Vec<u32>,
    validation: Vec<u32>,
    test: Vec<u32>,
}

/// A curve in feature 0, a step in feature 1, and two features that mean nothing.
fn data(noise: impl Fn(&mut fastrand::Rng) -> f32) -> Data {
    let mut rng = fastrand::Rng::with_seed(7);
    let (mut matrix, mut target, mut truth) = (Matrix::with_capacity(0, 4), Labels::default(), Vec::new());
    for _ in 0..ROWS {
        let row: [f32; 4] = std::array::from_fn(|_| 2.0 * rng.f32() - 1.0);
        let value = 2.0 * row[0] * row[0] + 0.3 * f32::from(row[1] > 0.2);
        matrix.push(row);
        truth.push(value);
        target.values.push(value + noise(&mut rng));
        target.scales.push(0.5 + rng.f32());
    }
    let rows = |range: std::ops::Range<u32>| range.collect();
    Data { matrix, target, truth, train: rows(0..6000), validation: rows(6000..7000), test: rows(7000..ROWS) }
}

fn uniform(rng: &mut fastrand::Rng) -> f32 {
    0.4 * (rng.f32() - 0.5)
}

impl Data {
    fn boost(&self, loss: Loss) -> (BoostedTrees, Vec<f32>) {
        let binned = Binned::new(&self.matrix, &self.train);
        let settings = gbdt::Settings { loss, leaf_rows: 40.0, ..Default::default() };
        let model = BoostedTrees::fit(&binned, &self.target, &self.train, &self.validation, &settings);
        let predicted = model.predict(&self.new_rows());
        (model, predicted)
    }

    /// The test rows, in a matrix of their own.
    fn new_rows(&self) -> Binned {
        let mut matrix = Matrix::with_capacity(0, self.matrix.columns());
        self.test.iter().for_each(|&row| matrix.push(self.matrix.row(row as usize).iter().copied()));
        BinEdges::of(&self.matrix, &self.train).bin(&matrix, 0..self.test.len() as u32)
    }

    fn distance_from_truth(&self, predicted: &[f32]) -> f32 {
        let squares = self.test.iter().zip(predicted).map(|(&row, value)| (value - self.truth[row as usize]).powi(2));
        (squares.sum::<f32>() / predicted.len() as f32).sqrt()
    }

    fn share_below(&self, predicted: &[f32]) -> f32 {
        let below = self.test.iter().zip(predicted).filter(|(row, value)| self.target.at(**row).0 < **value);
        below.count() as f32 / predicted.len() as f32
    }
}

#[test]
fn boosting_finds_the_truth_under_every_loss_and_names_its_features() {
    let data = data(uniform);
    for loss in [Loss::Squared, Loss::Absolute, Loss::StudentT] {
        let (model, predicted) = data.boost(loss);
        assert!(data.distance_from_truth(&predicted) < 0.06, "{loss:?}: {}", data.distance_from_truth(&predicted));
        let importance = model.importance();
        assert!(importance[0] > importance[1] && importance[1] > importance[2].max(importance[3]), "{importance:?}");
    }
}

#[test]
fn robust_losses_ignore_outliers_that_pull_the_mean() {
    let data = data(|rng| uniform(rng) + if rng.f32() < 0.05 { 10.0 } else { 0.0 });
    assert!(data.distance_from_truth(&data.boost(Loss::Squared).1) > 0.4);
    assert!(data.distance_from_truth(&data.boost(Loss::Absolute).1) < 0.1);
    assert!(data.distance_from_truth(&data.boost(Loss::StudentT).1) < 0.1);
}

#[test]
fn the_quantile_loss_leaves_its_share_below() {
    let data = data(uniform);
    for level in [0.1, 0.9] {
        let share = data.share_below(&data.boost(Loss::Quantile(level)).1);
        assert!((share - level).abs() < 0.04, "{level}: {share}");
    }
}

#[test]
fn boosting_stops_early_on_noise() {
    let mut data = data(uniform);
    data.target.values.iter_mut().zip(&data.truth).for_each(|(value, truth)| *value -= truth);
    assert!(data.boost(Loss::Squared).0.trees() < 30);
}

#[test]
fn a_missing_value_is_information() {
    let mut data = data(uniform);
    let complete = std::mem::replace(&mut data.matrix, Matrix::with_capacity(0, 4));
    for row in 0..complete.rows() {
        let values = complete.row(row);
        let hidden = if values[1] > 0.2 { f32::NAN } else { values[2] };
        data.matrix.push([values[0], hidden, values[3], f32::NAN]);
    }
    assert!(data.distance_from_truth(&data.boost(Loss::Squared).1) < 0.06);
}

#[test]
fn rows_count_by_their_scale_squared() {
    let mut data = data(uniform);
    data.target.values = (0..ROWS).map(|row| (row % 2) as f32).collect();
    data.target.scales = (0..ROWS).map(|row| 1.0 + 2.0 * (row % 2) as f32).collect();
    let inputs = Standardised::new(&data.matrix, &data.train);
    let settings = mlp::Settings { steps: 300, ..Default::default() };
    let network = Mlp::fit(&inputs, std::slice::from_ref(&data.target), &data.train, &[], &settings);
    for predicted in [data.boost(Loss::Squared).1, network.predict(&inputs, &data.test).remove(0)] {
        let mean = predicted.iter().sum::<f32>() / predicted.len() as f32;
        assert!((mean - 0.9).abs() < 0.015, "{mean}");
    }
}

#[test]
fn the_forest_predicts_means_and_quantiles_and_its_own_rows_honestly() {
    let data = data(|rng| 4.0 * uniform(rng));
    let binned = Binned::new(&data.matrix, &data.train);
    let folds: Vec<Vec<u32>> = data.train.chunks(1500).map(<[u32]>::to_vec).collect();
    let forest = QuantileForest::fit(&binned, &data.target, &folds, &forest::Settings::default());
    let (new, rows) = (forest.predict(&data.new_rows()), 0..data.test.len() as u32);
    let predicted: Vec<f32> = rows.clone().map(|row| new.mean(row)).collect();
    assert!(data.distance_from_truth(&predicted) < 0.2, "{}", data.distance_from_truth(&predicted));
    let upper = |row| new.distribution(row).unwrap().quantiles(&[0.8], forest.classes()).next().unwrap();
    assert!((data.share_below(&rows.map(upper).collect::<Vec<_>>()) - 0.8).abs() < 0.04);

    // A prediction that had seen its own row would lean towards that row's noise.
    let held_out = forest.predict_out_of_fold(&binned, &data.target, &folds);
    let lean = |&row: &u32| {
        (held_out.mean(row) - data.truth[row as usize]) * (data.target.at(row).0 - data.truth[row as usize])
    };
    assert!((data.train.iter().map(lean).sum::<f32>() / 6000.0).abs() < 0.003);
}

#[test]
fn one_network_learns_two_targets_and_repeats_with_its_seed() {
    let data = data(uniform);
    let mut negated = data.target.clone();
    negated
        .values
        .iter_mut()
        .enumerate()
        .for_each(|(row, value)| *value = if row % 3 == 0 { f32::NAN } else { -*value });
    let (inputs, targets) = (Standardised::new(&data.matrix, &data.train), [data.target.clone(), negated]);
    let predict = |seed| {
        let settings = mlp::Settings { steps: 1000, hidden: [32, 32], seed, ..Default::default() };
        Mlp::fit(&inputs, &targets, &data.train, &data.validation, &settings).predict(&inputs, &data.test)
    };
    let predicted = predict(1);
    assert!(data.distance_from_truth(&predicted[0]) < 0.1, "{}", data.distance_from_truth(&predicted[0]));
    assert!(data.distance_from_truth(&predicted[1].iter().map(|value| -value).collect::<Vec<_>>()) < 0.1);
    assert_eq!(predicted, predict(1));
    assert_ne!(predicted, predict(2));
}

#[test]
fn no_learner_fails_on_constant_or_absent_targets() {
    let mut data = data(uniform);
    for (value, expected) in [(0.7, 0.7), (f32::NAN, 0.0)] {
        data.target.values.fill(value);
        let binned = Binned::new(&data.matrix, &data.train);
        let forest = QuantileForest::fit(&binned, &data.target, std::slice::from_ref(&data.train), &Default::default());
        let inputs = Standardised::new(&data.matrix, &data.train);
        let settings = mlp::Settings { steps: 20, ..Default::default() };
        let network = Mlp::fit(&inputs, std::slice::from_ref(&data.target), &data.train, &[], &settings);
        for predicted in [
            data.boost(Loss::Squared).1[0],
            forest.predict(&data.new_rows()).mean(0),
            network.predict(&inputs, &[8000])[0][0],
        ] {
            assert!((predicted - expected).abs() < 1e-4, "{predicted}");
        }
    }
}
