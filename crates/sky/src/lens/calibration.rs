//! A lens with its corrections for a camera that is mirrored, off centre, not level or of another projection.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::camera::{Lens, Projection};

/// The largest values that the `camera` setting takes, in the units of [`Corrections`].
const LARGEST_SHIFT: f64 = 2.0;
const LARGEST_TILT: f64 = 45.0;
const LARGEST_DISTORTION: f64 = 0.2;

/// How a camera differs from a level one whose axis meets the middle of the frame. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Corrections {
    /// Left and right are swapped, as in a camera that looks down on a mirror.
    pub mirrored: bool,
    /// Where the lens's axis meets the frame: right of and below its middle, in half frames.
    pub shift: [f64; 2],
    /// How far the axis leans to the east and to the north, in degrees.
    pub tilt: [f64; 2],
    /// Distances from the axis grow by the factor `1 + distortion z²`, with `z` in radians.
    pub distortion: f64,
}

impl Corrections {
    /// Reads a list such as `mirrored,shift:0.02:-0.1,tilt:3:0,distortion:-0.04`. Each item may be left out.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut corrections = Self::default();
        for item in text.to_ascii_lowercase().split(',').filter(|item| !item.trim().is_empty()) {
            let number = |text: &str, most: f64| text.parse().ok().filter(|value: &f64| value.abs() <= most);
            match item.split(':').map(str::trim).collect::<Vec<_>>()[..] {
                ["mirrored"] => corrections.mirrored = true,
                ["shift", x, y] => corrections.shift = [number(x, LARGEST_SHIFT)?, number(y, LARGEST_SHIFT)?],
                ["tilt", x, y] => corrections.tilt = [number(x, LARGEST_TILT)?, number(y, LARGEST_TILT)?],
                ["distortion", value] => corrections.distortion = number(value, LARGEST_DISTORTION)?,
                _ => return None,
            }
        }
        Some(corrections)
    }

    /// The angle between the lens's axis and the zenith, in degrees.
    pub fn lean(&self) -> f64 {
        self.tilt[0].hypot(self.tilt[1])
    }

    /// A direction's angle from the lens's axis, and its azimuth about that axis. All are in degrees.
    fn seen_from_axis(&self, zenith: f64, azimuth: f64) -> (f64, f64) {
        if self.tilt == [0.0; 2] {
            return (zenith, azimuth);
        }
        let towards = self.tilt[0].atan2(self.tilt[1]);
        let (level, up) = zenith.to_radians().sin_cos();
        let (sin, cos) = (azimuth.to_radians() - towards).sin_cos();
        let (across, along) = (level * sin, level * cos);
        let (sin, cos) = self.lean().to_radians().sin_cos();
        let (along, up) = (along * cos - up * sin, along * sin + up * cos);
        (across.hypot(along).atan2(up).to_degrees(), (across.atan2(along) + towards).to_degrees())
    }
}

/// The list that the `camera` setting takes after the rotation; empty for the default.
impl fmt::Display for Corrections {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let pair = |name: &str, [x, y]: [f64; 2]| ([x, y] != [0.0; 2]).then(|| format!("{name}:{x}:{y}"));
        let items = [
            self.mirrored.then(|| "mirrored".to_owned()),
            pair("shift", self.shift),
            pair("tilt", self.tilt),
            (self.distortion != 0.0).then(|| format!("distortion:{}", self.distortion)),
        ];
        out.write_str(&items.into_iter().flatten().collect::<Vec<_>>().join(","))
    }
}

/// All that maps a direction in the sky to a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    pub lens: Lens,
    pub corrections: Corrections,
}

impl Calibration {
    /// Reads `projection,f,rotation`, and any corrections after it.
    pub fn parse(text: &str) -> Option<Self> {
        let mut items = text.splitn(4, ',').map(str::trim);
        let projection = match items.next()?.to_ascii_lowercase().as_str() {
            "stereographic" => Projection::Stereographic,
            "equidistant" => Projection::Equidistant,
            _ => return None,
        };
        let focal = items.next()?.parse().ok().filter(|focal| (0.1..=5.0).contains(focal))?;
        let rotation = items.next()?.parse().ok().filter(|degrees| (-360.0..=360.0).contains(degrees))?;
        let corrections = Corrections::parse(items.next().unwrap_or_default())?;
        Some(Self { lens: Lens { projection, focal, rotation }, corrections })
    }

    /// As [`Lens::project`], with the corrections.
    pub fn project(&self, zenith: f64, azimuth: f64, size: [u32; 2]) -> Option<[f64; 2]> {
        (zenith <= 90.0 && azimuth.is_finite()).then(|| self.pixel(zenith, azimuth, size))
    }

    /// As [`Self::project`], for any direction.
    pub(super) fn pixel(&self, zenith: f64, azimuth: f64, size: [u32; 2]) -> [f64; 2] {
        let Self { lens, corrections } = self;
        let (zenith, azimuth) = corrections.seen_from_axis(zenith, azimuth);
        let [width, height] = size.map(f64::from);
        let half = width.min(height) / 2.0;
        let reach = self.distance(zenith) * half;
        let (sin, cos) = (azimuth - lens.rotation).to_radians().sin_cos();
        let right = if corrections.mirrored { -sin } else { sin };
        let [x, y] = corrections.shift;
        [width / 2.0 + x * half + reach * right, height / 2.0 + y * half + reach * cos]
    }

    /// How far from the lens's axis an angle in degrees is seen, in half frames.
    pub(super) fn distance(&self, degrees: f64) -> f64 {
        let angle = degrees.to_radians();
        let distance = match self.lens.projection {
            Projection::Stereographic => 2.0 * self.lens.focal * (angle / 2.0).tan(),
            Projection::Equidistant => self.lens.focal * angle,
        };
        distance * (1.0 + self.corrections.distortion * angle * angle)
    }

    /// With no more digits than a fit can tell, so that its text is short and gives the same pixels.
    pub(super) fn rounded(mut self) -> Self {
        // Adding zero turns -0 into 0.
        let round = |value: f64, parts: f64| (value * parts).round() / parts + 0.0;
        self.lens.focal = round(self.lens.focal, 1e3);
        self.lens.rotation = round(self.lens.rotation.rem_euclid(360.0), 10.0);
        self.corrections.shift = self.corrections.shift.map(|value| round(value, 1e3));
        self.corrections.tilt = self.corrections.tilt.map(|value| round(value, 10.0));
        self.corrections.distortion = round(self.corrections.distortion, 1e3);
        self
    }
}

impl From<Lens> for Calibration {
    fn from(lens: Lens) -> Self {
        Self { lens, corrections: Corrections::default() }
    }
}

/// The text of the `camera` setting.
impl fmt::Display for Calibration {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Lens { projection, focal, rotation } = self.lens;
        let projection = if projection == Projection::Stereographic { "stereographic" } else { "equidistant" };
        let comma = if self.corrections == Corrections::default() { "" } else { "," };
        write!(out, "{projection},{focal},{rotation}{comma}{}", self.corrections)
    }
}
