//! The settings as they apply to the images at hand.

use folsom_core::images::ImageSettings;
use folsom_core::settings::Settings;
use folsom_core::solar::Site;

use crate::camera::Optics;
use crate::clock::Zone;
use crate::lens::LensSearch;
use crate::rig::Rig;
use crate::scan::Selection;
use crate::survey::Survey;

/// What the settings come to. Each setting that cannot be used is at its default, and is listed.
#[non_exhaustive]
pub struct Choices {
    pub settings: ImageSettings,
    pub rig: Rig,
    pub selection: Selection,
    pub zone: Zone,
    /// The page goes on under a warning for each of these. The command stops at the first.
    pub unusable: Vec<Unusable>,
    /// What came of [`Self::find_lens`], if it had to look.
    pub lens_search: Option<LensSearch>,
}

/// A setting that cannot be used, with the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unusable {
    NameZone(String),
    Dates(String),
    Camera(String),
    Circle(String),
}

impl Choices {
    /// `site` is the [`stated_site`].
    pub fn new(survey: Survey, settings: &ImageSettings, site: Option<Site>) -> Result<Self, String> {
        let mut settings = settings.clone();
        let mut unusable = Vec::new();
        if let Err(reason) = Zone::parse(&settings.name_zone) {
            unusable.push(Unusable::NameZone(reason));
            settings.name_zone.clear();
        }
        if let Err(reason) = Selection::of(&settings) {
            unusable.push(Unusable::Dates(reason));
            settings.from = None;
            settings.to = None;
        }
        if let Err(reason) = Optics::choose(&settings.camera, survey.finding, None) {
            unusable.push(Unusable::Camera(reason));
            settings.camera.clear();
        }
        if let Err(reason) = survey.adjusted(&settings) {
            unusable.push(Unusable::Circle(reason));
            settings.centre = None;
            settings.radius = None;
        }
        Ok(Self {
            rig: Rig::new(survey, &settings, site)?,
            selection: Selection::of(&settings)?,
            zone: Zone::parse(&settings.name_zone)?,
            settings,
            unusable,
            lens_search: None,
        })
    }
}

impl Unusable {
    /// A sentence that says what is done instead.
    pub fn as_warning(&self) -> String {
        match self {
            Self::NameZone(reason) => format!("The names are read as UTC. {reason}"),
            Self::Dates(reason) => format!("All days are read: {reason}."),
            Self::Camera(reason) => format!("The camera is not known: {reason}."),
            Self::Circle(reason) => format!("The sky circle is the one that was found: {reason}."),
        }
    }

    /// The message with which the command stops.
    pub fn as_error(&self) -> String {
        match self {
            Self::NameZone(reason) => format!("--name-tz: {reason}"),
            Self::Dates(reason) => format!("--from and --to: {reason}."),
            Self::Camera(reason) => format!("the camera is not known: {reason}."),
            Self::Circle(reason) => format!("{reason}."),
        }
    }
}

/// Where the camera stands, if that is known. `station` is the measurements' site, if their files state one.
/// A coordinate in the settings comes before the station's.
pub fn stated_site(settings: &Settings, station: Option<Site>) -> Option<Site> {
    Some(Site {
        latitude: settings.latitude.or(station.map(|site| site.latitude))?,
        longitude: settings.longitude.or(station.map(|site| site.longitude))?,
        altitude: station.map_or(settings.altitude.unwrap_or(0.0), |site| site.altitude),
    })
}
