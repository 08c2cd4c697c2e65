//! Runs a network over a set of images: the checks, the batches and the sun masks.
#![allow(async_fn_in_trait, reason = "the page's futures are not `Send`, and no caller needs them to be")]

use folsom_core::solar::sun;
use folsom_core::time::Time;
use folsom_sky::{Picture, Rig};
use futures_util::future::try_join;

use crate::outputs::Outputs;
use crate::polar::{polar_source_side, polar_view};
use crate::rules::Missing;

/// The most images in one batch, and the most pixels: 64 images at the usual side of 64.
const BATCH_IMAGES: usize = 64;
const BATCH_PIXELS: usize = 1 << 18;

/// Where the images come from. Errors are sentences for the user.
pub trait Frames {
    /// The camera that took them.
    fn rig(&self) -> &Rig;

    /// Told once, before any are read, how many images' outputs can be kept. A source that knows its length can
    /// [`spread_evenly`]. A run that gets more is refused.
    fn limit(&mut self, _most: usize) {}

    /// How many are left to read, if that is known.
    fn remaining(&self) -> Option<usize> {
        None
    }

    /// Up to `count` more images, `side` pixels wide, or for each why it cannot be read. None are left once it is empty.
    async fn read(&mut self, count: usize, side: u32) -> Result<Vec<Result<Image, String>>, String>;
}

/// What computes a network's outputs. Errors are sentences for the user.
pub trait Runner {
    /// The outputs of one batch. The driver never looks inside, so they can stay wherever they were computed.
    type Numbers;

    fn needs(&self) -> Needs;

    /// Gets ready for the next [`Self::run`], and says how many batches it can take at once. More than `useful` would
    /// have nothing to do.
    async fn prepare(&mut self, _useful: usize) -> Result<usize, String> {
        Ok(1)
    }

    /// The outputs of each batch, in order.
    async fn run(&mut self, batches: Vec<InputBatch>) -> Result<Vec<Self::Numbers>, String>;
}

/// What a network takes and gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Needs {
    /// Of an input, in pixels.
    pub side: u32,
    pub sun_mask: bool,
    /// How many numbers it gives for one image.
    pub width: usize,
    /// It takes the [polar view](crate::polar_view).
    pub is_polar: bool,
}

impl Needs {
    pub fn new(side: u32, sun_mask: bool, width: usize) -> Self {
        Self { side, sun_mask, width, is_polar: false }
    }

    /// The side at which images are read, in pixels.
    pub fn source_side(&self) -> u32 {
        if self.is_polar { polar_source_side(self.side) } else { self.side }
    }
}

/// A CNN input with its capture time.
pub type Image = (Time, Picture);

/// Images as [`Encoding::encode`](crate::Encoding::encode) takes them.
#[derive(Default)]
#[non_exhaustive]
pub struct InputBatch {
    /// Whole images of interleaved RGB.
    pub rgb: Vec<u8>,
    /// Their sun masks; empty unless the network takes them.
    pub masks: Vec<u8>,
}

/// What a run gave, in the order read. [`Outputs::in_time_order`] joins it.
#[non_exhaustive]
pub struct BatchOutputs<Numbers> {
    /// For each image.
    pub times: Vec<Time>,
    /// For each batch.
    pub numbers: Vec<Numbers>,
    /// How many images could not be read.
    pub unreadable: usize,
}

/// Why a run did not finish.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    Missing(Missing),
    /// A whole batch of images could not be read, as when their file is gone. It holds the first one's cause.
    Unreadable(String),
    /// A sentence for the user.
    Failed(String),
}

impl Stop {
    /// The message in the page.
    pub fn for_page(self) -> String {
        match self {
            Self::Missing(missing) => missing.advice_for_page().into(),
            Self::Unreadable(cause) => {
                format!("The images cannot be read again ({cause}). Drop them on the page once more.")
            }
            Self::Failed(message) => message,
        }
    }

    /// The message on the command line.
    pub fn for_command(self) -> String {
        match self {
            Self::Missing(missing) => missing.advice_for_command().into(),
            Self::Unreadable(cause) => format!("The images cannot be read ({cause})."),
            Self::Failed(message) => message,
        }
    }
}

/// Runs the network on every image. The next batches are read while the last are computed.
///
/// Before each round, `progress` is told how many images are done, and of how many if that is known.
pub async fn drive<R: Runner>(
    frames: &mut impl Frames,
    runner: &mut R,
    mut progress: impl FnMut(&R, usize, Option<usize>),
) -> Result<BatchOutputs<R::Numbers>, Stop> {
    let needs = runner.needs();
    Missing::check(frames.rig(), needs.sun_mask || needs.is_polar).map_err(Stop::Missing)?;
    frames.limit(Outputs::LIMIT / needs.width.max(1));
    let total = frames.remaining();
    let batch_images = (BATCH_PIXELS / (needs.source_side() as usize).pow(2).max(1)).clamp(1, BATCH_IMAGES);

    let mut outputs = BatchOutputs { times: Vec::new(), numbers: Vec::new(), unreadable: 0 };
    let mut waiting = Vec::new();
    let mut done = 0;
    loop {
        progress(runner, done, total);
        let useful = frames.remaining().map_or(usize::MAX, |images| images.div_ceil(batch_images));
        let at_once = runner.prepare(useful).await.map_err(Stop::Failed)?.max(1);
        let reading = frames.read(at_once * batch_images, needs.source_side());
        let computing = runner.run(std::mem::take(&mut waiting));
        let (images, numbers) = try_join(reading, computing).await.map_err(Stop::Failed)?;
        outputs.numbers.extend(numbers);
        done = outputs.times.len();
        if images.is_empty() {
            return Ok(outputs);
        }
        for images in images.chunks(batch_images) {
            let readable = readable(images)?;
            outputs.unreadable += images.len() - readable.len();
            outputs.times.extend(readable.iter().map(|(time, _)| *time));
            if !readable.is_empty() {
                waiting.push(input_batch(&readable, frames.rig(), needs));
            }
        }
        Outputs::check_size(outputs.times.len(), needs.width).map_err(|error| Stop::Failed(error.to_string()))?;
    }
}

/// The indices of at most `most` of `count` images, at equal steps from the first.
pub fn spread_evenly(count: usize, most: usize) -> Vec<u32> {
    (0..count as u32).step_by(count.div_ceil(most.max(1)).max(1)).collect()
}

/// One bad image costs only itself, but a batch of nothing else stops the run.
fn readable(images: &[Result<Image, String>]) -> Result<Vec<&Image>, Stop> {
    let readable: Vec<&Image> = images.iter().flatten().collect();
    match images {
        [Err(cause), _, ..] if readable.is_empty() => Err(Stop::Unreadable(cause.clone())),
        _ => Ok(readable),
    }
}

fn input_batch(images: &[&Image], rig: &Rig, needs: Needs) -> InputBatch {
    let mut batch = InputBatch::default();
    for (time, picture) in images {
        match needs.is_polar {
            true => batch.rgb.extend(polar_view(picture, rig, *time, needs.side)),
            false => batch.rgb.extend_from_slice(picture.rgb()),
        }
        if needs.sun_mask {
            batch.masks.extend(rig.sun_mask(sun(rig.site, *time), needs.side));
        }
    }
    batch
}
