//! The heavy work as self-contained jobs, so that threads and browser workers can share it alike.

use futures_channel::oneshot;
use serde::{Deserialize, Serialize};

use crate::archive::{Packed, Packing, Stored};
use crate::circle::Geometry;
use crate::decode::{Picture, decode};
use crate::features::{Features, sky_features};
use crate::input::{cnn_input, shrink};
use crate::skip::{Cause, Fault};
use crate::{limits, sample};

/// What to make of each image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    /// Where the sky is. Without it, there are no features and no inputs.
    pub geometry: Option<Geometry>,
    /// Whether to compute the 15 features.
    pub features: bool,
    /// The side of the CNN input to make, in pixels, up to [`limits::INPUT_SIDE`].
    pub input: Option<u32>,
    /// The longest side of a shrunken copy of the whole frame to make, in pixels.
    pub preview: Option<u32>,
}

/// What a [`Recipe`] made of one image.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measured {
    /// The frame's width and height.
    pub size: [u32; 2],
    pub features: Option<Features>,
    pub input: Option<Picture>,
    pub preview: Option<Picture>,
}

impl Recipe {
    /// Follows the recipe for a decoded frame.
    pub fn apply(&self, picture: &Picture) -> Result<Measured, Fault> {
        let size = picture.size();
        let geometry = self.geometry.map(|geometry| geometry.fitted_to(size)).transpose()?;
        let side = self.input.map(|side| side.clamp(1, limits::INPUT_SIDE));
        Ok(Measured {
            size,
            features: geometry.filter(|_| self.features).map(|geometry| sky_features(picture, &geometry.sky)),
            input: geometry.zip(side).map(|(geometry, side)| cnn_input(picture, &geometry.lens, side)),
            preview: self.preview.map(|longest| shrink(picture, longest)),
        })
    }

    /// Follows the recipe for an image file.
    pub fn apply_to_file(&self, image: Stored) -> Result<Measured, Fault> {
        if image.packing != Packing::Simulated {
            return self.apply(&decode(&image.unpack()?)?);
        }
        let measured = if self.features || self.input.is_some() {
            Self { preview: None, ..*self }.apply(&sample::render(&image.bytes, sample::SIDE)?)?
        } else {
            Measured { size: [sample::SIDE; 2], features: None, input: None, preview: None }
        };
        let preview = self.preview.map(|side| sample::render(&image.bytes, side)).transpose()?;
        Ok(Measured { preview, ..measured })
    }
}

/// A piece of work that needs nothing but itself.
#[derive(Debug, Serialize, Deserialize)]
pub enum Job {
    Inflate(Packed),
    Measure(Vec<Stored>, Recipe),
}

/// The result of the [`Job`] of the same name.
#[derive(Debug, Serialize, Deserialize)]
pub enum Done {
    /// `None` for a damaged block.
    Inflated(#[serde(with = "serde_bytes")] Option<Vec<u8>>),
    Measured(Vec<Result<Measured, Fault>>),
}

impl Job {
    /// Does the work, here and now.
    pub fn run(self) -> Done {
        match self {
            Self::Inflate(block) => Done::Inflated(block.inflate()),
            Self::Measure(images, recipe) => {
                Done::Measured(images.into_iter().map(|image| recipe.apply_to_file(image)).collect())
            }
        }
    }
}

impl Done {
    /// A result that is there already.
    pub fn into_pending(self) -> Pending {
        let (sender, receiver) = oneshot::channel();
        drop(sender.send(self));
        receiver
    }
}

/// A job's result to come. It is cancelled if the worker dies.
pub type Pending = oneshot::Receiver<Done>;

/// Runs jobs, starting them in the order given.
pub trait Pool {
    /// How many jobs run at once.
    fn workers(&self) -> usize;
    /// Queues a job.
    fn submit(&self, job: Job) -> Pending;
}

/// A pool that does each job as it is submitted.
pub struct Inline;

impl Pool for Inline {
    fn workers(&self) -> usize {
        1
    }

    fn submit(&self, job: Job) -> Pending {
        job.run().into_pending()
    }
}

/// One result for each of the `count` images of a [`Job::Measure`], even if its worker died.
pub async fn measurements(pending: Pending, count: usize) -> Vec<Result<Measured, Fault>> {
    match pending.await {
        Ok(Done::Measured(results)) if results.len() == count => results,
        _ => vec![Err(Cause::Corrupt.because("the decoder stopped on this image or one beside it")); count],
    }
}
