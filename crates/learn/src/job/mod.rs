//! Training and forecasting, as a value that can be sent to another thread or worker.

mod benchmark;
mod pieces;
mod recall;
mod run;

use folsom_core::Forecast;
use serde::{Deserialize, Serialize};

pub use benchmark::BenchmarkCase;
pub use recall::ModelStore;
pub(crate) use run::forecast_of;

use crate::design::Design;
use crate::{FittedJob, InputSet, Options, Registry};

/// Every horizon of one range, target and set of inputs. It holds no measurement of the test period's targets.
///
/// Its serialised form is a message between the parts of one build, not a format to store. After that trip it knows
/// only the built-in models.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    inputs: InputSet,
    options: Options,
    designs: Vec<Design>,
    keeps_models: bool,
    #[serde(skip)]
    registry: Registry,
}

/// What a running job reports.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum JobEvent {
    /// A forecast, with its horizon in minutes.
    Forecast(u32, Forecast),
    /// The trained models of a job that was told to keep them.
    Fitted(FittedJob),
    /// Nothing more will come.
    Done,
    /// Whoever ran the job lost it, for this reason.
    Failed(String),
    /// This share of the work is done, from 0 to 1.
    Progress(f32),
    /// Nothing more will come, although some models have not been trained.
    Stopped,
}

impl Job {
    pub(crate) fn new(inputs: InputSet, options: Options, designs: Vec<Design>, registry: Registry) -> Self {
        Self { inputs, options, designs, keeps_models: false, registry }
    }

    /// The same job, which also reports [`JobEvent::Fitted`].
    pub fn keeping_models(self) -> Self {
        Self { keeps_models: true, ..self }
    }

    /// Fits the models, and reports each one's forecasts as soon as it has them. A horizon without test rows, or with
    /// too few training rows, gets none. The last event is [`JobEvent::Done`].
    pub fn execute(&self, emit: &mut dyn FnMut(JobEvent)) {
        if self.has_work() {
            let mut emit_forecast = |horizon, forecast| emit(JobEvent::Forecast(horizon, forecast));
            let designs = self.designs.iter().map(|design| run::run(self, design, &mut emit_forecast)).collect();
            if self.keeps_models {
                emit(JobEvent::Fitted(FittedJob { inputs: self.inputs, designs }));
            }
        }
        emit(JobEvent::Done);
    }

    /// [`Self::execute`] for a caller that wants only the forecasts, each with its horizon in minutes.
    pub fn fit(&self, emit: &mut dyn FnMut(u32, Forecast)) {
        self.execute(&mut |event| {
            if let JobEvent::Forecast(horizon, forecast) = event {
                emit(horizon, forecast);
            }
        });
    }

    /// Whether it would report anything but its end.
    pub fn has_work(&self) -> bool {
        let can_learn = || self.designs.iter().any(|design| !design.learnable_labels().is_empty());
        self.horizons() > 0 || self.keeps_models && can_learn()
    }

    /// How many forecasts it will report.
    pub fn forecasts(&self) -> usize {
        self.options.models.len() * self.horizons()
    }

    /// How many horizons each model will forecast.
    pub fn horizons(&self) -> usize {
        self.designs.iter().map(|design| design.live_outputs().count()).sum()
    }
}
