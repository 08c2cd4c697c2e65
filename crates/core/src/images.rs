//! How sky images are read: the settings that links, flags and the page's controls share.

use serde::{Deserialize, Serialize};

use crate::keys::Keys;
use crate::settings::{Text, field, optional};
use crate::time::{Time, format_date, parse_date};

/// Which of an image's two times is its capture time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Clock {
    /// The modification time, which is right at Folsom; the name where the two are over 30 minutes apart.
    #[default]
    Mtime,
    /// The time in the name.
    Name,
}

/// The longest side of a CNN input, in pixels.
pub const MAX_INPUT_SIDE: u32 = 1024;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImageSettings {
    /// Read the first image and every `every`th after it.
    pub every: u32,
    /// The first and last day to read, each as its midnight UTC.
    pub from: Option<Time>,
    pub to: Option<Time>,
    pub clock: Clock,
    /// The zone of the times in names, written as for [`ReadOptions`](crate::ReadOptions). Empty means UTC.
    pub name_zone: String,
    /// The sky circle, in pixels from the frame's top left corner. What is not given is found from the images.
    pub radius: Option<f64>,
    pub centre: Option<[f64; 2]>,
    /// A preset's name, `none`, or `projection,f,rotation`. Empty means the preset that fits, if any.
    pub camera: String,
    /// The measured column that labels the images. Empty means GHI, or else the first column.
    pub target: String,
    /// The side of a CNN input, in pixels.
    pub size: u32,
    pub sun_mask: bool,
}

/// Links hold only what differs from these values, so they can never change.
impl Default for ImageSettings {
    fn default() -> Self {
        Self {
            every: 1,
            from: None,
            to: None,
            clock: Clock::Mtime,
            name_zone: String::new(),
            radius: None,
            centre: None,
            camera: String::new(),
            target: String::new(),
            size: 64,
            sun_mask: false,
        }
    }
}

impl Text for Clock {
    fn text(&self) -> String {
        if *self == Self::Name { "name" } else { "mtime" }.into()
    }

    fn parse(text: &str) -> Result<Self, String> {
        let named = |clock: &Self| clock.text().eq_ignore_ascii_case(text);
        [Self::Mtime, Self::Name].into_iter().find(named).ok_or_else(|| "use mtime or name".into())
    }
}

impl Text for [f64; 2] {
    fn text(&self) -> String {
        self.to_vec().text()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Vec::parse(text).ok().and_then(|pair| pair.try_into().ok()).ok_or_else(|| "use x,y such as 768,768".into())
    }
}

fn day(text: &str) -> Result<Option<Time>, String> {
    optional(text, parse_date).ok_or_else(|| "use a date such as 2016-07-01".into())
}

#[rustfmt::skip]
static KEYS: Keys<ImageSettings> = Keys(&[
    ("every", field!(every, |every: &u32| *every > 0, "use a whole number from 1 up")),
    ("from", (|own| own.from.map(format_date).unwrap_or_default(), |own, text| day(text).map(|day| own.from = day))),
    ("to", (|own| own.to.map(format_date).unwrap_or_default(), |own, text| day(text).map(|day| own.to = day))),
    ("clock", field!(clock)),
    ("name-tz", field!(name_zone)),
    ("radius", field!(radius, |radius: &Option<f64>| radius.is_none_or(|r| r >= 2.0), "use 2 pixels or more")),
    ("centre", field!(centre)),
    ("camera", field!(camera)),
    ("target", field!(target)),
    ("size", field!(size, |side: &u32| (8..=MAX_INPUT_SIDE).contains(side), "use 8 to 1024 pixels")),
    ("sun-mask", field!(sun_mask)),
]);

impl ImageSettings {
    /// A setting as a link writes it; `None` for an unknown key.
    pub fn get(&self, key: &str) -> Option<String> {
        KEYS.get(self, key)
    }

    /// Sets one setting from the text that a link or flag holds. The error says what would be valid.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        KEYS.set(self, key, text)
    }

    /// The key and text of each setting that differs from its default.
    pub fn changes(&self) -> Vec<(&'static str, String)> {
        KEYS.changes(self)
    }
}

#[cfg(test)]
mod tests {
    use crate::settings::Link;

    #[test]
    fn every_setting_survives_a_link() {
        let fragment = "v=1&every=5&from=2016-01-02&to=2016-03-04&clock=name&name-tz=UTC-8&radius=600.5&centre=760,770\
                        &camera=equidistant,0.6,180&target=power&size=128&sun-mask=on";
        let (link, notices) = Link::parse(fragment);
        assert_eq!((link.fragment().as_str(), notices), (fragment, vec![]));
        assert_eq!(link.images.changes().len(), super::KEYS.0.len());
    }

    #[test]
    fn bad_values_get_a_notice_and_the_default() {
        let (link, notices) = Link::parse("v=1&every=0&radius=-1&centre=3&clock=sun&size=9999&from=May");
        assert_eq!((link, notices.len()), (Link::default(), 6));
    }
}
