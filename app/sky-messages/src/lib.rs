//! What the page and the sky worker say to each other.
//!
//! The files and the latest [`Wish`] state all that is wanted, so a new worker can take over from a dead one.
//! Messages cross as postcard bytes, which is quicker than as objects for pixels and long lists.

use folsom_browser::worker::Bytes;
use folsom_charts::Chart;
use folsom_core::images::ImageSettings;
use folsom_core::solar::{Site, Sun};
use folsom_core::time::Time;
use folsom_sim::Sample;
use folsom_sky::{FileInfo, FrameList, LensSearch, Picture};
use js_sys::Array;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The worker's package, which is also that of the workers in its pool.
pub const WORKER: &str = "folsom-sky-worker";

#[derive(Serialize, Deserialize)]
pub enum Envelope {
    /// A [`Request`], with any blobs that it speaks of.
    Request(Bytes, #[serde(with = "serde_wasm_bindgen::preserve")] Array),
    /// A [`folsom_sky::Job`], for a worker of the pool.
    Job(Bytes),
}

#[derive(Serialize, Deserialize)]
pub enum Request {
    /// With a blob for each file, or `undefined` where only what was stored of it is at hand. A wish follows.
    Files(Vec<FileInfo>),
    Wish(Box<Wish>),
    /// A question about the frame list with this id, and a number for its answer to carry.
    Ask {
        ticket: u32,
        list: u32,
        question: Question,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wish {
    pub id: u32,
    /// The weather of the sample's camera, which stands in while there are no files.
    pub sample: Sample,
    pub settings: ImageSettings,
    /// The site that the user or their measurements give.
    pub site: Option<Site>,
    /// False to stop at what has been read.
    pub reading: bool,
    /// Whether to compute the features of the sample's frames. Those of real ones always are.
    pub sample_features: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Question {
    /// One frame to look at, by its index, with its CNN input, and with `motion` its cloud mask and arrows.
    Shot { frame: u32, side: u32, sun_mask: bool, motion: bool },
    /// Measure some more of the clouds. It is asked again until they are done.
    Clouds,
    /// The CNN inputs of these frames, `side` pixels wide.
    Inputs { frames: Vec<u32>, side: u32 },
    /// The sky features of these frames.
    Features { frames: Vec<u32> },
    /// The features by modification time and by name.
    Clocks,
    /// Each frame's capture time, and its times by name and by modification.
    Stamps,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// With the id of its wish.
    Status(u32, Status),
    /// What there is to show, whenever it changes; `None` while there is no frame.
    Album(Option<Box<AlbumNews>>),
    Answer(u32, Result<Answer, String>),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    pub phase: Phase,
    /// How many images have been read, and how many of them were found in the browser's storage.
    pub images: usize,
    pub restored: usize,
    /// The share of the bytes that has been read, from 0 to 1.
    pub share: f64,
    /// Since reading last began. Not finite until something has been read.
    pub images_a_second: f64,
    pub seconds_left: f64,
    /// What was left out or could not be applied, one sentence each.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Phase {
    /// Looking for the sky circle and for earlier work.
    #[default]
    Opening,
    Reading,
    /// Not everything has been read: as wished, or because a file is not at hand.
    Stopped,
    Finished,
}

#[derive(Serialize, Deserialize)]
pub struct AlbumNews {
    pub list: FrameList,
    /// What came of looking for the lens, if that was needed.
    pub lens_search: Option<LensSearch>,
    /// On the capture times, one sentence each.
    pub notes: Vec<String>,
    pub drift: Option<Chart>,
    /// The features in the dataset's layout, if they were computed and the list has settled.
    #[serde(with = "serde_bytes")]
    pub csv: Option<Vec<u8>>,
    /// The same for the models, if they are to have them, as [`folsom_core::derived::encode`] writes it.
    #[serde(with = "serde_bytes")]
    pub table: Option<Vec<u8>>,
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Shot(Box<Shot>),
    Clouds(CloudNews),
    /// One for each frame asked for, or why it cannot be read.
    Inputs(Vec<Result<Picture, String>>),
    /// A row for each frame that can be read.
    Features(folsom_core::Table),
    /// Two [`folsom_core::Table`]s as postcard bytes, which the page only passes on to the engine.
    Clocks(#[serde(with = "serde_bytes")] Vec<u8>),
    Stamps(Vec<(Time, Option<Time>, Option<Time>)>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shot {
    pub name: String,
    pub time: Time,
    /// The whole frame, shrunk, and its red-to-blue map, or with `motion` its cloud mask.
    pub frame: Picture,
    pub clouds: Picture,
    pub motion: Option<CloudMotion>,
    pub input: Input,
    pub sun: Sun,
    /// In pixels of the frame as it was taken.
    pub sun_pixel: Option<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CloudMotion {
    /// The share of the sky that is cloud.
    pub cover: f32,
    /// Each from its tail to its head, in pixels of the frame as it was taken.
    pub arrows: Vec<[[f64; 2]; 2]>,
    /// How much motion an arrow shows; `None` without a frame shortly before.
    pub seconds: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub enum CloudNews {
    /// How far the measuring is, from 0 to 1.
    Share(f64),
    Done(CloudTable),
}

#[derive(Serialize, Deserialize)]
pub struct CloudTable {
    pub name: String,
    #[serde(with = "serde_bytes")]
    pub csv: Vec<u8>,
    /// As [`folsom_core::derived::encode`] writes it.
    #[serde(with = "serde_bytes")]
    pub encoded: Vec<u8>,
}

/// What a CNN sees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    pub picture: Picture,
    /// 1 on the sun and 0 elsewhere, for each pixel; empty unless asked for.
    #[serde(with = "serde_bytes")]
    pub sun_mask: Vec<u8>,
}

/// A message as it crosses. One that cannot be written is empty, and fails to [`unpack`].
pub fn pack(message: &impl Serialize) -> Bytes {
    Bytes::from(postcard::to_extend(message, Vec::new()).unwrap_or_default().as_slice())
}

/// As [`unpack`], for bytes that are not needed again.
pub fn unpack_once<T: DeserializeOwned>(bytes: Bytes) -> Result<T, String> {
    let message = unpack(&bytes);
    bytes.free();
    message
}

pub fn unpack<T: DeserializeOwned>(Bytes(bytes): &Bytes) -> Result<T, String> {
    postcard::from_bytes(&bytes.to_vec()).map_err(|error| error.to_string())
}
