//! What is forecast: a measured series with a label, a unit and a clear-sky envelope.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::KT_CAP;
use crate::record::index_or;
use crate::solar::Irradiance;

/// Stands in for the index of DHI at night. By day DHI is about a third of the clear-sky GHI (0.36 at DTU), so the
/// paper's 1.2 would make persistence look far worse than it is.
const TYPICAL_DIFFUSE_INDEX: f64 = 0.3;

/// A quantity to forecast. Models predict its clear-sky index: the measurement divided by its [`Envelope`].
///
/// Any numeric column of the irradiance file can be a target:
///
/// ```
/// use folsom_core::{Envelope, Target};
///
/// const ROOF: Target = Target::new("roof", "Roof power", "kW", Envelope::ScaledGlobal(0.005));
/// assert_eq!(ROOF.unit, "kW");
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Target {
    /// Its column in the measurements, and its name in links and outputs: `ghi`.
    pub name: Cow<'static, str>,
    /// Its name in prose: `GHI`.
    pub label: Cow<'static, str>,
    pub unit: Cow<'static, str>,
    pub envelope: Envelope,
    /// The index that the paper's features and targets give it while the sun is under 5°.
    pub night_index: f64,
}

/// About the most that a target can reach, as a function of the clear sky.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Envelope {
    /// The clear-sky GHI.
    Global,
    /// The clear-sky DNI.
    Direct,
    /// The clear-sky GHI times this many of the target's units per W/m².
    ScaledGlobal(f32),
    /// The clear-sky power of a [`Plant`](crate::plant::Plant), which gives about this many units per W/m².
    Plant(f32),
}

impl Target {
    /// Global horizontal irradiance: all the sunlight on a level surface.
    pub const GHI: Self = Self::new("ghi", "GHI", "W/m²", Envelope::Global);
    /// Direct normal irradiance: the sun's beam on a surface that faces it.
    pub const DNI: Self = Self::new("dni", "DNI", "W/m²", Envelope::Direct);
    /// Diffuse horizontal irradiance: GHI without the beam. Bright cloud raises it to several times its clear-sky
    /// value, so its envelope is that of GHI.
    pub const DHI: Self = Self::new("dhi", "DHI", "W/m²", Envelope::Global).with_night_index(TYPICAL_DIFFUSE_INDEX);

    /// A plant's power, as links and flags name it. [`Self::of_plant`] gives it a plant's own unit and size.
    pub const POWER: Self = Self::new("power", "power", "kW", Envelope::Plant(0.001));
    /// The irradiances that links and flags can name.
    pub const NAMED: &[Self] = &[Self::GHI, Self::DNI, Self::DHI];
    /// The paper's targets, which run unless others are asked for.
    pub const PAPER: &[Self] = &[Self::GHI, Self::DNI];

    pub const fn new(name: &'static str, label: &'static str, unit: &'static str, envelope: Envelope) -> Self {
        Self {
            name: Cow::Borrowed(name),
            label: Cow::Borrowed(label),
            unit: Cow::Borrowed(unit),
            envelope,
            night_index: KT_CAP,
        }
    }

    /// A target that is known only by its column's name.
    pub fn of_column(name: &str, unit: &str, envelope: Envelope) -> Self {
        Self {
            name: name.to_owned().into(),
            label: name.to_owned().into(),
            unit: unit.to_owned().into(),
            envelope,
            night_index: KT_CAP,
        }
    }

    pub const fn with_night_index(mut self, index: f64) -> Self {
        self.night_index = index;
        self
    }

    /// One of [`Self::NAMED`], in any case of letters.
    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|target| target.name.eq_ignore_ascii_case(name)).cloned()
    }

    /// The measurement over its envelope, limited to `0..=KT_CAP`, with the sun's elevation in degrees. NaN without
    /// a measurement.
    #[inline]
    pub fn index(&self, measured: f64, envelope: f64, elevation: f64) -> f64 {
        index_or(self.night_index, measured, envelope, elevation)
    }

    /// The decimals to write its values with: one, or for a plant, enough for a thousandth of its size.
    pub fn decimals(&self) -> usize {
        if self.is_power() { (-self.envelope.scale().log10()).ceil().clamp(1.0, 6.0) as usize } else { 1 }
    }

    pub fn is_power(&self) -> bool {
        matches!(self.envelope, Envelope::Plant(_))
    }

    /// What a chart calls the envelope.
    pub fn envelope_label(&self) -> &'static str {
        if self.envelope == Envelope::Global && *self != Self::GHI { "clear-sky GHI" } else { "clear sky" }
    }
}

impl Default for Target {
    fn default() -> Self {
        Self::GHI
    }
}

impl Envelope {
    /// Its value under this clear sky, in the target's unit. For a plant, that is only its order of magnitude.
    pub fn under(self, clear: Irradiance) -> f32 {
        match self {
            Self::Direct => clear.dni as f32,
            Self::Global | Self::ScaledGlobal(_) | Self::Plant(_) => clear.ghi as f32 * self.scale(),
        }
    }

    /// The target's units per W/m².
    pub fn scale(self) -> f32 {
        match self {
            Self::Global | Self::Direct => 1.0,
            Self::ScaledGlobal(scale) | Self::Plant(scale) => scale,
        }
    }
}
