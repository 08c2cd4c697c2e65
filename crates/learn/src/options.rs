//! The settings that a job's models depend on.

use folsom_core::settings::{Loss, Settings};
use serde::{Deserialize, Serialize};

use crate::Registry;
use crate::registry::AnyLearner;

/// Gives the quantiles where no chosen model does.
const FALLBACK_FOR_QUANTILES: &str = "forest";
/// Gives the forecast from the latest measurement where there is no saved model.
const LATEST_MODEL: &str = "blend";

/// The settings that a job's models depend on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Options {
    /// The ids of the models whose forecasts are wanted.
    pub(crate) models: Vec<String>,
    pub(crate) loss: Loss,
    pub(crate) quantiles: bool,
    pub(crate) ols_cutoff: f64,
    pub(crate) seed: u64,
}

impl Options {
    /// The models of these settings that need a job. Under the paper's recipe, its linear models do not.
    pub fn new(settings: &Settings, registry: &Registry) -> Self {
        let mut options = Self::without_models(settings);
        let wanted = settings.models();
        let is_solved_in_place =
            |learner: &AnyLearner| settings.recipe.uses_paper_solvers() && (learner.paper_solver)(&options).is_some();
        let chosen: Vec<_> = registry
            .learners()
            .filter(|(id, learner)| wanted.iter().any(|name| name == id) && !is_solved_in_place(learner))
            .collect();
        let has_quantiles = chosen.iter().any(|(_, learner)| (learner.gives_quantiles)(&options));
        options.models = chosen.iter().map(|(id, _)| id.to_string()).collect();
        if settings.quantiles && !has_quantiles {
            options.models.push(FALLBACK_FOR_QUANTILES.into());
        }
        options
    }

    /// For the forecast from the latest measurement: `blend` with quantiles, whatever models were chosen.
    pub fn latest(settings: &Settings) -> Self {
        Self { models: vec![LATEST_MODEL.into()], quantiles: true, ..Self::without_models(settings) }
    }

    /// Whether a job would have anything to fit.
    pub fn has_models(&self) -> bool {
        !self.models.is_empty()
    }

    pub(crate) fn without_models(settings: &Settings) -> Self {
        let Settings { loss, quantiles, ols_cutoff, seed, .. } = *settings;
        Self { models: Vec::new(), loss, quantiles, ols_cutoff, seed }
    }

    pub(crate) fn wants(&self, id: &str) -> bool {
        self.models.iter().any(|model| model == id)
    }
}
