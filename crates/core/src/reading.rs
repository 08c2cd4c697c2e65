//! How files are to be read, and how one was read.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use crate::settings::Settings;
use crate::{DateOrder, IntervalLabel, IrradianceUnit, ReadOptions};

/// Every setting that reading depends on. Make one from [`Settings`] or from [`ReadOptions`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadSettings {
    pub options: ReadOptions,
    /// The unit of measured and clear-sky irradiance in columns that state none. `None` is W/m².
    pub unit: Option<IrradianceUnit>,
    /// The same for forecasts.
    pub forecast_unit: Option<IrradianceUnit>,
}

impl Deref for ReadSettings {
    type Target = ReadOptions;

    fn deref(&self) -> &ReadOptions {
        &self.options
    }
}

impl From<&ReadOptions> for ReadSettings {
    fn from(options: &ReadOptions) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }
}

impl From<&Settings> for ReadSettings {
    fn from(settings: &Settings) -> Self {
        Self { options: settings.read.clone(), unit: settings.unit, forecast_unit: settings.forecast_unit }
    }
}

impl From<&ReadSettings> for ReadSettings {
    fn from(settings: &ReadSettings) -> Self {
        settings.clone()
    }
}

/// How a file was read. Advice starts from this, since a file can state what the settings leave open.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadAs {
    /// The zone of its times, as the setting would give it. Empty is UTC.
    pub time_zone: String,
    pub time_zone_basis: Basis,
    pub label: IntervalLabel,
    pub label_basis: Basis,
    /// The order of day and month, where the file's own dates show it.
    pub date_order: Option<DateOrder>,
    /// The unit that GHI was converted from.
    pub unit: IrradianceUnit,
    pub unit_basis: Basis,
    /// The unit that forecasts were converted from.
    pub forecast_unit: IrradianceUnit,
    pub forecast_unit_basis: Basis,
}

/// How a file that states nothing is read under these settings.
impl From<&ReadSettings> for ReadAs {
    fn from(settings: &ReadSettings) -> Self {
        let basis = |is_set: bool| if is_set { Basis::Set } else { Basis::Assumed };
        Self {
            time_zone: settings.time_zone.trim().into(),
            time_zone_basis: basis(!settings.time_zone.trim().is_empty()),
            label: settings.label,
            label_basis: basis(settings.label != IntervalLabel::End),
            date_order: None,
            unit: settings.unit.unwrap_or_default(),
            unit_basis: basis(settings.unit.is_some()),
            forecast_unit: settings.forecast_unit.unwrap_or_default(),
            forecast_unit_basis: basis(settings.forecast_unit.is_some()),
        }
    }
}

/// Why something, such as a time zone or a site, is taken to be what it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Basis {
    /// Nothing says, so the default holds.
    #[default]
    Assumed,
    /// The user set it.
    Set,
    /// The file states it, and a setting could overrule that.
    Stated,
    /// The file states it, and no setting changes that.
    Fixed,
}
