//! Where a fisheye camera sees the sun, and the cameras of Varaschin and Silva (arXiv:2503.21966).

use folsom_core::solar::{Site, Sun};
use serde::{Deserialize, Serialize};

use crate::lens::{Calibration, Corrections};
use crate::survey::Finding;

/// How a lens turns the zenith angle `z` into a distance from the frame's middle, in half frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Projection {
    /// `2 f tan(z / 2)`
    Stereographic,
    /// `f z`, with `z` in radians
    Equidistant,
}

/// A fisheye lens that points straight up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lens {
    pub projection: Projection,
    /// The projection's `f`.
    pub focal: f64,
    /// The azimuth seen at the bottom of the frame, in degrees east of north.
    pub rotation: f64,
}

impl Lens {
    /// The pixel of a frame of this width and height at which a direction is seen; `None` below the horizon or
    /// for NaN. Angles are in degrees, the azimuth east of north. The shorter side sets the scale.
    pub fn project(&self, zenith: f64, azimuth: f64, size: [u32; 2]) -> Option<[f64; 2]> {
        Calibration::from(*self).project(zenith, azimuth, size)
    }
}

/// A known camera at its site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The name in flags and stored settings.
    pub id: &'static str,
    /// The name for people.
    pub name: &'static str,
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
    pub lens: Lens,
    /// Seconds added to the measurements' times to make training labels.
    pub label_shift: i64,
}

impl Camera {
    /// The camera of the Folsom dataset.
    pub const FOLSOM: Self = Self {
        id: "folsom",
        name: "Folsom",
        latitude: 38.642,
        longitude: -121.148,
        lens: Lens { projection: Projection::Stereographic, focal: 0.48, rotation: 165.0 },
        label_shift: -20,
    };

    /// Every known camera.
    pub const PRESETS: [Self; 3] = [
        Self::FOLSOM,
        Self {
            id: "sirta",
            name: "SIRTA",
            latitude: 48.713,
            longitude: 2.208,
            lens: Lens { projection: Projection::Equidistant, focal: 0.63, rotation: 182.0 },
            label_shift: 10,
        },
        Self {
            id: "nrel",
            name: "NREL SRRL",
            latitude: 39.742,
            longitude: -105.18,
            lens: Lens { projection: Projection::Equidistant, focal: 0.67, rotation: 180.0 },
            label_shift: -20,
        },
    ];

    /// The preset with this id, in any case.
    pub fn named(id: &str) -> Option<Self> {
        Self::PRESETS.into_iter().find(|camera| camera.id.eq_ignore_ascii_case(id))
    }
}

/// What is known of the camera in use.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Optics {
    /// The preset's name. For any other camera, its [`Corrections`] as the `camera` setting words them, which is
    /// empty if it has none. [`Self::calibration`] reads them.
    pub name: String,
    /// Without it, the sun cannot be placed in the frame.
    pub lens: Option<Lens>,
    /// Seconds added to the measurements' times to make training labels.
    pub label_shift: i64,
    /// Where the preset stands.
    pub site: Option<Site>,
}

impl Optics {
    /// How near a preset's position a site must be to be taken for it, in degrees.
    const SAME_SITE: f64 = 0.05;

    /// The camera that the `camera` setting names. If it is empty: Folsom's if the frames are recognised as its
    /// or simulated, or else the preset at the `stated` site. The error says what would be valid.
    pub fn choose(text: &str, finding: Finding, stated: Option<Site>) -> Result<Self, String> {
        let here = |camera: &Camera| {
            let offset = |site: Site| (site.latitude - camera.latitude).hypot(site.longitude - camera.longitude);
            stated.is_some_and(|site| offset(site) < Self::SAME_SITE)
        };
        let preset = match (text, finding) {
            ("", Finding::Simulated) => Some(Camera { name: "Simulated", label_shift: 0, ..Camera::FOLSOM }),
            ("", Finding::Folsom) => Some(Camera::FOLSOM),
            ("", _) => Camera::PRESETS.into_iter().find(here),
            _ => Camera::named(text),
        };
        match preset {
            Some(Camera { name, lens, label_shift, latitude, longitude, .. }) => Ok(Self {
                name: name.into(),
                lens: Some(lens),
                label_shift,
                site: Some(Site::new(latitude, longitude)),
            }),
            None if text.is_empty() || text.eq_ignore_ascii_case("none") => Ok(Self::default()),
            None => Calibration::parse(text).map(Self::from).ok_or_else(|| {
                "use folsom, sirta, nrel, none, or a projection, f and rotation such as equidistant,0.63,182".into()
            }),
        }
    }

    /// The sun's pixel in a frame of this width and height, if the lens is known and the sun is up.
    pub fn sun_pixel(&self, sun: Sun, size: [u32; 2]) -> Option<[f64; 2]> {
        self.calibration()?.project(90.0 - sun.elevation, sun.azimuth, size)
    }

    /// The lens with its corrections, if it is known.
    pub fn calibration(&self) -> Option<Calibration> {
        Some(Calibration { lens: self.lens?, corrections: Corrections::parse(&self.name).unwrap_or_default() })
    }

    /// The preset's name, if the camera is one.
    pub fn preset(&self) -> Option<&str> {
        self.site.map(|_| self.name.as_str())
    }
}

impl From<Calibration> for Optics {
    fn from(Calibration { lens, corrections }: Calibration) -> Self {
        Self { name: corrections.to_string(), lens: Some(lens), ..Self::default() }
    }
}
