//! How models are trained: their features, the weight of each row, their folds and their limits.

use crate::{KT_CAP, Range};

/// Only a faulty reading gives a clear-sky index beyond this.
pub const HIGHEST_INDEX: f32 = 3.0;

/// The rules of training, which links and flags call the protocol. Every recipe is scored on the same rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recipe {
    name: &'static str,
    features: FeatureSet,
    weights: Weights,
    linear_folds: Folds,
    clipping: Clipping,
    default_models: &'static [&'static str],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeatureSet {
    /// The paper's B, V and L: the mean and the variability of the target's capped index in past blocks.
    Blocks,
    /// Uncapped indices of every measured irradiance over many windows, the sun's path, and the weather.
    History,
}

/// How much a training row counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    Equal,
    /// By its clear sky squared, which puts the loss in the target's unit.
    ClearSky,
}

/// How the rows are dealt into folds for a linear model's cross-validation. Other models always use runs of days.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Folds {
    /// Ten stretches of time, as in the paper.
    Contiguous,
    /// Runs of one to three days, dealt out in turn.
    RunsOfDays,
}

/// The limit on a predicted index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Clipping {
    /// 1 in the ranges where the paper clips, and otherwise the cap of its features.
    Paper,
    /// [`HIGHEST_INDEX`].
    Plausible,
}

impl Recipe {
    /// Pedro, Larson and Coimbra (2019), exactly.
    pub const PAPER: Self = Self {
        name: "paper",
        features: FeatureSet::Blocks,
        weights: Weights::Equal,
        linear_folds: Folds::Contiguous,
        clipping: Clipping::Paper,
        default_models: &["ols", "ridge", "lasso"],
    };

    pub const IMPROVED: Self = Self {
        name: "improved",
        features: FeatureSet::History,
        weights: Weights::ClearSky,
        linear_folds: Folds::RunsOfDays,
        clipping: Clipping::Plausible,
        default_models: &["ridge", "gbdt", "mlp", "blend"],
    };

    /// As in links and flags.
    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn features(self) -> FeatureSet {
        self.features
    }

    pub fn weights(self) -> Weights {
        self.weights
    }

    /// The models that run unless others are asked for.
    pub fn default_models(self) -> &'static [&'static str] {
        self.default_models
    }

    /// Whether linear models are solved as the paper's software solves them, straight from the prepared tables.
    pub fn uses_paper_solvers(self) -> bool {
        (self.features, self.weights, self.linear_folds) == (FeatureSet::Blocks, Weights::Equal, Folds::Contiguous)
    }

    /// The highest index that a model other than the paper's own may predict.
    pub fn highest_index(self, range: &Range) -> f32 {
        match self.clipping {
            Clipping::Paper if range.clips_kt => 1.0,
            Clipping::Paper => KT_CAP as f32,
            Clipping::Plausible => HIGHEST_INDEX,
        }
    }
}
