//! How pixels become a network's input.

use folsom_core::{Error, Result};

pub(crate) const IMAGENET_MEAN: [f32; 3] = [0.485, 0.456, 0.406];
const IMAGENET_DEVIATION: [f32; 3] = [0.229, 0.224, 0.225];

/// The order of an image's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// As in PyTorch.
    ChannelsFirst,
    /// As in Keras.
    ChannelsLast,
}

/// What is done to a colour's level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Normalisation {
    /// Scaled to 0 to 1.
    Unit,
    /// Scaled to 0 to 1, less ImageNet's mean, over its deviation.
    ImageNet,
    /// Left at 0 to 255.
    Bytes,
}

impl Normalisation {
    /// What each byte of red, green and blue becomes.
    pub fn levels(self) -> [[f32; 256]; 3] {
        let level = |channel: usize, byte: f32| match self {
            Self::Unit => byte / 255.0,
            Self::ImageNet => (byte / 255.0 - IMAGENET_MEAN[channel]) / IMAGENET_DEVIATION[channel],
            Self::Bytes => byte,
        };
        std::array::from_fn(|channel| std::array::from_fn(|byte| level(channel, byte as f32)))
    }
}

/// The input that a network takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    /// Pixels.
    pub side: u32,
    pub layout: Layout,
    pub normalisation: Normalisation,
    /// A fourth channel holds a disc of ones on the sun.
    pub sun_mask: bool,
}

impl Encoding {
    /// The shape of one image.
    pub fn dims(&self) -> [usize; 3] {
        let (side, channels) = (self.side as usize, 3 + usize::from(self.sun_mask));
        if self.layout == Layout::ChannelsFirst { [channels, side, side] } else { [side, side, channels] }
    }

    /// The network's input, from whole images of interleaved RGB and, where it takes them, their sun masks.
    pub fn encode(&self, rgb: &[u8], masks: &[u8]) -> Result<Vec<f32>> {
        let (area, channels) = ((self.side as usize).pow(2), 3 + usize::from(self.sun_mask));
        if !rgb.len().is_multiple_of(3 * area) || (self.sun_mask && 3 * masks.len() != rgb.len()) {
            return Err(Error::new("The images are not of the network's size.", "Run it again."));
        }
        let levels = self.normalisation.levels();
        let (pixel_step, channel_step) = if self.layout == Layout::ChannelsFirst { (1, area) } else { (channels, 1) };
        let mut input = vec![0.0; rgb.len() / 3 * channels];
        for (image, (input, rgb)) in input.chunks_exact_mut(area * channels).zip(rgb.chunks(3 * area)).enumerate() {
            for (pixel, colour) in rgb.as_chunks::<3>().0.iter().enumerate() {
                for (channel, &byte) in colour.iter().enumerate() {
                    input[pixel * pixel_step + channel * channel_step] = levels[channel][usize::from(byte)];
                }
                if self.sun_mask {
                    input[pixel * pixel_step + 3 * channel_step] = masks[image * area + pixel].min(1).into();
                }
            }
        }
        Ok(input)
    }
}
