//! The linear models of a split. They can be trained on one table and forecast from another.

use crate::models::{LinearModel, Moments, Plane, Problem};
use crate::protocol::are_same;
use crate::{Forecast, MIN_TRAINING_ROWS, Split};

/// One model, trained on one feature set.
pub struct TrainedLinear {
    /// Still without values.
    forecast: Forecast,
    plane: Plane,
}

impl Split<'_> {
    /// Each model's forecast from each feature set. Empty with under [`MIN_TRAINING_ROWS`] training rows.
    pub fn fit(&self, models: &[Box<dyn LinearModel>]) -> Vec<Forecast> {
        Self::fit_together(std::slice::from_ref(self), models).pop().unwrap_or_default()
    }

    /// [`Self::fit`] for each split.
    pub fn fit_together(splits: &[Self], models: &[Box<dyn LinearModel>]) -> Vec<Vec<Forecast>> {
        let trained = Self::train_together(splits, models);
        splits.iter().zip(trained).map(|(split, trained)| split.forecasts(trained)).collect()
    }

    /// The first half of [`Self::fit_together`]. Neighbours with the same features share one pass over the rows.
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

    /// The test rows' forecasts, by models that were trained on the same columns and horizon.
    pub fn forecasts(&self, trained: Vec<TrainedLinear>) -> Vec<Forecast> {
        let columns = self.columns();
        let apply = |TrainedLinear { forecast, plane }| {
            let indices = plane.at(&columns, &self.test).into_iter().zip(&self.test);
            Forecast { values: indices.map(|(kt, &row)| self.irradiance(kt, row)).collect(), ..forecast }
        };
        trained.into_iter().map(apply).collect()
    }

    fn train(&self, moments: &Moments, models: &[Box<dyn LinearModel>]) -> Vec<TrainedLinear> {
        let (columns, mut trained) = (self.columns(), Vec::new());
        for (set, width) in self.feature_sets() {
            let problem = Problem::new(moments, &columns[..width], self.kt, &self.train);
            for model in models {
                let fit = model.fit(&problem);
                let plane = problem.plane(&fit.weights);
                let mut forecast = Forecast::new(model.name(), set, Vec::new());
                forecast.insight = fit.into_insight(self.features[..width].iter().map(|(name, _)| name.to_string()));
                trained.push(TrainedLinear { forecast, plane });
            }
        }
        trained
    }

    fn columns(&self) -> Vec<&[f64]> {
        self.features.iter().map(|(_, column)| *column).collect()
    }
}
