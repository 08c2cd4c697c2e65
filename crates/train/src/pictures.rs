//! The images as a network is shown them, held in memory.

use folsom_core::solar::sun;
use folsom_core::time::Time;
use folsom_nowcast::{polar_source_side, polar_view};
use folsom_sky::{Picture, Rig};
use serde::{Deserialize, Serialize};

/// What is made of each image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Look {
    /// Pixels.
    pub(crate) side: u32,
    pub(crate) is_polar: bool,
    /// A fourth channel is 255 on the sun.
    pub(crate) has_mask: bool,
}

impl Look {
    /// The side of the CNN inputs that [`Self::prepare`] takes, in pixels.
    pub fn source_side(&self) -> u32 {
        if self.is_polar { polar_source_side(self.side) } else { self.side }
    }

    pub(crate) fn channels(&self) -> usize {
        3 + usize::from(self.has_mask)
    }

    /// Of one prepared image.
    pub fn bytes(&self) -> usize {
        (self.side as usize).pow(2) * self.channels()
    }

    /// Rows of pixels, from the CNN input that was taken at `time`.
    pub fn prepare(&self, input: &Picture, rig: &Rig, time: Time) -> Vec<u8> {
        if self.is_polar {
            return polar_view(input, rig, time, self.side);
        } else if !self.has_mask {
            return input.rgb().into();
        }
        let pixels = input.rgb().as_chunks().0.iter().zip(rig.sun_mask(sun(rig.site, time), self.side));
        pixels.flat_map(|(&[red, green, blue], sun)| [red, green, blue, sun * 255]).collect()
    }
}

/// One prepared image for each shot of a catalogue.
#[derive(Clone, Debug)]
pub struct Pictures {
    pub(crate) look: Look,
    images: Vec<Vec<u8>>,
}

impl Pictures {
    pub fn new(look: Look) -> Self {
        Self { look, images: Vec::new() }
    }

    /// Adds the next shot's. One that could not be read is empty, and is left out of training and scores.
    pub fn push(&mut self, prepared: Vec<u8>) {
        self.images.push(prepared);
    }

    pub(crate) fn all(&self) -> &[Vec<u8>] {
        &self.images
    }

    pub(crate) fn get(&self, shot: usize) -> Option<&[u8]> {
        self.images.get(shot).map(Vec::as_slice).filter(|image| image.len() == self.look.bytes())
    }
}
