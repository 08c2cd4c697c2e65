//! What the page and the workers say about training.
//!
//! One worker directs an experiment: it plans the jobs, prepares the pictures and writes the report. Others run the
//! jobs. The page carries catalogues, jobs and outcomes between them and its storage as bytes that it never reads.

use folsom_browser::worker::Bytes;
use folsom_charts::Block;
use folsom_core::Table;
use folsom_core::networks::Backend;
use folsom_core::time::Time;
use serde::{Deserialize, Serialize};
use web_sys::Blob;

use crate::{Device, ModelFile};

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// To the director.
    Open(Box<Setup>),
    /// Adds outcomes by their jobs' keys, and asks what is left.
    Learn {
        outcomes: Vec<(String, Bytes)>,
        wants_report: bool,
    },
    /// The pictures of the catalogue's shots from `first` on, from their RGB inputs; empty where one is unreadable.
    /// The study camera needs only their number.
    Prepare {
        first: usize,
        inputs: Vec<Bytes>,
    },
    /// To a runner, once.
    Load {
        catalogue: Bytes,
        pictures: Vec<Stored>,
    },
    Begin {
        job: Bytes,
        weights: Option<ModelFile>,
        checkpoint: Option<Bytes>,
        backend: Backend,
    },
    /// Goes on with the job for about so many seconds, and at least one batch.
    Work {
        seconds: f64,
        utc_offset: i64,
    },
    Checkpoint,
    /// Runs the next of the device's checks.
    Check,
    /// Times steps on a batch of noise, as the benchmark does.
    Exercise {
        architecture: String,
        batch: usize,
        steps: usize,
        backend: Backend,
    },
}

/// Bytes that the browser holds outside any module's memory.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stored(#[serde(with = "serde_wasm_bindgen::preserve")] pub Blob);

#[derive(Serialize, Deserialize)]
pub struct Setup {
    /// The settings, as a link holds them.
    pub link: String,
    /// The camera's `Rig`, and each frame's capture time, named time and modification time, as postcard.
    pub rig: Bytes,
    pub stamps: Bytes,
    pub column: Table,
    pub others: Vec<Table>,
    /// Tells these images, and any weights that the user brought, from others.
    pub identity: Bytes,
    pub has_own_weights: bool,
    /// Seconds by which charts of a day are ahead of UTC.
    pub utc_offset: i64,
}

/// A frame's capture time, named time and modification time.
pub type FrameStamps = (Time, Option<Time>, Option<Time>);

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Opened(Box<Opened>),
    TooLarge(Offer),
    Standing(Box<Standing>),
    Prepared(Stored),
    Ready,
    Worked(Box<Worked>),
    Checkpoint(Option<Bytes>),
    Checked(Checked),
    /// The milliseconds of each step.
    Exercised(Vec<f64>),
}

/// Why an experiment is too large for the device, and the settings of a smaller one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub cause: String,
    pub words: String,
    /// Each setting's name and text.
    pub changes: Vec<(String, String)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Opened {
    pub catalogue: Bytes,
    /// Stands for the data, so that kept runs are found again.
    pub fingerprint: String,
    /// Each shot's frame; `None` for the study camera, whose pictures the director makes.
    pub frames: Vec<Option<u32>>,
    /// Of the inputs to read, in pixels.
    pub side: u32,
    pub description: String,
    /// How many jobs can run side by side, and the work that each does in a second.
    pub at_once: usize,
    pub pace: f64,
    pub device: Device,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Standing {
    pub runs: usize,
    pub finished: usize,
    pub work: f64,
    pub work_left: f64,
    pub pending: Vec<Pending>,
    pub report: Option<Report>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Pending {
    pub key: String,
    pub job: Bytes,
    pub work: f64,
    /// The architecture whose first weights it needs.
    pub starts_from: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Report {
    pub blocks: Vec<Block>,
    /// Each file's label, name and content.
    pub downloads: Vec<(String, String, Stored)>,
    /// That of a finished run.
    pub seen: Option<Seen>,
}

#[derive(Serialize, Deserialize)]
pub struct Worked {
    /// Of the job, from 0 to 1.
    pub share: f64,
    pub seen: Option<Seen>,
    /// Once it is finished.
    pub outcome: Option<Bytes>,
}

/// What is seen of a network while it learns.
#[derive(Clone, Serialize, Deserialize)]
pub struct Seen {
    pub blocks: Vec<Block>,
    /// What it is shown and what it looks at, as square RGBA. Empty without held-out days.
    pub pictures: Vec<Bytes>,
}

/// The device's checks so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checked {
    pub blocks: Vec<Block>,
    /// The same as plain text.
    pub text: String,
    pub share: f64,
}
