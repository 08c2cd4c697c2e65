//! The names of release 0.1.0 that have successors. Each converts to its successor and calls that.

#![allow(deprecated)]

mod case;
pub mod experiment;
pub mod link;
mod models;
mod split;
mod variable;

pub use case::{Case, write_forecasts};
pub use models::{MODELS, ModelInfo};
pub use split::Split;
pub use variable::{Extent, Variable};
