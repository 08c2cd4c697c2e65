//! Why a stage could not run, in words for the user.

use serde::{Deserialize, Serialize};

/// A cause and a way out, each a sentence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{cause} {remedy}")]
pub struct Error {
    pub cause: String,
    pub remedy: String,
}

impl Error {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;
