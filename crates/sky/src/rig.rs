//! A camera at its site: what the images show of it, changed by what the user states.

use folsom_core::images::ImageSettings;
use folsom_core::solar::{Site, Sun};
use serde::{Deserialize, Serialize};

use crate::camera::Optics;
use crate::circle::{Circle, Geometry};
use crate::input::sun_mask;
use crate::survey::{Finding, Survey};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rig {
    pub geometry: Geometry,
    /// What was found in the images, before any setting.
    pub survey: Survey,
    pub optics: Optics,
    pub site: Site,
    /// Nothing says where the camera stands, so `site` is Folsom.
    pub site_is_assumed: bool,
}

impl Rig {
    /// `stated` is the site that the user or their measurements give. The error says which setting is wrong.
    pub fn new(survey: Survey, settings: &ImageSettings, stated: Option<Site>) -> Result<Self, String> {
        let stated = if survey.finding == Finding::Simulated { Some(Site::FOLSOM) } else { stated };
        let optics = Optics::choose(&settings.camera, survey.finding, stated)
            .map_err(|demand| format!("the camera is not known: {demand}"))?;
        let site = stated.or(optics.site);
        let geometry = survey.adjusted(settings)?;
        Ok(Self { geometry, survey, optics, site: site.unwrap_or(Site::FOLSOM), site_is_assumed: site.is_none() })
    }

    pub fn is_simulated(&self) -> bool {
        self.survey.finding == Finding::Simulated
    }

    /// The sun's pixel in a whole frame, if the lens is known and the sun is up.
    pub fn sun_pixel(&self, sun: Sun) -> Option<[f64; 2]> {
        self.optics.sun_pixel(sun, self.geometry.size)
    }

    /// The fourth channel of a CNN input of this side; see [`sun_mask`].
    pub fn sun_mask(&self, sun: Sun, side: u32) -> Vec<u8> {
        sun_mask(self.sun_pixel(sun), &self.geometry.lens, side)
    }

    /// One sentence on the frames and their circle.
    pub fn describe(&self) -> String {
        let Geometry { size: [width, height], sky: Circle { x, y, radius }, lens } = self.geometry;
        let origin = if self.geometry == self.survey.geometry { self.survey.finding.describe() } else { "as set" };
        let crop =
            if lens.radius == radius { String::new() } else { format!("; {:.0} px for CNN inputs", lens.radius) };
        format!(
            "Frames are {width} × {height} px. The sky circle has a radius of {radius:.0} px about {x:.0}, {y:.0} \
             ({origin}{crop})."
        )
    }
}
