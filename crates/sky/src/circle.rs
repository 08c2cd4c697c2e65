//! The sky circle, and the pixels inside it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::skip::{Cause, Fault};

/// A circle in pixels, from the frame's top left corner. The first pixel's centre is at (0.5, 0.5).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Circle {
    pub x: f64,
    pub y: f64,
    pub radius: f64,
}

impl Circle {
    /// A circle about the middle of a frame of this width and height.
    pub fn centred([width, height]: [u32; 2], radius: f64) -> Self {
        Self { x: f64::from(width) / 2.0, y: f64::from(height) / 2.0, radius }
    }

    /// The largest circle in a frame of this width and height.
    pub fn inscribed(size: [u32; 2]) -> Self {
        Self::centred(size, f64::from(size[0].min(size[1])) / 2.0)
    }

    /// The same circle in a frame `factor` times as large.
    pub fn scaled(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor, radius: self.radius * factor }
    }

    /// The pixels of row `y` whose centres are in the circle, among the first `width`.
    pub fn span(&self, y: usize, width: usize) -> Range<usize> {
        let half_squared = self.radius.powi(2) - (y as f64 + 0.5 - self.y).powi(2);
        if half_squared < 0.0 {
            return 0..0;
        }
        let half = half_squared.sqrt();
        let end = (((self.x + half - 0.5).floor() + 1.0) as usize).min(width);
        ((self.x - half - 0.5).ceil() as usize).min(end)..end
    }
}

/// Where the sky is in one camera's frames.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    /// Width and height of the frames, in pixels.
    pub size: [u32; 2],
    /// The edge of the lens's image, to which CNN inputs are cropped.
    pub lens: Circle,
    /// The circle over which features are taken. It may be smaller, to leave out buildings and trees.
    pub sky: Circle,
}

impl Geometry {
    /// Frames with one circle for both uses.
    pub fn new(size: [u32; 2], circle: Circle) -> Self {
        Self { size, lens: circle, sky: circle }
    }

    /// The Folsom camera. Its feature circle leaves out most of the building and the trees.
    pub fn folsom() -> Self {
        let size = [1536, 1536];
        Self { size, lens: Circle::centred(size, 750.0), sky: Circle::centred(size, 600.0) }
    }

    /// With the user's circle for both uses, or the reason why it cannot be.
    pub fn with_circle(self, circle: Circle) -> Result<Self, String> {
        let [width, height] = self.size.map(f64::from);
        if !(0.0..=width).contains(&circle.x) || !(0.0..=height).contains(&circle.y) {
            return Err(format!("the centre must lie inside the frame of {width} x {height} pixels"));
        }
        if !(2.0..=width.max(height)).contains(&circle.radius) {
            return Err(format!("the radius must be from 2 to {} pixels for these frames", width.max(height)));
        }
        Ok(Self::new(self.size, circle))
    }

    /// The same circles in a frame of another resolution. A frame of another shape is a fault.
    pub fn fitted_to(self, size: [u32; 2]) -> Result<Self, Fault> {
        let factor = f64::from(size[0]) / f64::from(self.size[0]);
        if (f64::from(self.size[1]) * factor - f64::from(size[1])).abs() > 1.0 {
            let ([width, height], [usual_width, usual_height]) = (size, self.size);
            let detail = format!("is {width} x {height} pixels, the others {usual_width} x {usual_height}");
            return Err(Cause::OtherShape.because(detail));
        }
        Ok(Self { size, lens: self.lens.scaled(factor), sky: self.sky.scaled(factor) })
    }
}
