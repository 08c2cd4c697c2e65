//! Where a table's values come from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{DataFile, ReadAs};

/// Starts the name of each file of simulated data that is written, since a CSV file has no other place to say so.
pub const SIMULATED_PREFIX: &str = "Simulated_";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Origin {
    /// A user's file, or a published one.
    #[default]
    Measured,
    /// The weather simulator.
    Simulated,
    /// Computed here from real data, as sky features are from images.
    Derived,
    /// Computed here from simulated data.
    DerivedFromSimulated,
}

impl Origin {
    /// What the name of a file that is read says of it.
    pub fn of_name(name: &str) -> Self {
        let base = name.rsplit(['/', '\\']).next().unwrap_or(name);
        if base.starts_with(SIMULATED_PREFIX) { Self::Simulated } else { Self::Measured }
    }

    pub fn is_simulated(self) -> bool {
        matches!(self, Self::Simulated | Self::DerivedFromSimulated)
    }
}

/// A table with its origin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LoadedFile {
    pub data: Arc<DataFile>,
    pub origin: Origin,
    /// The elevation that the file states, in metres above sea level.
    #[serde(default)]
    pub altitude: Option<f64>,
    /// `None` for a table that did not come from the reader.
    #[serde(default)]
    pub read_as: Option<ReadAs>,
    /// The headers of a wide file's columns that were left unread, since the settings did not use them.
    #[serde(default)]
    pub unread: Vec<String>,
}

impl LoadedFile {
    pub fn new(data: impl Into<Arc<DataFile>>, origin: Origin) -> Self {
        Self { data: data.into(), origin, altitude: None, read_as: None, unread: Vec::new() }
    }

    /// Whether the user has left it out; see [`crate::Role::Unused`].
    pub fn is_unused(&self) -> bool {
        self.read_as.as_ref().is_some_and(|read_as| read_as.role == Some(crate::Role::Unused))
    }

    /// A file that has just been read, whose origin is known only from its name.
    pub fn as_named(data: impl Into<Arc<DataFile>>) -> Self {
        let data = data.into();
        Self { origin: Origin::of_name(&data.name), data, altitude: None, read_as: None, unread: Vec::new() }
    }

    /// `altitude` is in metres above sea level.
    pub fn with_altitude(self, altitude: Option<f64>) -> Self {
        Self { altitude, ..self }
    }
}
