//! The closed form of the settings. Use [`crate::settings`] instead.

use serde::{Deserialize, Serialize};

use super::Variable;
use crate::recipe::Recipe;
pub use crate::settings::{ClearSkyChoice, Control, Group, Loss, Reference};
use crate::settings::{Settings, TABLE};
use crate::solar::{ClearSkyModel, Linke, Site};
use crate::time::Time;
use crate::{Dataset, ReadOptions, Target, Variability};

#[deprecated = "use `recipe::Recipe`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Protocol {
    Paper,
    Improved,
}

#[deprecated = "use `settings::Settings`"]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Experiment {
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub altitude: f64,
    pub clear_sky: ClearSkyChoice,
    pub linke: Linke,
    pub read: ReadOptions,
    pub drop_flagged: bool,
    pub variability: Variability,
    pub exogenous: bool,
    pub test_year: Option<i32>,
    pub test_from: Option<Time>,
    pub ranges: Vec<String>,
    pub block: Option<u32>,
    pub horizons: Vec<u32>,
    pub variables: Vec<Variable>,
    pub protocol: Protocol,
    pub models: Vec<String>,
    pub reference: Reference,
    pub ols_cutoff: f64,
    pub loss: Loss,
    pub quantiles: bool,
    pub seed: u64,
    pub forecast_columns: Vec<String>,
    pub sample_seed: u64,
    pub cloudiness: f64,
    pub wind: f64,
}

/// A `$type` with the fields that both forms share taken from `$from`, and then the `$rest`.
macro_rules! converted {
    ($type:ident from $from:ident, $($rest:tt)*) => {
        converted!(@ $type $from [latitude longitude clear_sky linke read drop_flagged variability exogenous
            test_year test_from ranges block horizons models reference ols_cutoff loss quantiles seed forecast_columns
            sample_seed cloudiness wind] $($rest)*)
    };
    (@ $type:ident $from:ident [$($field:ident)+] $($rest:tt)*) => {
        $type { $($field: $from.$field,)+ $($rest)* }
    };
}

impl From<&Experiment> for Settings {
    fn from(experiment: &Experiment) -> Self {
        let targets = experiment.variables.iter().copied().map(Target::from).collect();
        let recipe = if experiment.protocol == Protocol::Paper { Recipe::PAPER } else { Recipe::IMPROVED };
        let experiment = experiment.clone();
        // An experiment cannot tell an altitude of 0 from none.
        let altitude = Some(experiment.altitude).filter(|&metres| metres != 0.0);
        converted!(Settings from experiment, altitude, targets, recipe, ..Settings::default())
    }
}

/// Refuses what an experiment cannot hold, such as DHI.
impl TryFrom<Settings> for Experiment {
    type Error = String;

    fn try_from(settings: Settings) -> Result<Self, String> {
        let changes = settings.changes();
        if changes.iter().any(|(key, _)| SETTINGS.iter().all(|released| released.key != *key)) {
            return Err("there is no such setting".into());
        } else if !settings.external_reference.is_empty() {
            <Reference as crate::settings::Text>::parse(&settings.external_reference)?;
        }
        let variables = settings.targets.iter().map(Variable::try_from).collect::<Result<_, _>>()?;
        Ok(Self::with_variables(settings, variables))
    }
}

impl Default for Experiment {
    fn default() -> Self {
        Self::with_variables(Settings::default(), Vec::new())
    }
}

impl Experiment {
    pub fn site(&self, dataset: &Dataset) -> Site {
        Settings::from(self).site(dataset)
    }

    pub fn clear_sky_model(&self) -> ClearSkyModel {
        Settings::from(self).clear_sky_model()
    }

    pub fn models(&self) -> Vec<String> {
        Settings::from(self).models()
    }

    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        let mut settings = Settings::from(&*self);
        settings.set(key, text)?;
        *self = settings.try_into()?;
        Ok(())
    }

    pub fn changes(&self) -> Vec<(&'static str, String)> {
        Settings::from(self).changes()
    }

    fn text_of(&self, key: &str) -> String {
        Settings { altitude: Some(self.altitude), ..self.into() }.get(key).unwrap_or_default()
    }

    fn with_variables(settings: Settings, variables: Vec<Variable>) -> Self {
        let protocol = if settings.recipe == Recipe::PAPER { Protocol::Paper } else { Protocol::Improved };
        let altitude = settings.altitude.unwrap_or(0.0);
        converted!(Experiment from settings, altitude, variables, protocol)
    }
}

#[deprecated = "use `settings::Setting`"]
pub struct Setting {
    pub key: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    pub group: Group,
    pub control: Control,
    pub get: fn(&Experiment) -> String,
    pub set: fn(&mut Experiment, &str) -> Result<(), String>,
}

/// The present table's row for `key`. A key that has left the table fails to compile.
const fn row(key: &str) -> &'static crate::settings::Setting {
    let mut place = 0;
    while !TABLE[place].key.eq_ignore_ascii_case(key) {
        place += 1;
    }
    &TABLE[place]
}

macro_rules! rows {
    ($($key:literal $(as $control:expr)?),+) => {
        &[$(Setting {
            key: $key,
            label: row($key).label,
            help: row($key).help,
            group: row($key).group,
            control: [$($control,)? row($key).control][0],
            get: |experiment| experiment.text_of($key),
            set: |experiment, text| experiment.set($key, text),
        }),+]
    };
}

#[deprecated = "use `settings::SETTINGS`"]
pub static SETTINGS: &[Setting] = rows!(
    "lat", "lon", "clear-sky", "linke", "altitude", "tz", "label", "date-order", "decimal", "drop-flagged",
    "time-column", "ghi-column", "dni-column", "dhi-column", "ghi-clear-column", "dni-clear-column", "test-year",
    "test-from", "range", "variable" as Control::Several(&["ghi", "dni"]), "block", "horizons", "protocol", "models",
    "reference", "exogenous", "quantiles", "loss", "variability", "ols-cutoff", "seed", "column", "cloudiness", "wind",
    "sample-seed"
);
