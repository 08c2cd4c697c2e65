//! Every setting of a run, as one value that links, flags, workers and reports all carry.

mod link;
mod per_path;
mod setting;
mod table;

use serde::{Deserialize, Serialize};

pub use link::{LINK_HASH_DIGITS, LINK_VERSION, Link, LinkedData, MAX_LINK_LENGTH, View, file_name_of};
pub(crate) use per_path::covering;
pub use per_path::{OWN_KEYS, PER_PATH_KEY, PathSetting};
pub use setting::{Control, Group, Setting};
pub(crate) use setting::{Text, field, list, optional};
pub(crate) use table::TABLE;
pub use table::{PLANT_KEYS, SETTINGS};

use crate::columns::InputLead;
use crate::plant::{Capacity, PowerUnit};
use crate::recipe::{FeatureSet, Recipe};
use crate::solar::{ClearSkyModel, Linke, Site};
use crate::time::Time;
use crate::{Dataset, Input, IrradianceUnit, LeadUnit, ListedStation, Range, ReadOptions, Target, Variability};

/// The key of the column that holds a plant's power.
pub const POWER_COLUMN_KEY: &str = "power-column";
/// Its other name, in flags and in [`Settings::set`]. In links, `target` belongs to the sky images.
pub const TARGET_FLAG: &str = "target";

/// Start from [`Settings::default`], then change fields or call [`Settings::set`] with a flag's name and text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Degrees north and east. Without them, the position that the files state, or else Folsom's.
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// Metres above sea level. Without it, the elevation that the files state, or else 0.
    pub altitude: Option<f64>,
    /// Which of several stations this is. Links do not hold it, since it follows from a table of stations.
    pub station: Option<ListedStation>,
    pub clear_sky: ClearSkyChoice,
    pub linke: Linke,
    pub read: ReadOptions,
    /// The units of measurements and of forecasts in columns that state none. `None` is W/m².
    pub unit: Option<IrradianceUnit>,
    pub forecast_unit: Option<IrradianceUnit>,
    /// The unit of horizons that files give as bare numbers. `None` leaves it to the headers and the numbers.
    pub lead_unit: Option<LeadUnit>,
    /// How single files and folders are read, where that differs from the rest.
    pub per_path: Vec<PathSetting>,
    /// Leave out measurements that fail the quality checks.
    pub drop_flagged: bool,
    pub variability: Variability,
    /// Use sky, satellite and NAM inputs where they are loaded.
    pub exogenous: bool,
    /// Empty means what the paper gives each range; see [`Self::inputs_for`].
    pub inputs: Vec<Input>,
    /// The headers of further inputs, in which `*` stands for any text.
    pub input_columns: Vec<String>,
    /// How long ahead those were known, where their files state no issue times.
    pub input_leads: Vec<InputLead>,
    /// The unit of a plant's power in a column that states none.
    pub power_unit: Option<PowerUnit>,
    /// The zone whose summer time that column's clock follows, though its times state otherwise; or empty.
    pub summer_time: String,
    pub capacity: Option<Capacity>,
    /// Degrees from the horizontal, and clockwise from north. Without them, they are learnt.
    pub tilt: Option<f64>,
    pub azimuth: Option<f64>,
    /// When the next day is forecast, in minutes after local midnight.
    pub issue_time: u32,
    /// The zone of that local time. Empty means the files' zone, or else the nearest to the longitude.
    pub local_zone: String,
    pub test_year: Option<i32>,
    /// Test from this midnight on; it takes the place of `test_year`.
    pub test_from: Option<Time>,
    /// The midnight that starts the last day to test.
    pub test_to: Option<Time>,
    /// Names of presets. Empty means the paper's ranges that fit the data.
    pub ranges: Vec<String>,
    /// A custom range, in minutes, which replaces `ranges`.
    pub block: Option<u32>,
    pub horizons: Vec<u32>,
    /// Empty means GHI and DNI, where they were measured.
    pub targets: Vec<Target>,
    pub recipe: Recipe,
    /// Empty means the recipe's own; see [`Self::models`].
    pub models: Vec<String>,
    pub reference: Reference,
    /// An external forecast that takes the place of `reference`, by its name; or empty.
    pub external_reference: String,
    pub ols_cutoff: f64,
    pub loss: Loss,
    /// Also forecast quantiles.
    pub quantiles: bool,
    pub seed: u64,
    /// The columns of users' files that are forecasts. Empty means a guess.
    pub forecast_columns: Vec<String>,
    /// New names for external forecasts, each after the one that it would have.
    pub renames: Vec<(String, String)>,
    /// The simulated sample's weather; cloudiness and wind run from 0 to 1.
    pub sample_seed: u64,
    pub cloudiness: f64,
    pub wind: f64,
    /// The sample is the power of a shaded roof, and not the station.
    pub sample_roof: bool,
}

