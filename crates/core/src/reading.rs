//! How files are to be read, and how one was read.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use crate::columns::matches;
use crate::plant::PowerUnit;
use crate::settings::{PathSetting, Settings, Text, covering};
use crate::{DateOrder, IntervalLabel, IrradianceUnit, LeadUnit, ReadOptions};

/// Every setting that reading depends on. Make one from [`Settings`] or from [`ReadOptions`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadSettings {
    pub options: ReadOptions,
    /// The unit of measured and clear-sky irradiance in columns that state none. `None` is W/m².
    pub unit: Option<IrradianceUnit>,
    /// The same for forecasts.
    pub forecast_unit: Option<IrradianceUnit>,
    /// The unit of horizons that are bare numbers.
    pub lead_unit: Option<LeadUnit>,
    /// The unit of a plant's power in a column that states none.
    pub power_unit: Option<PowerUnit>,
    /// The zone whose summer time the clock of a plant's power follows, though its times state otherwise; or empty.
    pub summer_time: String,
    /// What the file is for. `None` leaves that to its headers.
    pub role: Option<Role>,
    /// The settings of single files and folders, which [`Self::for_file`] applies.
    pub per_path: Vec<PathSetting>,
    /// Patterns for the columns that the settings use. A wide file's spare columns are left unread unless they fit one.
    /// `None` reads all.
    pub used_columns: Option<Vec<String>>,
    /// The keys that were set for this very file or its folder.
    own_keys: Vec<String>,
}

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Role {
    /// What is to be forecast.
    Measurements,
    /// To be scored.
    Forecast,
    /// For the models to learn from.
    Input,
    /// Read, but left out: a table that cannot be taken out of its archive or workbook.
    Unused,
}

impl ReadSettings {
    /// The settings for the table of this name, with its own in place of the general ones.
    pub fn for_file(&self, name: &str) -> Self {
        let mut general = Settings { read: self.options.clone(), unit: self.unit, ..Settings::default() };
        general.lead_unit = self.lead_unit;
        let mut resolved = Self { per_path: Vec::new(), ..self.clone() };
        for own in covering(&self.per_path, name) {
            match own.key.as_str() {
                "role" => resolved.role = Role::parse(&own.text).ok(),
                // A setting's text was tried when it was made.
                key => drop(general.set(key, &own.text)),
            }
            resolved.own_keys.push(own.key.clone());
        }
        resolved.options = general.read;
        resolved.unit = general.unit;
        resolved.lead_unit = general.lead_unit;
        if resolved.is_own("unit") {
            resolved.forecast_unit = resolved.unit;
        } else if resolved.role == Some(Role::Forecast) {
            resolved.unit = resolved.forecast_unit;
        }
        resolved
    }

    /// These settings without those of other paths, so that they differ only if this file would be read otherwise.
    pub fn narrowed_to(&self, name: &str) -> Self {
        let per_path = self.per_path.iter().filter(|own| own.touches(name)).cloned().collect();
        Self { per_path, ..self.clone() }
    }

    /// Whether the settings use the column with this header. A forecast's name may leave out its horizon.
    pub fn uses_column(&self, header: &str) -> bool {
        let fits = |pattern: &String| matches(pattern, header) || matches(&format!("{pattern}_*"), header);
        self.used_columns.as_ref().is_none_or(|patterns| patterns.iter().any(fits))
    }

    /// Whether a setting such as `tz` was set for this very file. It then beats what the file states, which in turn
    /// beats a general setting.
    pub fn is_own(&self, key: &str) -> bool {
        self.own_keys.iter().any(|own| own == key)
    }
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
        Self {
            options: settings.read.clone(),
            unit: settings.unit,
            forecast_unit: settings.forecast_unit,
            lead_unit: settings.lead_unit,
            power_unit: settings.power_unit,
            summer_time: settings.summer_time.clone(),
            per_path: settings.per_path.clone(),
            used_columns: Some(used_columns(settings)),
            ..Self::default()
        }
    }
}

fn used_columns(settings: &Settings) -> Vec<String> {
    let targets = settings.targets.iter().map(|target| target.name.to_string());
    settings.input_columns.iter().chain(&settings.forecast_columns).cloned().chain(targets).collect()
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
    /// What the user said that the file is for.
    pub role: Option<Role>,
    /// The unit of a plant's power, where the file or a setting states one. An energy has become a mean power.
    #[serde(default)]
    pub power_unit: Option<PowerUnit>,
}

/// How a file that states nothing is read under these settings.
impl From<&ReadSettings> for ReadAs {
    fn from(settings: &ReadSettings) -> Self {
        let basis = |key: &str, is_set: bool| match (settings.is_own(key), is_set) {
            (true, _) => Basis::Own,
            (false, true) => Basis::Set,
            (false, false) => Basis::Assumed,
        };
        Self {
            time_zone: settings.time_zone.trim().into(),
            time_zone_basis: basis("tz", !settings.time_zone.trim().is_empty()),
            label: settings.label,
            label_basis: basis("label", settings.label != IntervalLabel::End),
            date_order: None,
            unit: settings.unit.unwrap_or_default(),
            unit_basis: basis("unit", settings.unit.is_some()),
            forecast_unit: settings.forecast_unit.unwrap_or_default(),
            forecast_unit_basis: basis("unit", settings.forecast_unit.is_some()),
            role: settings.role,
            power_unit: None,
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
    /// The user set it for all files.
    Set,
    /// The user set it for this file or its folder.
    Own,
    /// The file states it, and only a setting of its own overrules that.
    Stated,
    /// The file's layout fixes it, so it is beyond doubt.
    Fixed,
}
