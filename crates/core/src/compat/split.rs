//! A split whose target is a [`Variable`].

use super::{Case, Variable};
use crate::models::LinearModel;
use crate::{Forecast, Prepared, Result, TestPeriod, TrainedLinear, split};

#[deprecated = "use `split::Split`"]
pub struct Split<'a> {
    pub prepared: &'a Prepared,
    pub variable: Variable,
    pub horizon: u32,
    pub features: Vec<(&'a str, &'a [f64])>,
    pub endogenous: usize,
    pub observed: &'a [f64],
    pub clear: &'a [f64],
    pub kt: &'a [f64],
    pub elevation: &'a [f64],
    pub train: Vec<usize>,
    pub test: Vec<usize>,
    persisted: Option<std::sync::Arc<crate::persisted::Persisted>>,
    reference: split::Reference<'a>,
}

impl<'a> Split<'a> {
    pub fn new(prepared: &'a Prepared, variable: Variable, horizon: u32, period: TestPeriod) -> Result<Self> {
        split::Split::new(prepared, &variable.into(), horizon, period).map(|split| Self::released(split, variable))
    }

    pub fn several(
        prepared: &'a Prepared,
        variable: Variable,
        horizons: &[u32],
        period: TestPeriod,
    ) -> Result<Vec<Self>> {
        let splits = split::Split::several(prepared, &variable.into(), horizons, period)?;
        Ok(splits.into_iter().map(|split| Self::released(split, variable)).collect())
    }

    pub fn for_training(
        prepared: &'a Prepared,
        variable: Variable,
        horizons: &[u32],
        period: TestPeriod,
    ) -> Result<Vec<Self>> {
        let splits = split::Split::for_training(prepared, &variable.into(), horizons, period)?;
        Ok(splits.into_iter().map(|split| Self::released(split, variable)).collect())
    }

    pub fn case(&self) -> Case {
        Case::released(split::Split::from(self).case())
    }

    pub fn feature_sets(&self) -> Vec<(&'static str, usize)> {
        split::Split::from(self).feature_sets()
    }

    pub fn irradiance(&self, kt: f64, row: usize) -> f32 {
        split::value_of(&self.prepared.range, kt, self.clear[row])
    }

    pub fn fit(&self, models: &[Box<dyn LinearModel>]) -> Vec<Forecast> {
        split::Split::from(self).fit(models)
    }

    pub fn fit_together(splits: &[Self], models: &[Box<dyn LinearModel>]) -> Vec<Vec<Forecast>> {
        let trained = Self::train_together(splits, models);
        splits.iter().zip(trained).map(|(split, trained)| split.forecasts(trained)).collect()
    }

    pub fn train_together(splits: &[Self], models: &[Box<dyn LinearModel>]) -> Vec<Vec<TrainedLinear>> {
        split::Split::train_together(&splits.iter().map(Into::into).collect::<Vec<_>>(), models)
    }

    pub fn forecasts(&self, trained: Vec<TrainedLinear>) -> Vec<Forecast> {
        let split = split::Split::from(self);
        trained.iter().map(|model| model.predict(&split)).collect()
    }

    fn released(split: split::Split<'a>, variable: Variable) -> Self {
        Self {
            prepared: split.prepared,
            variable,
            horizon: split.horizon,
            features: split.features,
            endogenous: split.endogenous,
            observed: split.observed,
            clear: split.clear,
            kt: split.kt,
            elevation: split.elevation,
            train: split.train,
            test: split.test,
            persisted: split.persisted,
            reference: split.reference,
        }
    }
}

impl<'a> From<&Split<'a>> for split::Split<'a> {
    fn from(split: &Split<'a>) -> Self {
        Self {
            prepared: split.prepared,
            target: split.variable.into(),
            horizon: split.horizon,
            features: split.features.clone(),
            endogenous: split.endogenous,
            observed: split.observed,
            clear: split.clear,
            kt: split.kt,
            elevation: split.elevation,
            train: split.train.clone(),
            test: split.test.clone(),
            persisted: split.persisted.clone(),
            reference: split.reference,
        }
    }
}