/// Links hold only what differs from these values, so they can never change.
impl Default for Settings {
    fn default() -> Self {
        Self {
            latitude: None,
            longitude: None,
            altitude: None,
            station: None,
            clear_sky: ClearSkyChoice::Auto,
            linke: Linke::default(),
            read: ReadOptions::default(),
            unit: None,
            forecast_unit: None,
            lead_unit: None,
            per_path: Vec::new(),
            drop_flagged: false,
            variability: Variability::Samples,
            exogenous: true,
            inputs: Vec::new(),
            input_columns: Vec::new(),
            input_leads: Vec::new(),
            power_unit: None,
            summer_time: String::new(),
            capacity: None,
            tilt: None,
            azimuth: None,
            issue_time: 10 * 60,
            local_zone: String::new(),
            test_year: None,
            test_from: None,
            test_to: None,
            ranges: Vec::new(),
            block: None,
            horizons: Vec::new(),
            targets: Vec::new(),
            recipe: Recipe::PAPER,
            models: Vec::new(),
            reference: Reference::Paper,
            external_reference: String::new(),
            ols_cutoff: 1e-6,
            loss: Loss::Squared,
            quantiles: false,
            seed: 1,
            forecast_columns: Vec::new(),
            renames: Vec::new(),
            sample_seed: 1,
            cloudiness: 0.5,
            wind: 0.5,
            sample_roof: false,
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

impl Settings {
    pub fn site(&self, dataset: &Dataset) -> Site {
        let (latitude, longitude) = dataset.position().unwrap_or((Site::FOLSOM.latitude, Site::FOLSOM.longitude));
        Site {
            latitude: self.latitude.unwrap_or(latitude),
            longitude: self.longitude.unwrap_or(longitude),
            altitude: self.altitude.or(dataset.altitude()).unwrap_or(0.0),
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
        let usual = || self.recipe.default_models().iter().map(|id| id.to_string()).collect();
        if self.models.is_empty() { usual() } else { self.models.clone() }
    }

    /// The inputs that a range's `exo` models see, where they are loaded and [`Self::exogenous`] is on.
    pub fn inputs_for(&self, range: &Range) -> Vec<Input> {
        let has_columns = !self.input_columns.is_empty() || self.per_path.iter().any(PathSetting::makes_input);
        let columns = has_columns.then_some(Input::Columns);
        if !self.inputs.is_empty() || !self.input_columns.is_empty() {
            return self.inputs.iter().copied().filter(|input| input.suits(range)).chain(columns).collect();
        }
        // The next day is also forecast live, when the station's own weather may not be at hand.
        let takes_weather = self.recipe.features() == FeatureSet::History && !range.is_next_day();
        [range.source.into()].into_iter().chain(takes_weather.then_some(Input::Weather)).chain(columns).collect()
    }

    /// The header of the column that holds a plant's power, if one is chosen.
    pub fn power_column(&self) -> Option<&str> {
        let chosen = self.read.columns.iter().find(|(role, _)| *role == Target::POWER.name);
        chosen.map(|(_, header)| header.as_str()).filter(|header| !header.eq_ignore_ascii_case("none"))
    }

    /// Those of [`Self::inputs_for`] that join the prepared tables, so that a row without them is left out for every
    /// model. The history features take the weather and the chosen columns as they come, gaps and all.
    pub fn required_inputs(&self, range: &Range) -> Vec<Input> {
        let mut inputs = self.inputs_for(range);
        let takes_gaps = |input: &Input| matches!(input, Input::Weather | Input::Columns);
        inputs.retain(|input| {
            !range.is_next_day() && (!takes_gaps(input) || self.recipe.features() == FeatureSet::Blocks)
        });
        inputs
    }

    /// A setting as a link writes it; `None` for an unknown key.
    pub fn get(&self, key: &str) -> Option<String> {
        Setting::named(key).map(|setting| (setting.get)(self))
    }

    /// Sets one setting from the text that a link or flag holds. The error says what would be valid.
    ///
    /// Each [`PER_PATH_KEY`] adds to the earlier ones.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        if key == PER_PATH_KEY {
            return PathSetting::parse(text).map(|setting| self.add(setting));
        }
        let key = if key == TARGET_FLAG { POWER_COLUMN_KEY } else { key };
        let setting = Setting::named(key).ok_or("there is no such setting")?;
        (setting.set)(self, text.trim())
    }

    /// The key and text of each setting that differs from its default.
    pub fn changes(&self) -> Vec<(&'static str, String)> {
        let default = Self::default();
        let texts = SETTINGS.iter().map(|setting| (setting, (setting.get)(self)));
        let changed = texts.filter(|(setting, text)| *text != (setting.get)(&default));
        let per_path = self.per_path.iter().map(|own| (PER_PATH_KEY, own.to_string()));
        changed.map(|(setting, text)| (setting.key, text)).chain(per_path).collect()
    }
}
