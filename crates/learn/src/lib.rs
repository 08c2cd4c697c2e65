//! Fitted models: how each is trained, what it keeps, and how it forecasts rows that it has not seen.
//!
//! A [`Task`] is one target in one range. It gives [`Job`]s, which can be sent anywhere and train the slower models
//! there, and [`TableModels`], which are quick enough to fit in place. A [`FittedTask`] keeps both for later data.
//! The [`Registry`] joins each model's id to its [`Learner`].
//!
//! The algorithms ([`gbdt`], [`forest`], [`mlp`]) work on a plain [`Matrix`] with missing values and know nothing of
//! the sun. They are single-threaded and seeded, and use only arithmetic that rounds alike natively and in wasm.

mod climate;
mod compat;
mod design;
pub mod distribution;
mod export;
mod features;
mod fitted;
pub mod forest;
pub mod gbdt;
mod gemm;
mod job;
mod latest;
mod learner;
pub mod loss;
mod matrix;
pub mod mlp;
mod models;
mod next_day;
mod options;
mod registry;
mod scale;
mod simd;
mod table_models;
mod task;
mod trees;

pub use climate::{PERSISTENCE_ENSEMBLE, persistence_ensemble};
#[allow(deprecated)]
pub use compat::{Baselines, Contest, Inputs, Outcome, Sources, Target};
pub use export::RowRoles;
pub use fitted::{FittedJob, FittedTask, Outlook};
#[doc(hidden)]
pub use job::ModelStore;
pub use job::{BenchmarkCase, Job, JobEvent};
pub use learner::{Fitted, Learner, NewRows, Prediction, Shape, Trained, Training};
pub use matrix::{Labels, Matrix};
pub use models::LEVELS;
pub use options::Options;
pub use registry::Registry;
pub use scale::Standardised;
pub use table_models::{TableMethods, TableModels};
pub use task::{InputSet, Task};
pub use trees::{BinEdges, Binned};
#[doc(hidden)]
pub use {
    fitted::NextDayMemory,
    next_day::{Issue, add_references},
};
