//! Training and forecasting, as a value that can be sent to another thread or worker.

mod bands;
mod blend;
mod committee;
mod contest;
mod linear;
mod run;

use folsom_core::experiment::{Loss, Protocol};
use folsom_core::{Experiment, Forecast, Insight, MIN_TRAINING_ROWS};
use serde::{Deserialize, Serialize};

pub use bands::LEVELS;
pub use contest::Contest;
pub(crate) use folsom_core::models::FOLDS;

use crate::{Inputs, Matrix, Target};

/// Every horizon of one range, variable and set of inputs. It holds no measurement of the test period's targets.
///
/// Its serialised form is a message between the parts of one build, not a format to store.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub(crate) inputs: Inputs,
    pub(crate) options: Options,
    pub(crate) tasks: Vec<Task>,
}

/// What a running job reports.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Outcome {
    /// A forecast, with its horizon in minutes.
    Forecast(u32, Forecast),
    /// Nothing more will come.
    Done,
    /// Whoever ran the job lost it, for this reason.
    Failed(String),
}

impl Job {
    /// Reports each forecast of [`Self::fit`], and then [`Outcome::Done`].
    pub fn run(&self, emit: &mut dyn FnMut(Outcome)) {
        self.fit(&mut |horizon, forecast| emit(Outcome::Forecast(horizon, forecast)));
        emit(Outcome::Done);
    }

    /// Whether an experiment has any model that a job fits.
    pub fn is_needed(experiment: &Experiment) -> bool {
        !Options::of(experiment).models.is_empty()
    }

    /// Fits the models, fastest first, and hands each forecast to `emit` with its horizon in minutes. A horizon
    /// without test rows, or with too few training rows, gets none.
    pub fn fit(&self, emit: &mut dyn FnMut(u32, Forecast)) {
        for task in &self.tasks {
            run::run(task, &self.options, &mut |output, model, mut forecast| {
                (forecast.model, forecast.features) = (model.name().into(), self.inputs.name().into());
                emit(output.horizon, forecast);
            });
        }
    }

    /// How many forecasts [`Self::fit`] will hand over.
    pub fn forecasts(&self) -> usize {
        self.options.models.len() * self.horizons()
    }

    /// How many horizons each model will forecast.
    pub fn horizons(&self) -> usize {
        self.tasks.iter().map(|task| task.live_outputs().count()).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Model {
    Ols,
    Ridge,
    Lasso,
    Gbdt,
    Mlp,
    Forest,
    Blend,
}

impl Model {
    const LINEAR: [Self; 3] = [Self::Ols, Self::Ridge, Self::Lasso];
    const OTHERS: [Self; 4] = [Self::Gbdt, Self::Mlp, Self::Forest, Self::Blend];

    fn name(self) -> &'static str {
        match self {
            Self::Ols => "ols",
            Self::Ridge => "ridge",
            Self::Lasso => "lasso",
            Self::Gbdt => "gbdt",
            Self::Mlp => "mlp",
            Self::Forest => "forest",
            Self::Blend => "blend",
        }
    }
}

/// The settings that a job's models depend on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub(crate) models: Vec<Model>,
    pub(crate) loss: Loss,
    pub(crate) quantiles: bool,
    pub(crate) ols_cutoff: f64,
    pub(crate) seed: u64,
}

impl Options {
    /// The paper's own linear models are not a job's. Asking for quantiles without a model that gives them adds
    /// the forest.
    pub fn of(experiment: &Experiment) -> Self {
        let names = experiment.models();
        let linear = Model::LINEAR.into_iter().filter(|_| experiment.protocol == Protocol::Improved);
        let mut models: Vec<Model> =
            linear.chain(Model::OTHERS).filter(|model| names.iter().any(|name| name == model.name())).collect();
        let has_bands = |model: &Model| match model {
            Model::Gbdt => experiment.loss == Loss::Quantile,
            other => matches!(other, Model::Forest | Model::Blend),
        };
        if experiment.quantiles && !models.iter().any(has_bands) {
            models.push(Model::Forest);
        }
        let Experiment { loss, quantiles, ols_cutoff, seed, .. } = *experiment;
        Self { models, loss, quantiles, ols_cutoff, seed }
    }

    /// For the forecast from the latest measurement: `blend` with quantiles, whatever models were chosen.
    pub fn for_latest(experiment: &Experiment) -> Self {
        Self { models: vec![Model::Blend], quantiles: true, ..Self::of(experiment) }
    }

    fn wants(&self, model: Model) -> bool {
        self.models.contains(&model)
    }
}

/// Targets that share their features.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Task {
    pub names: Vec<String>,
    /// Training rows and the rows to forecast.
    pub matrix: Matrix,
    /// Clear-sky indices, known in training rows alone.
    pub targets: Vec<Target>,
    /// What the network learns on the side.
    pub side_targets: Vec<Target>,
    /// The training rows, in [`FOLDS`] parts.
    pub folds: Vec<Vec<u32>>,
    pub outputs: Vec<Output>,
    /// Predicted indices are limited to `0..=highest`.
    pub highest: f32,
    /// How many rows say much the same, because their blocks overlap or share a day.
    pub redundancy: f32,
}

impl Task {
    fn training_rows(&self) -> Vec<u32> {
        self.rows_outside(FOLDS)
    }

    /// The training rows of all folds but one, in order.
    fn rows_outside(&self, fold: usize) -> Vec<u32> {
        let others = self.folds.iter().enumerate().filter(|(index, _)| *index != fold);
        let mut rows: Vec<u32> = others.flat_map(|(_, rows)| rows).copied().collect();
        rows.sort_unstable();
        rows
    }

    fn live_outputs(&self) -> impl Iterator<Item = &Output> {
        let known = |target: &Target| self.folds.iter().flatten().filter(|&&row| target.is_known(row)).count();
        self.outputs
            .iter()
            .filter(move |output| !output.rows.is_empty() && known(&self.targets[output.target]) >= MIN_TRAINING_ROWS)
    }
}

/// The rows that make up one horizon's forecast.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Output {
    pub horizon: u32,
    pub target: usize,
    pub rows: Vec<u32>,
    /// W/m², for each of `rows`.
    pub clear: Vec<f32>,
}

/// What a model makes of one target.
struct Estimate {
    /// Indexed by row: for rows to forecast, the prediction; for training rows of the first folds, that of a model
    /// that did not learn from them; otherwise NaN.
    values: Vec<f32>,
    insight: Insight,
}

impl Estimate {
    fn empty(task: &Task) -> Self {
        Self { values: vec![f32::NAN; task.matrix.rows()], insight: Insight::default() }
    }

    fn set(&mut self, rows: &[u32], values: impl IntoIterator<Item = f32>) {
        rows.iter().zip(values).for_each(|(&row, value)| self.values[row as usize] = value);
    }
}
