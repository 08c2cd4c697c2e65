//! Learned forecasts, and the improved protocol.
//!
//! [`Sources`] turns a range's data into [`Job`]s, which can be sent anywhere and run there. [`Baselines`] are cheap
//! enough to need no job.
//!
//! The learners ([`gbdt`], [`forest`], [`mlp`]) work on a plain [`Matrix`] with missing values and know nothing of
//! the sun. They are single-threaded and seeded, and use only arithmetic that rounds alike natively and in wasm.

mod baseline;
mod design;
pub mod distribution;
mod features;
pub mod forest;
pub mod gbdt;
mod gemm;
mod job;
pub mod loss;
mod matrix;
pub mod mlp;
mod scale;
mod trees;

pub use baseline::{Baselines, PERSISTENCE_ENSEMBLE};
pub use design::{Inputs, Sources};
pub use job::{Contest, Job, LEVELS, Options, Outcome};
pub use matrix::{Matrix, Target};
pub use scale::Standardised;
pub use trees::Binned;
