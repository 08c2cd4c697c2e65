//! What the page and the networks' workers say to each other. A worker answers its requests in order.

pub mod training;

use folsom_browser::worker::Bytes;
use folsom_charts::Block;
use folsom_core::Table;
use folsom_core::case::Case;
use folsom_core::networks::Backend;
use folsom_core::solar::Site;
use folsom_core::time::Time;
use serde::{Deserialize, Serialize};
use web_sys::Blob;

/// The worker's package. The service worker leaves names that start so until they are first asked for.
pub const WORKER: &str = "folsom-cnn-worker";

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// Reads a file, and tells what it is.
    Inspect(ModelFile),
    /// Prepares a file to run on sky images, with the user's answers to its form.
    Start {
        file: ModelFile,
        answers: Vec<(String, String)>,
        backend: Backend,
    },
    /// Whole images of interleaved RGB, and their sun masks where the network takes them.
    Compute {
        rgb: Bytes,
        masks: Bytes,
    },
    Study(Box<Evidence>),
    /// Prepares any ONNX file for [`Request::Infer`], as the benchmark does.
    Load {
        file: ModelFile,
        dims: Vec<usize>,
        backend: Backend,
    },
    /// Little-endian floats, as the model takes them.
    Infer(Bytes),
    Train(training::Request),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ModelFile {
    pub name: String,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    pub blob: Blob,
}

/// What a network gave, and what to judge it by.
#[derive(Serialize, Deserialize)]
pub struct Evidence {
    pub times: Vec<Time>,
    /// Each [`Computed::numbers`], in the order of `times`.
    pub numbers: Vec<Bytes>,
    pub column: Table,
    pub ghi: Option<Table>,
    pub site: Site,
    /// Seconds.
    pub label_shift: i64,
    pub simulated: bool,
    pub folds: usize,
    /// Fit heads for the six horizons too.
    pub ahead: bool,
}

/// A file that a study gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Export {
    Model,
    Scores,
    Forecasts,
    Activations,
}

#[derive(Serialize, Deserialize)]
pub struct Download {
    pub export: Export,
    pub name: String,
    pub bytes: Bytes,
    /// The same content for the other models, if it is of use to them, as [`folsom_core::derived::encode`] writes it.
    pub table: Option<Bytes>,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// The share of a study's horizons that is fitted.
    Fitting(f64),
    Answer(Result<Answer, String>),
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Inspected(Description),
    Started(Started),
    Computed(Computed),
    Studied(Report, Vec<Download>),
    Trained(training::Answer),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub summary: String,
    pub is_backbone: bool,
    /// The form is filled in from the file's own metadata.
    pub has_metadata: bool,
    pub form: Vec<Question>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    pub key: String,
    pub label: String,
    /// Each value and its label; empty for free text.
    pub choices: Vec<(String, String)>,
    pub answer: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Started {
    /// Of the inputs to send, in pixels.
    pub side: u32,
    pub sun_mask: bool,
    pub is_polar: bool,
    /// How many numbers it gives for one image.
    pub width: usize,
    pub device: Device,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Device {
    /// A phrase that can follow "on".
    pub phrase: String,
    pub is_gpu: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Computed {
    /// Little-endian floats.
    pub numbers: Bytes,
    pub milliseconds: f64,
    pub device: Device,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub scores: Vec<Block>,
    /// One for each horizon, and the charts of each.
    pub cases: Vec<Case>,
    pub charts: Vec<Vec<Block>>,
    /// It does better than the sun's direction alone.
    pub has_skill: bool,
    /// Why the file of forecasts is withheld, if it is.
    pub refusal: Option<String>,
}
