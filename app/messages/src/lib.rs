//! What the page and the engine worker say to each other.
//!
//! Each [`Run`] states everything that is wanted, so a new engine can take over from a dead one at any time. Replies
//! name their run, so the page can drop those that come too late.

use folsom_browser::worker::Bytes;
use folsom_charts::Block;
use folsom_core::Table;
use folsom_core::time::Time;
use folsom_outline::published::Publisher;
use folsom_outline::{Card, Outline};
use serde::{Deserialize, Serialize};
use web_sys::Blob;

#[derive(Serialize, Deserialize)]
pub enum Request {
    Run(Run),
    /// A question about the latest run, with a number for its answer to carry.
    Ask(u32, Question),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    pub id: u32,
    pub files: Vec<Input>,
    /// A link's fragment.
    pub link: String,
    pub publisher: Publisher,
    /// Otherwise the user has cancelled, and only the models that were trained before are used.
    pub may_train: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Input {
    /// Stands for the content: a file is read again only when the reading settings change.
    pub key: u32,
    pub name: String,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    pub blob: Blob,
    /// The page wrote it, so the reading settings do not apply.
    pub is_derived: bool,
}

/// What the engine asks of the converter, which replies with the file's tables and refusals as postcard bytes.
#[derive(Serialize, Deserialize)]
pub struct Conversion {
    pub name: String,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    pub blob: Blob,
    /// [`folsom_core::ReadSettings`] as postcard bytes.
    pub settings: Bytes,
}

#[derive(Serialize, Deserialize)]
pub enum Question {
    /// A measured column, by a name from [`Outline::columns`].
    Column(String),
    /// The first rows and a day of the table of this name; nothing if it was refused.
    Preview(String),
    /// Skill with sky features by modification time and by name, which are two [`Table`]s as postcard bytes.
    Clocks(Bytes),
    /// Today and tomorrow at this time, from the names and contents of Open-Meteo's files.
    Tomorrow(Time, Vec<(String, String)>),
    /// About how large the downloads will be.
    Sizes(Extent),
    Export(Export, Extent),
}

/// Which ranges and variables a download covers.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Extent {
    All,
    /// Those of the open view.
    View,
}

/// Bytes.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Sizes {
    pub forecasts: u64,
    pub prepared: u64,
    pub has_quantiles: bool,
    /// The view is of many stations, which have a summary and a report alone.
    pub is_of_stations: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Export {
    Summary,
    Scores,
    Forecasts,
    Quantiles,
    DailyEnergy,
    Prepared,
    /// The trained models: those that were scored, or new ones that also learn from the test period.
    Model {
        on_everything: bool,
    },
    /// With the page's address and the whole link.
    Report {
        page: String,
        link: String,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Run(u32, News),
    Answer(u32, Result<Answer, String>),
}

#[derive(Serialize, Deserialize)]
pub enum News {
    Working(Progress),
    /// Work that a run without [`Run::may_train`] stops.
    Training(Progress),
    Files(Vec<Reading>),
    Outline(Outline),
    /// The zone of the site, as the time-zone setting writes it.
    Zone(String),
    /// The open view's sections as postcard bytes, since thousands of points cross slowly one by one. It comes again
    /// as models finish.
    Sheet(Bytes),
    /// A notice for each value of the link that the data cannot give.
    Unmet(Vec<String>),
    Done,
    /// Done, but for models that may not be trained.
    Stopped,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub label: String,
    /// From 0 to 1, where it is known.
    pub share: Option<f64>,
}

/// What came of one input. An archive can give several cards and refusals.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub key: u32,
    pub cards: Vec<Card>,
    pub refusals: Vec<Refusal>,
    /// It is a saved model.
    pub is_model: bool,
    /// That model was trained on Open-Meteo's forecasts.
    pub is_live_model: bool,
    pub offers: Vec<Offer>,
    /// It holds a station's irradiance.
    pub has_measurements: bool,
    /// The first and last time in its tables.
    pub span: Option<(Time, Time)>,
}

/// What can be done with one table's columns, by their headers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub table: String,
    pub power: Option<String>,
    pub inputs: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Refusal {
    /// The name of the table, which may be an entry of an archive. Empty where no setting could help.
    pub table: String,
    /// The file, the line, the cause and the way out.
    pub message: String,
    pub headers: Vec<String>,
    /// The key of the setting that resolves it.
    pub setting: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Column(Table),
    Blocks(Vec<Block>),
    Sizes(Sizes),
    File {
        name: String,
        #[serde(with = "serde_wasm_bindgen::preserve")]
        blob: Blob,
    },
}
