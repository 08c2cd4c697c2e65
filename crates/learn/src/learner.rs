//! What a model must be able to do: learn from rows of features, predict new rows, and be stored.

use std::cell::OnceCell;
use std::sync::Arc;

use folsom_core::Insight;
use folsom_core::models::{LinearModel, Moments};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::design::Design;
use crate::forest::QuantileForest;
use crate::scale::Scaling;
use crate::{BinEdges, Binned, Labels, Matrix, Options};

/// A way to train a model. See [`crate::Registry::with`] for an example.
pub trait Learner {
    type Fitted: Fitted;

    /// The ids of the models whose predictions this one uses. They must come before it in the registry.
    const MEMBERS: &'static [&'static str] = &[];

    fn fit(training: &Training) -> Trained<Self::Fitted>;

    /// Whether it predicts quantiles, if they are asked for.
    fn gives_quantiles(_options: &Options) -> bool {
        false
    }

    /// For one of the paper's linear models, the solver that takes the place of [`Self::fit`] under its recipe.
    fn paper_solver(_options: &Options) -> Option<Box<dyn LinearModel>> {
        None
    }
}

/// A trained model. It needs none of its training rows, and a saved model stores it in its serialised form.
pub trait Fitted: Serialize + DeserializeOwned + 'static {
    /// One prediction for each of [`Training::labels`].
    fn predict(&self, rows: &NewRows) -> Vec<Prediction>;

    /// Whether a value that was read from a file can predict rows of this shape without a panic.
    fn is_sound(&self, _shape: Shape) -> bool {
        true
    }
}

/// The size of what a model was trained on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shape {
    pub features: usize,
    /// The number of [`Training::labels`].
    pub labels: usize,
}

/// A fitted model, and what its training showed.
pub struct Trained<F> {
    pub(crate) fitted: F,
    /// One for each set of labels, or none.
    pub(crate) reports: Vec<Report>,
}

impl<F> From<F> for Trained<F> {
    fn from(fitted: F) -> Self {
        Self { fitted, reports: Vec::new() }
    }
}

/// What training on one set of labels showed.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Report {
    /// By row: for training rows of the first folds, the prediction of a model that did not learn from them;
    /// otherwise NaN.
    pub out_of_fold: Vec<f32>,
    pub insight: Insight,
}

/// Clear-sky indices, one for each of [`NewRows::iter`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    pub values: Vec<f32>,
    /// Levels between 0 and 1, rising, each with its indices.
    pub quantiles: Vec<(f32, Vec<f32>)>,
}

impl From<Vec<f32>> for Prediction {
    fn from(values: Vec<f32>) -> Self {
        Self { values, quantiles: Vec::new() }
    }
}

/// The rows to predict.
pub struct NewRows<'a> {
    pub(crate) matrix: &'a Matrix,
    pub(crate) rows: &'a [u32],
    /// What each of the models before has predicted, by its id.
    pub(crate) earlier: Vec<(String, Vec<Prediction>)>,
}

impl NewRows<'_> {
    /// Each row's features, in the order of [`Training::feature_names`]. NaN is a missing value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.rows.iter().map(|&row| self.matrix.row(row as usize))
    }

    /// The predictions of one of [`Learner::MEMBERS`], one for each set of labels.
    pub fn predictions_of(&self, member: &str) -> &[Prediction] {
        self.earlier.iter().find(|(id, _)| id == member).map_or(&[], |(_, predictions)| predictions)
    }

    pub(crate) fn binned(&self, edges: &BinEdges) -> Binned {
        edges.bin(self.matrix, self.rows.iter().copied())
    }
}

/// The rows to learn from. It also keeps what several learners would each compute.
pub struct Training<'a> {
    pub(crate) design: &'a Design,
    pub(crate) options: &'a Options,
    /// The places in the design of the labels that have enough known rows.
    pub(crate) goals: Vec<usize>,
    rows: Vec<u32>,
    /// Some model will mix the others, and needs their out-of-fold predictions.
    pub(crate) is_for_mixing: bool,
    /// The reports of the models before, by their ids.
    pub(crate) earlier: Vec<(String, Vec<Report>)>,
    /// Hears what share of the present model's training is done.
    pub(crate) progress: &'a dyn Fn(f32),
    scaling: OnceCell<Scaling>,
    binned: OnceCell<(BinEdges, Binned)>,
    /// One for each goal.
    pub(crate) moments: OnceCell<Vec<Moments>>,
    pub(crate) forests: OnceCell<Vec<Arc<QuantileForest>>>,
}

impl<'a> Training<'a> {
    pub(crate) fn new(design: &'a Design, options: &'a Options, is_for_mixing: bool) -> Self {
        Self {
            design,
            options,
            goals: design.learnable_labels(),
            rows: design.training_rows(),
            is_for_mixing,
            earlier: Vec::new(),
            progress: &|_| (),
            scaling: OnceCell::new(),
            binned: OnceCell::new(),
            moments: OnceCell::new(),
            forests: OnceCell::new(),
        }
    }

    pub fn features(&self) -> &Matrix {
        &self.design.matrix
    }

    pub fn feature_names(&self) -> &[String] {
        &self.design.names
    }

    /// The training rows of [`Self::features`], in order.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The clear-sky indices to learn: one set for each horizon, or a single set where horizons share a model.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &Labels> {
        self.goals.iter().map(|&goal| &self.design.labels[goal])
    }

    /// Fixes a model's random choices.
    pub fn seed(&self) -> u64 {
        self.options.seed
    }

    /// Reports that `done` of a model's `parts` have been trained.
    pub(crate) fn advance(&self, done: usize, parts: usize) {
        (self.progress)(done as f32 / parts.max(1) as f32);
    }

    /// The goals, with a report of progress before each.
    pub(crate) fn each_goal(&self) -> impl Iterator<Item = usize> {
        self.goals.iter().enumerate().inspect(|(done, _)| self.advance(*done, self.goals.len())).map(|(_, &goal)| goal)
    }

    /// How many rows of the features there are up to the last training row.
    pub(crate) fn span(&self) -> usize {
        self.rows.last().map_or(0, |&last| last as usize + 1)
    }

    /// A report without any out-of-fold prediction.
    pub(crate) fn blank_report(&self) -> Report {
        Report { out_of_fold: vec![f32::NAN; self.span()], insight: Insight::default() }
    }

    pub(crate) fn reports_of(&self, member: &str) -> &[Report] {
        self.earlier.iter().find(|(id, _)| id == member).map_or(&[], |(_, reports)| reports)
    }

    pub(crate) fn scaling(&self) -> &Scaling {
        self.scaling.get_or_init(|| Scaling::of(self.features(), &self.rows))
    }

    /// Frees the bins, so that the next model can use their memory. They are made again if it needs them.
    pub(crate) fn free_bins(&mut self) {
        self.binned.take();
    }

    /// The bins' edges, and the first [`Self::span`] rows binned by them.
    pub(crate) fn binned(&self) -> &(BinEdges, Binned) {
        self.binned.get_or_init(|| {
            let edges = BinEdges::of(self.features(), &self.rows);
            let binned = edges.bin(self.features(), 0..self.span() as u32);
            (edges, binned)
        })
    }
}

impl Report {
    pub fn set(&mut self, rows: &[u32], predictions: impl IntoIterator<Item = f32>) {
        rows.iter().zip(predictions).for_each(|(&row, value)| self.out_of_fold[row as usize] = value);
    }
}
