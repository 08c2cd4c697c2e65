//! What a network needs beyond its [`Manifest`]: another view of the image, other levels, or a plant's clear sky.

use folsom_cnn::Model;
use folsom_core::{Error, Result};

use crate::baseline::Panels;
use crate::encoding::{Encoding, IMAGENET_MEAN, Layout};
use crate::manifest::{LATEST_VERSION, Manifest, PREFIX, stated};

/// What is done to levels of 0 to 255.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Levels {
    #[default]
    AsEncoded,
    /// Scaled to -1 to 1.
    Signed,
    /// Less ImageNet's mean.
    Centred,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preparation {
    /// It takes the [polar view](crate::polar_view).
    pub is_polar: bool,
    /// Its outputs are shares of the clear-sky power of these.
    pub panels: Option<Panels>,
    levels: Levels,
    is_blue_first: bool,
}

impl Preparation {
    pub fn new(is_polar: bool, panels: Option<Panels>) -> Self {
        Self { is_polar, panels, ..Self::default() }
    }

    /// The one that [`Manifest::answers`] and the model's metadata describe.
    pub fn read(model: &Model, given: &[(String, String)]) -> Result<Self> {
        let answers = Manifest::answers(model, given);
        let says = |key: &str, text: &str| answers.iter().any(|(own, answer)| own == key && answer == text);
        if says("view", "polar") && says("sun-mask", "on") {
            return Err(Error::new("A polar view has no sun mask.", "Turn one of them off."));
        }
        let no_plant = || Error::new("The model's plant is not one.", "Write its tilt, azimuth, size and turbidity.");
        let panels = stated(model, "plant").map(|text| Panels::parse(text).ok_or_else(no_plant)).transpose()?;
        let levels = [("signed", Levels::Signed), ("centred", Levels::Centred)];
        let levels = levels.into_iter().find(|(name, _)| says("normalisation", name)).unwrap_or_default().1;
        Ok(Self { is_polar: says("view", "polar"), panels, levels, is_blue_first: says("colours", "bgr") })
    }

    /// Stores the view and the plant in the metadata of a model that has its manifest.
    pub fn write(&self, model: &mut Model) {
        let mut set = |key: &str, text: &str| {
            model.set_metadata(&format!("{PREFIX}version"), LATEST_VERSION);
            model.set_metadata(&format!("{PREFIX}{key}"), text);
        };
        if self.is_polar {
            set("view", "polar");
        }
        if let Some(panels) = &self.panels {
            set("plant", &panels.text());
        }
    }

    /// Finishes what [`Encoding::encode`] gave.
    pub(crate) fn adjust(&self, encoding: &Encoding, input: &mut [f32]) {
        if self.levels == Levels::AsEncoded && !self.is_blue_first {
            return;
        }
        let area = (encoding.side as usize).pow(2);
        let channels = 3 + usize::from(encoding.sun_mask);
        let [pixel_step, channel_step] =
            if encoding.layout == Layout::ChannelsFirst { [1, area] } else { [channels, 1] };
        for image in input.chunks_exact_mut(area * channels) {
            for red in (0..area).map(|pixel| pixel * pixel_step) {
                for (colour, mean) in IMAGENET_MEAN.into_iter().enumerate() {
                    let level = &mut image[red + colour * channel_step];
                    match self.levels {
                        Levels::AsEncoded => {}
                        Levels::Signed => *level = *level / 127.5 - 1.0,
                        Levels::Centred => *level -= 255.0 * mean,
                    }
                }
                if self.is_blue_first {
                    image.swap(red, red + 2 * channel_step);
                }
            }
        }
    }
}
