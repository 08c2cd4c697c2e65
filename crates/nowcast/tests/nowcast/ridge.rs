use folsom_nowcast::{Folds, Problem};

use crate::noise;

const ROWS: usize = 240;
const WIDTH: usize = 70;

struct Rows {
    features: Vec<f32>,
    targets: Vec<f64>,
    weights: Vec<f64>,
    folds: Folds,
}

impl Rows {
    /// Twelve days of correlated features of very different scales, the last one constant.
    fn new(folds: usize) -> Self {
        let (shared, mut own) = (noise(1).take(ROWS).collect::<Vec<_>>(), noise(2));
        let feature = |at: usize| match at % WIDTH {
            column if column == WIDTH - 1 => 7.0,
            column => ((3.0 * shared[at / WIDTH] + own.next().unwrap() + 2.0) * (1 + column * column) as f64) as f32,
        };
        let features: Vec<f32> = (0..ROWS * WIDTH).map(feature).collect();
        let targets: Vec<f64> =
            features.chunks(WIDTH).zip(noise(3)).map(|(row, error)| f64::from(row[0]) + error).collect();
        let days: Vec<i64> = (0..ROWS as i64).map(|row| row / 20).collect();
        let folds = Folds::deal(&days, &targets, folds).unwrap();
        Self { features, targets, weights: noise(4).take(ROWS).map(|x| x + 0.6).collect(), folds }
    }

    fn fit(&self) -> folsom_nowcast::Fitted {
        let problem =
            Problem { features: &self.features, width: WIDTH, targets: &self.targets, weights: &self.weights };
        problem.cross_validate(&self.folds).unwrap()
    }
}

#[test]
fn the_head_meets_the_optimality_conditions_of_weighted_ridge() {
    let rows = Rows::new(5);
    let head = rows.fit().head;
    let mean = |value: &dyn Fn(usize) -> f64| {
        (0..ROWS).map(|row| rows.weights[row] * value(row)).sum::<f64>() / rows.weights.iter().sum::<f64>()
    };
    let residual = |row: usize| rows.targets[row] - head.apply(&rows.features[row * WIDTH..][..WIDTH]);
    assert!(mean(&residual).abs() < 1e-4);
    for column in 0..WIDTH - 1 {
        let value = |row: usize| f64::from(rows.features[row * WIDTH + column]);
        let centre = mean(&value);
        let deviation = mean(&|row| (value(row) - centre).powi(2)).sqrt();
        let gradient = mean(&|row| residual(row) * (value(row) - centre) / deviation);
        assert!((gradient - head.penalty * f64::from(head.weights[column]) * deviation).abs() < 2e-4, "{column}");
    }
    assert_eq!(head.weights[WIDTH - 1], 0.0);
}

#[test]
fn a_folds_own_labels_reach_neither_its_head_nor_its_penalty() {
    for count in [2, 3, 5] {
        let mut rows = Rows::new(count);
        let before = rows.fit().predictions;
        let in_first: Vec<bool> = rows.folds.block_of.iter().map(|block| block.unwrap() % count == 0).collect();
        for (row, wild) in (0..ROWS).filter(|&row| in_first[row]).zip(noise(9)) {
            rows.targets[row] = 500.0 * wild;
        }
        for (row, after) in rows.fit().predictions.into_iter().enumerate() {
            assert_eq!(after == before[row], in_first[row], "{count} folds, row {row}");
        }
    }
}

#[test]
fn folds_keep_days_whole_and_mix_bright_with_dull() {
    let days: Vec<i64> = (0..60).map(|image| image / 10).collect();
    let folds = Folds::deal(&days, &days.iter().map(|&day| day as f64).collect::<Vec<_>>(), 3).unwrap();
    let expected: Vec<_> = [0, 1, 2, 2, 1, 0].into_iter().flat_map(|block| [Some(block); 10]).collect();
    assert_eq!(folds.block_of, expected);
    let error = Folds::deal(&days[..30], &[1.0; 30], 5).unwrap_err();
    assert_eq!(error.cause, "5 folds need labelled images from 5 days, and these are from 3.");
}
