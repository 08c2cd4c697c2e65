//! The trained learners of a job.

use folsom_core::{Error, Forecast, Result};
use serde::{Deserialize, Serialize};

use super::{lacks_column, places_of};
use crate::design::{Design, FeatureSource};
use crate::job::forecast_of;
use crate::registry::{AnyFitted, Method};
use crate::{InputSet, Matrix, NewRows, Registry, Shape};

/// What a job has trained.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedJob {
    pub(crate) inputs: InputSet,
    pub(crate) designs: Vec<FittedDesign>,
}

/// The models that were trained on one [`Design`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FittedDesign {
    source: FeatureSource,
    feature_names: Vec<String>,
    /// The places of the labels that were learned.
    goals: Vec<usize>,
    highest: f32,
    /// Members come before the models that use them.
    pub models: Vec<FittedLearner>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FittedLearner {
    pub id: String,
    /// Otherwise it is only a member of another.
    pub is_wanted: bool,
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
}

impl FittedJob {
    pub(super) fn source(&self) -> Option<FeatureSource> {
        self.designs.first().map(|design| design.source)
    }

    pub(super) fn wanted_ids(&self) -> impl Iterator<Item = &str> {
        let models = self.designs.iter().flat_map(|design| &design.models);
        models.filter(|model| model.is_wanted).map(|model| model.id.as_str())
    }

    pub(super) fn check(&self, registry: &Registry) -> Result<(), String> {
        self.designs.iter().try_for_each(|design| design.open(registry).map(drop))
    }

    /// The forecasts, with their horizons, for designs that were built as the trained ones were.
    pub(super) fn predict(&self, designs: &[Design], registry: &Registry) -> Result<Vec<(u32, Forecast)>> {
        let mut forecasts = Vec::new();
        for (fitted, design) in self.designs.iter().zip(designs) {
            forecasts.extend(fitted.predict(design, registry)?);
        }
        forecasts.iter_mut().for_each(|(_, forecast)| forecast.features = self.inputs.name().into());
        Ok(forecasts)
    }
}

impl FittedDesign {
    pub fn without_models(design: &Design, goals: &[usize]) -> Self {
        Self {
            source: design.source,
            feature_names: design.names.clone(),
            goals: goals.into(),
            highest: design.highest,
            models: Vec::new(),
        }
    }

    /// One for each of the models. The error is a clause that says why one cannot be used.
    fn open(&self, registry: &Registry) -> Result<Vec<Box<dyn AnyFitted>>, String> {
        let shape = Shape { features: self.feature_names.len(), labels: self.goals.len() };
        let open = |(place, FittedLearner { id, bytes, .. }): (usize, &FittedLearner)| {
            let Some(Method::Learner(learner)) = registry.method(id) else {
                return Err(format!("it needs the model “{id}”, which this program does not have"));
            };
            let is_earlier = |member: &&str| self.models[..place].iter().any(|model| model.id == *member);
            let is_usable = self.highest >= 0.0 && shape.features > 0 && learner.members.iter().all(is_earlier);
            (learner.open)(bytes, shape).filter(|_| is_usable).ok_or_else(|| format!("its {id} is damaged"))
        };
        self.models.iter().enumerate().map(open).collect()
    }

    fn predict(&self, design: &Design, registry: &Registry) -> Result<Vec<(u32, Forecast)>> {
        let unusable = |why| Error::new(format!("The saved model cannot be used: {why}."), "Fit it again.");
        let opened = self.open(registry).map_err(unusable)?;
        let columns = places_of(&self.feature_names, &design.names).map_err(lacks_column)?;
        let mut matrix = Matrix::with_capacity(design.matrix.rows(), columns.len());
        for row in 0..design.matrix.rows() {
            matrix.push(columns.iter().map(|&column| design.matrix.row(row)[column]));
        }
        let rows = design.forecast_rows();
        let mut new_rows = NewRows { matrix: &matrix, rows: &rows, earlier: Vec::new() };
        let mut forecasts = Vec::new();
        for (model, fitted) in self.models.iter().zip(opened) {
            let predictions = fitted.predict_rows(&new_rows);
            for output in design.outputs.iter().filter(|output| model.is_wanted && !output.rows.is_empty()) {
                let Some(goal) = self.goals.iter().position(|&goal| goal == output.labels) else { continue };
                let forecast = forecast_of(output, &rows, predictions.get(goal), self.highest);
                forecasts.push((output.horizon, Forecast { model: model.id.clone(), ..forecast }));
            }
            new_rows.earlier.push((model.id.clone(), predictions));
        }
        Ok(forecasts)
    }
}
