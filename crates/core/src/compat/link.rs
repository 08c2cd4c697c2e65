//! Links whose settings are an [`Experiment`]. Use [`crate::settings`] instead.

use serde::{Deserialize, Serialize};

use super::Variable;
use super::experiment::Experiment;
use crate::images::ImageSettings;
use crate::networks::NetworkSettings;
use crate::settings;
pub use crate::settings::{LINK_HASH_DIGITS, LINK_VERSION, LinkedData as Source, MAX_LINK_LENGTH, file_name_of};
use crate::time::Time;

#[deprecated = "use `settings::Link`"]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub experiment: Experiment,
    pub images: ImageSettings,
    pub networks: NetworkSettings,
    pub source: Source,
    pub view: View,
}

#[deprecated = "use `settings::View`"]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub tab: String,
    pub range: String,
    pub variable: Option<Variable>,
    pub horizon: Option<u32>,
    pub day: Option<Time>,
    pub issued: Option<u32>,
    pub model: String,
    pub against: String,
    pub by: String,
    pub lesson: String,
    pub title: String,
    pub note: String,
    pub hide: Vec<String>,
}

impl Link {
    pub fn fragment(&self) -> String {
        settings::Link::from(self).fragment()
    }

    pub fn parse(url: &str) -> (Self, Vec<String>) {
        let mut link = Self::default();
        let notices = settings::Link::for_each_key(url, |key, text| link.set(key, text));
        (link, notices)
    }

    /// Refuses what these types cannot hold, such as DHI.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        let mut link = settings::Link::from(&*self);
        link.set(key, text)?;
        let settings::Link { settings, images, networks, source, view, .. } = link;
        *self = Self { experiment: settings.try_into()?, images, networks, source, view: view.try_into()? };
        Ok(())
    }
}

impl From<&Link> for settings::Link {
    fn from(link: &Link) -> Self {
        let Link { experiment, images, networks, source, view } = link.clone();
        Self { settings: (&experiment).into(), images, networks, source, view: (&view).into(), ..Self::default() }
    }
}

impl From<&View> for settings::View {
    fn from(view: &View) -> Self {
        let View { tab, range, variable, horizon, day, issued, model, against, by, lesson, title, note, hide } =
            view.clone();
        let target = variable.map(Into::into);
        Self {
            tab,
            range,
            target,
            horizon,
            day,
            issued,
            model,
            against,
            by,
            lesson,
            title,
            note,
            hide,
            ..Self::default()
        }
    }
}

impl TryFrom<settings::View> for View {
    type Error = String;

    fn try_from(view: settings::View) -> Result<Self, String> {
        if !view.station.is_empty() {
            return Err("there is no such setting".into());
        }
        let settings::View {
            tab,
            range,
            target,
            horizon,
            day,
            issued,
            model,
            against,
            by,
            lesson,
            title,
            note,
            hide,
            ..
        } = view;
        let variable = target.as_ref().map(Variable::try_from).transpose()?;
        Ok(Self { tab, range, variable, horizon, day, issued, model, against, by, lesson, title, note, hide })
    }
}
