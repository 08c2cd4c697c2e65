//! The closed set of quantities that [`Target`] opens, and the methods that took it.

use serde::{Deserialize, Serialize};

use crate::features::Part;
use crate::solar::Site;
use crate::time::Time;
use crate::{Dataset, Prepared, Range, Record, Result, Target, Variability, clear_sky_index};

#[deprecated = "use `Target`"]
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

impl From<Variable> for Target {
    fn from(variable: Variable) -> Self {
        match variable {
            Variable::Ghi => Self::GHI,
            Variable::Dni => Self::DNI,
        }
    }
}

impl TryFrom<&Target> for Variable {
    type Error = String;

    fn try_from(target: &Target) -> Result<Self, String> {
        Self::parse(&target.name).ok_or_else(|| "use one of ghi, dni".into())
    }
}

/// How much of a range's tables to build; by default, all.
#[deprecated = "use `features::Part`"]
#[derive(Clone, Debug)]
pub struct Extent {
    pub variables: Vec<Variable>,
    pub issued: std::ops::Range<Time>,
    pub only_kt: bool,
}

impl Default for Extent {
    fn default() -> Self {
        Self { variables: Variable::ALL.into(), issued: Time::MIN..Time::MAX, only_kt: false }
    }
}

impl Record {
    #[deprecated = "use `Measurements::series`"]
    pub fn variables(&self) -> Vec<Variable> {
        Variable::ALL.into_iter().filter(|&variable| self.measured(variable).is_some()).collect()
    }

    #[deprecated = "use `Measurements::series`"]
    pub fn measured(&self, variable: Variable) -> Option<&[f64]> {
        match variable {
            Variable::Ghi => Some(&self.ghi),
            Variable::Dni => self.dni.as_ref().map(|dni| dni.as_slice()),
        }
    }

    #[deprecated = "use `Measurements::series`"]
    pub fn clear(&self, variable: Variable) -> &[f32] {
        match variable {
            Variable::Ghi => &self.ghi_clear,
            Variable::Dni => &self.dni_clear,
        }
    }

    #[deprecated = "use `Target::index`"]
    pub fn kt(&self, variable: Variable) -> Vec<f64> {
        let samples = self.measured(variable).unwrap_or_default().iter().zip(self.clear(variable)).zip(&self.elevation);
        samples.map(|((&measured, &clear), &sun)| clear_sky_index(measured, clear.into(), sun.into())).collect()
    }
}

impl Range {
    #[deprecated = "use `feature_column`"]
    pub fn feature_name(&self, family: char, variable: Variable, index: u32) -> String {
        self.feature_column(family, &variable.into(), index)
    }
}

impl Prepared {
    #[deprecated = "use `build`"]
    pub fn part(record: &Record, range: &Range, variability: Variability, wanted: Extent) -> Result<Self> {
        let targets = wanted.variables.into_iter().map(Target::from).collect();
        let part = Part { targets, issued: wanted.issued, only_kt: wanted.only_kt, ..Part::default() };
        Self::build(record.into(), range, variability, &part)
    }

    #[deprecated = "use `with_inputs`"]
    pub fn with_exogenous(self, dataset: &Dataset, site: Site) -> Self {
        let input = self.range.source.into();
        self.with_inputs(&[input], dataset, site)
    }

    #[deprecated = "use `holds`"]
    pub fn variables(&self) -> Vec<Variable> {
        Variable::ALL.into_iter().filter(|&variable| self.holds(&variable.into())).collect()
    }
}
