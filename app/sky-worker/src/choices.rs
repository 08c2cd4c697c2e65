//! The settings as they apply to the frames at hand. One that cannot apply gets a warning and its default.

use folsom_core::images::ImageSettings;
use folsom_sky::{Optics, Rig, Selection, Survey, Zone};
use folsom_sky_messages::Wish;

pub struct Choices {
    /// Only those that could be applied.
    pub settings: ImageSettings,
    pub rig: Rig,
    pub selection: Selection,
    pub zone: Zone,
    pub warnings: Vec<String>,
}

impl Choices {
    pub fn new(survey: Survey, wish: &Wish) -> Result<Self, String> {
        let (mut settings, mut warnings) = (wish.settings.clone(), Vec::new());
        if let Err(problem) = Zone::parse(&settings.name_zone) {
            warnings.push(format!("The names are read as UTC. {problem}"));
            settings.name_zone.clear();
        }
        if let Err(problem) = Selection::of(&settings) {
            warnings.push(format!("All days are read: {problem}."));
            (settings.from, settings.to) = (None, None);
        }
        if let Err(problem) = survey.adjusted(&settings) {
            warnings.push(format!("The sky circle is the one that was found: {problem}."));
            (settings.centre, settings.radius) = (None, None);
        }
        if let Err(problem) = Optics::choose(&settings.camera, survey.finding, None) {
            warnings.push(format!("The camera is not known: {problem}."));
            settings.camera.clear();
        }
        Ok(Self {
            rig: Rig::new(survey, &settings, wish.site)?,
            selection: Selection::of(&settings)?,
            zone: Zone::parse(&settings.name_zone)?,
            settings,
            warnings,
        })
    }
}
