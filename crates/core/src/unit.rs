//! The units in which files give sunlight and horizons.

use serde::{Deserialize, Serialize};

/// A unit of irradiance, or of its sum over a row's interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum IrradianceUnit {
    #[default]
    WattsPerM2,
    KilowattsPerM2,
    WattHoursPerM2,
    JoulesPerCm2,
    KilojoulesPerM2,
    MegajoulesPerM2,
    KilowattHoursPerM2,
    JoulesPerM2,
    MilliwattsPerCm2,
    /// Calories per cm².
    Langleys,
}

impl IrradianceUnit {
    /// The commonest first.
    pub const ALL: &[Self] = &[
        Self::WattsPerM2,
        Self::KilowattsPerM2,
        Self::WattHoursPerM2,
        Self::JoulesPerCm2,
        Self::KilojoulesPerM2,
        Self::MegajoulesPerM2,
        Self::KilowattHoursPerM2,
        Self::JoulesPerM2,
        Self::MilliwattsPerCm2,
        Self::Langleys,
    ];

    /// As links and flags write it, as people read it, its size in W/m² or J/m², and whether it is a sum.
    const fn facts(self) -> (&'static str, &'static str, f64, bool) {
        match self {
            Self::WattsPerM2 => ("W/m2", "W/m²", 1.0, false),
            Self::KilowattsPerM2 => ("kW/m2", "kW/m²", 1e3, false),
            Self::WattHoursPerM2 => ("Wh/m2", "Wh/m²", 3600.0, true),
            Self::JoulesPerCm2 => ("J/cm2", "J/cm²", 1e4, true),
            Self::KilojoulesPerM2 => ("kJ/m2", "kJ/m²", 1e3, true),
            Self::MegajoulesPerM2 => ("MJ/m2", "MJ/m²", 1e6, true),
            Self::KilowattHoursPerM2 => ("kWh/m2", "kWh/m²", 3.6e6, true),
            Self::JoulesPerM2 => ("J/m2", "J/m²", 1.0, true),
            Self::MilliwattsPerCm2 => ("mW/cm2", "mW/cm²", 10.0, false),
            Self::Langleys => ("cal/cm2", "cal/cm²", 41_840.0, true),
        }
    }

    /// As links and flags write it: `J/cm2`.
    pub const fn key(self) -> &'static str {
        self.facts().0
    }

    /// As people read it: `J/cm²`.
    pub const fn symbol(self) -> &'static str {
        self.facts().1
    }

    /// Whether it measures energy, summed over each row's interval.
    pub const fn is_sum(self) -> bool {
        self.facts().3
    }

    /// The mean W/m² that a value of 1 stands for, in an interval of `seconds`.
    pub fn in_watts(self, seconds: i64) -> f64 {
        let (_, _, size, is_sum) = self.facts();
        if is_sum { size / seconds as f64 } else { size }
    }

    /// Reads a key or a symbol, in any case and with any punctuation: `wh/m^2`, `Wh m-2`.
    pub fn parse(text: &str) -> Option<Self> {
        let bare = |text: &str| text.replace('²', "2").replace(|c: char| !c.is_ascii_alphanumeric(), "");
        Self::ALL.iter().copied().find(|unit| bare(unit.key()).eq_ignore_ascii_case(&bare(text)))
    }
}

/// The unit of a column that says how far ahead each forecast looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LeadUnit {
    Seconds,
    Minutes,
    Hours,
    Days,
}

impl LeadUnit {
    /// The minutes in `count` of this unit.
    pub fn in_minutes(self, count: f64) -> f64 {
        match self {
            Self::Seconds => count / 60.0,
            Self::Minutes => count,
            Self::Hours => count * 60.0,
            Self::Days => count * 1440.0,
        }
    }
}
