//! The two quantities that are forecast.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Variable {
    /// Global horizontal irradiance.
    #[default]
    Ghi,
    /// Direct normal irradiance.
    Dni,
}

impl Variable {
    pub const ALL: [Variable; 2] = [Self::Ghi, Self::Dni];

    /// As in column names: `ghi`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ghi => "ghi",
            Self::Dni => "dni",
        }
    }

    /// As in prose: `GHI`.
    pub fn label(self) -> &'static str {
        match self {
            Self::Ghi => "GHI",
            Self::Dni => "DNI",
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|variable| variable.name().eq_ignore_ascii_case(text))
    }
}
