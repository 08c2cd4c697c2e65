//! The linear models of a split. They can be trained on one table and forecast from another.

use serde::{Deserialize, Serialize};

use crate::models::{LinearModel, Moments, PartSums, Plane, Problem};
use crate::split::{Split, are_same};
use crate::{Forecast, Insight, MIN_TRAINING_ROWS};

/// One model, trained on one feature set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrainedLinear {
    model: String,
    /// `endo` or `exo`.
    features: String,
    plane: Plane,
    /// For the views of a backtest. A saved model does without.
    #[serde(skip)]
    insight: Insight,
}

impl TrainedLinear {
    fn fit(model: &dyn LinearModel, problem: &Problem, set: &str, names: impl Iterator<Item = String>) -> Self {
        let fit = model.fit(problem);
        let plane = problem.plane(&fit.weights);
        Self { model: model.name().into(), features: set.into(), plane, insight: fit.into_insight(names) }
    }

    /// The model's id.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// `endo` or `exo`.
    pub fn features(&self) -> &str {
        &self.features
    }

    /// The forecast for the test rows of a split with the columns that the model was trained on.
    pub fn predict(&self, split: &Split) -> Forecast {
        let indices = self.plane.at(&split.columns(), &split.test);
        let values = indices.into_iter().zip(&split.test).map(|(kt, &row)| split.value_of(kt, row)).collect();
        Forecast { insight: self.insight.clone(), ..Forecast::new(&self.model, &self.features, values) }
    }
}

impl Split<'_> {
    /// Each model's forecast from each feature set. Empty with under [`MIN_TRAINING_ROWS`] training rows.
    pub fn fit(&self, models: &[Box<dyn LinearModel>]) -> Vec<Forecast> {
        let trained = Self::train_together(std::slice::from_ref(self), models);
        trained.iter().flatten().map(|model| model.predict(self)).collect()
    }

    /// Each split's models. Neighbours with the same features share one pass over the rows.
    pub fn train_together(splits: &[Self], models: &[Box<dyn LinearModel>]) -> Vec<Vec<TrainedLinear>> {
        let can_train = |split: &Self| split.train.len() >= MIN_TRAINING_ROWS && !models.is_empty();
        let train_group = |group: &[Self]| -> Vec<Vec<TrainedLinear>> {
            if !can_train(&group[0]) {
                return group.iter().map(|_| Vec::new()).collect();
            }
            let targets: Vec<_> = group.iter().map(|split| (split.kt, split.train.as_slice())).collect();
            let moments = Moments::shared(&group[0].columns(), &targets);
            group.iter().zip(moments).map(|(split, moments)| split.train(&moments, models)).collect()
        };
        let are_alike = |a: &Self, b: &Self| can_train(a) == can_train(b) && are_same(&a.features, &b.features);
        splits.chunk_by(are_alike).flat_map(train_group).collect()
    }

    fn train(&self, moments: &Moments, models: &[Box<dyn LinearModel>]) -> Vec<TrainedLinear> {
        let columns = self.columns();
        let mut trained = Vec::new();
        for (set, width) in self.feature_sets() {
            let problem = Problem::new(moments, &columns[..width], self.kt, &self.train);
            let names = self.features[..width].iter().map(|(name, _)| name.to_string());
            trained.extend(models.iter().map(|model| TrainedLinear::fit(&**model, &problem, set, names.clone())));
        }
        trained
    }

    fn columns(&self) -> Vec<&[f64]> {
        self.features.iter().map(|(_, column)| *column).collect()
    }
}

/// [`Split::train_together`] for tables that are built a part at a time, and that have no exogenous inputs.
#[doc(hidden)]
pub struct LinearInParts {
    rows: Vec<usize>,
    /// The features' names, and the sums so far.
    sums: Option<(Vec<String>, PartSums)>,
}

impl LinearInParts {
    /// `rows` holds each horizon's count of training rows in all the parts, which places the folds. There are at most
    /// [`crate::models::MOST_SHARED_TARGETS`].
    pub fn new(rows: Vec<usize>) -> Self {
        Self { rows, sums: None }
    }

    /// Adds the next part: a split for each horizon.
    pub fn add(&mut self, splits: &[Split]) {
        let Some(first) = splits.first() else { return };
        let names = || first.features.iter().map(|(name, _)| name.to_string()).collect();
        let (_, sums) = self.sums.get_or_insert_with(|| (names(), PartSums::new(first.features.len(), &self.rows)));
        let targets: Vec<_> = splits.iter().map(|split| (split.kt, split.train.as_slice())).collect();
        sums.add(&first.columns(), &targets);
    }

    /// Each horizon's models.
    pub fn train(self, models: &[Box<dyn LinearModel>]) -> Vec<Vec<TrainedLinear>> {
        let Some((names, sums)) = self.sums else { return vec![Vec::new(); self.rows.len()] };
        let mut trained = Vec::new();
        for summed in sums.finish() {
            let problem = (summed.rows >= MIN_TRAINING_ROWS).then(|| summed.problem(names.len()));
            let fit = |model: &dyn LinearModel| {
                Some(TrainedLinear::fit(model, problem.as_ref()?, "endo", names.iter().cloned()))
            };
            trained.push(models.iter().filter_map(|model| fit(&**model)).collect());
        }
        trained
    }
}
