//! Every setting of a run, as one value that links, flags, workers and reports all carry.

mod setting;
mod table;

use serde::{Deserialize, Serialize};

pub use setting::{Control, Group, Setting};
pub(crate) use setting::{Text, field, list, optional};
pub use table::SETTINGS;

use crate::solar::{ClearSkyModel, Linke, Site};
use crate::time::Time;
use crate::{Dataset, ReadOptions, Variability, Variable};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Experiment {
    /// Degrees north and east. Without them, the position that the files state, or else Folsom's.
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// Metres.
    pub altitude: f64,
    pub clear_sky: ClearSkyChoice,
    pub linke: Linke,
    pub read: ReadOptions,
    /// Leave out measurements that fail the quality checks.
    pub drop_flagged: bool,
    pub variability: Variability,
    /// Use sky, satellite and NAM inputs where they are loaded.
    pub exogenous: bool,
    pub test_year: Option<i32>,
    /// Test from this midnight on; it takes the place of `test_year`.
    pub test_from: Option<Time>,
    /// Names of presets. Empty means the paper's ranges that fit the data.
    pub ranges: Vec<String>,
    /// A custom range, in minutes, which replaces `ranges`.
    pub block: Option<u32>,
    pub horizons: Vec<u32>,
    /// Empty means all that were measured.
    pub variables: Vec<Variable>,
    pub protocol: Protocol,
    /// Empty means the protocol's own; see [`Self::models`].
    pub models: Vec<String>,
    pub reference: Reference,
    pub ols_cutoff: f64,
    pub loss: Loss,
    /// Also forecast quantiles.
    pub quantiles: bool,
    pub seed: u64,
    /// The columns of users' files that are forecasts. Empty means a guess.
    pub forecast_columns: Vec<String>,
    /// The simulated sample's weather; cloudiness and wind run from 0 to 1.
    pub sample_seed: u64,
    pub cloudiness: f64,
    pub wind: f64,
}

/// Links hold only what differs from these values, so they can never change.
impl Default for Experiment {
    fn default() -> Self {
        Self {
            latitude: None,
            longitude: None,
            altitude: 0.0,
            clear_sky: ClearSkyChoice::Auto,
            linke: Linke::default(),
            read: ReadOptions::default(),
            drop_flagged: false,
            variability: Variability::Samples,
            exogenous: true,
            test_year: None,
            test_from: None,
            ranges: Vec::new(),
            block: None,
            horizons: Vec::new(),
            variables: Vec::new(),
            protocol: Protocol::Paper,
            models: Vec::new(),
            reference: Reference::Paper,
            ols_cutoff: 1e-6,
            loss: Loss::Squared,
            quantiles: false,
            seed: 1,
            forecast_columns: Vec::new(),
            sample_seed: 1,
            cloudiness: 0.5,
            wind: 0.5,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ClearSkyChoice {
    /// The file's own columns where it has them, or else Ineichen.
    Auto,
    Ineichen,
    Solis,
    Clearness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Protocol {
    Paper,
    Improved,
}

/// What skill is measured against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reference {
    /// NAM where it is loaded, or else smart persistence.
    Paper,
    Cliper,
}

/// What boosted trees minimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Loss {
    Squared,
    Absolute,
    StudentT,
    /// The pinball loss.
    Quantile,
}

impl Experiment {
    pub fn site(&self, dataset: &Dataset) -> Site {
        let (latitude, longitude) = dataset.position().unwrap_or((Site::FOLSOM.latitude, Site::FOLSOM.longitude));
        Site {
            latitude: self.latitude.unwrap_or(latitude),
            longitude: self.longitude.unwrap_or(longitude),
            altitude: self.altitude,
        }
    }

    pub fn clear_sky_model(&self) -> ClearSkyModel {
        match self.clear_sky {
            ClearSkyChoice::Auto | ClearSkyChoice::Ineichen => ClearSkyModel::Ineichen(self.linke.clone()),
            ClearSkyChoice::Solis => ClearSkyModel::Solis,
            ClearSkyChoice::Clearness => ClearSkyModel::Clearness,
        }
    }

    /// The models to run beside the reference.
    pub fn models(&self) -> Vec<String> {
        let own: &[&str] = match self.protocol {
            Protocol::Paper => &["ols", "ridge", "lasso"],
            Protocol::Improved => &["ridge", "gbdt", "mlp", "blend"],
        };
        if self.models.is_empty() { own.iter().map(|name| name.to_string()).collect() } else { self.models.clone() }
    }

    /// Sets one setting from the text that a link or flag holds. The error says what would be valid.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        let setting = SETTINGS.iter().find(|setting| setting.key == key).ok_or("there is no such setting")?;
        (setting.set)(self, text.trim())
    }

    /// The key and text of each setting that differs from its default.
    pub fn changes(&self) -> Vec<(&'static str, String)> {
        let default = Self::default();
        let texts = SETTINGS.iter().map(|setting| (setting, (setting.get)(self)));
        texts.filter(|(setting, text)| *text != (setting.get)(&default)).map(|(s, text)| (s.key, text)).collect()
    }
}
