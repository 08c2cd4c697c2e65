//! When a network may run, and what may be done with its results. The page and the command both follow these.

use std::fmt;

use folsom_core::networks::Choice;
use folsom_sky::{Rig, too_few_images};

use crate::study::Study;

/// The columns that the other models forecast, and so the only ones that a network can be compared on.
const COMPARED_COLUMNS: [&str; 2] = ["ghi", "dni"];

/// What keeps a network from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// No measured column labels the images.
    Measurements,
    /// Nothing says where the camera stands.
    Site,
    /// The network takes a sun mask or the polar view, and the camera's lens is not known.
    Lens,
}

impl Missing {
    /// Fails with the first thing that is not known of the camera.
    pub fn check(rig: &Rig, places_sun: bool) -> Result<(), Self> {
        if rig.site_is_assumed {
            Err(Self::Site)
        } else if places_sun && rig.optics.lens.is_none() {
            Err(Self::Lens)
        } else {
            Ok(())
        }
    }

    /// What to do about it in the page.
    pub fn advice_for_page(self) -> &'static str {
        match self {
            Self::Measurements => "Drop the measurements that label the images, as a CSV file.",
            Self::Site => "Set the site's latitude and longitude, so that the sun can be placed.",
            Self::Lens => "A sun mask or a polar view needs the camera's lens. Give it in the Sky camera view.",
        }
    }

    /// What to do about it on the command line.
    pub fn advice_for_command(self) -> &'static str {
        match self {
            Self::Measurements => "No measurements are among the paths. Add the file that labels the images.",
            Self::Site => "Nothing says where the camera stands. Give --lat and --lon.",
            Self::Lens => {
                "A sun mask or a polar view needs the camera's lens. Give --camera, such as folsom or \
                 equidistant,0.63,182."
            }
        }
    }
}

/// The network to offer where none is chosen.
pub fn default_network(images_are_sample: bool) -> Choice {
    if images_are_sample { Choice::Tiny } else { Choice::ResNet18 }
}

/// Whether one of the page's choices may run on these images. The sample's network has seen no real sky.
pub fn network_suits(choice: Choice, images_are_sample: bool) -> bool {
    choice != Choice::Tiny || images_are_sample
}

/// Why a network's forecasts are not ranked beside those of the other models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unranked {
    NowcastOnly,
    /// It was trained on every day that it forecasts.
    TrainingDays,
    OtherColumn,
    NoSkill,
}

impl Unranked {
    /// Whether the file of forecasts is refused too. Once loaded it would be ranked, and nothing in it shows that the
    /// network had seen the answers.
    pub fn withholds_file(self) -> bool {
        self == Self::TrainingDays
    }
}

impl fmt::Display for Unranked {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::NowcastOnly => "The network gives only nowcasts, so it has no forecast to rank.",
            Self::TrainingDays => {
                "The network was trained on all of these days, so its forecasts cannot be ranked fairly. Run it on \
                 images of other days."
            }
            Self::OtherColumn => "Only a network's forecasts of GHI or DNI are ranked beside the other models.",
            Self::NoSkill => "The network has shown no skill over the sun's direction, so it is not worth ranking.",
        })
    }
}

impl Study {
    /// Why the forecasts are not to be ranked beside the other models; `None` if they may be.
    pub fn unranked(&self) -> Option<Unranked> {
        if self.horizons.iter().all(|horizon| horizon.minutes == 0) {
            Some(Unranked::NowcastOnly)
        } else if self.in_sample {
            Some(Unranked::TrainingDays)
        } else if !COMPARED_COLUMNS.contains(&self.column.as_str()) {
            Some(Unranked::OtherColumn)
        } else if !self.has_skill() {
            Some(Unranked::NoSkill)
        } else {
            None
        }
    }

    /// Why a backbone's activations are of no use to the intra-hour models; `None` if they are of use.
    pub fn why_no_features(&self) -> Option<String> {
        too_few_images(self.times.len())
    }
}
