//! Finds a camera's lens from where its images show the sun.
//!
//! `sightings` looks for the sun in frames from all over the files, with `sun_disc`. `consensus` drops the bright
//! clouds among those sightings, and `fit` gives the simplest [`Calibration`] that explains the rest. `search` runs
//! the three, and words the result.

mod calibration;
mod consensus;
mod fit;
mod search;
mod sightings;
mod sun_disc;

pub use calibration::{Calibration, Corrections};
pub use fit::{LensFit, NoLens, SunMark, fit_lens};
pub use search::LensSearch;
pub use sightings::Sightings;
