//! Clouds in sky images: where they are, how they move, and how much of them is on its way to the sun.
//!
//! ```text
//! image -> Scene (mask) --+-> Motion (dense flow) -> wind -> cover upwind -> a row for the models
//! the image before -------+                       '-> Overlay, for the viewer
//! ```
//!
//! A [`Measuring`] does this for a whole album. Each row depends only on its own image and on earlier ones.

mod cover;
mod fisheye;
mod flow;
mod grid;
mod measuring;
mod motion;
mod overlay;
mod scene;
mod shift;
mod tracker;

pub use measuring::{Measuring, table_name};
pub use overlay::{Arrow, Overlay};
pub use tracker::Tracker;

/// The side of the square copy of an image in which clouds are measured, in pixels.
pub const SIDE: u32 = 64;
