//! The URL fragment that holds the settings, the data's source and the open view.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use super::{Settings, field, optional};
use crate::images::ImageSettings;
use crate::keys::Keys;
use crate::networks::NetworkSettings;
use crate::time::{Time, format_date, parse_date, parse_minutes};
use crate::training::{LINK_PREFIX, TrainingSettings};
use crate::{Range, Target};

pub const LINK_VERSION: u32 = 1;
/// The longest fragment that is read, in bytes.
pub const MAX_LINK_LENGTH: usize = 65_536;
/// How many hex digits of a file's MD5 a link keeps.
pub const LINK_HASH_DIGITS: usize = 12;

/// Everything but what keeps a link readable.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b',').remove(b':').remove(b'/').remove(b'~');

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Link {
    pub settings: Settings,
    pub images: ImageSettings,
    /// Cloud cover and motion are measured in the images, and given to the models.
    pub clouds: bool,
    pub networks: NetworkSettings,
    pub training: TrainingSettings,
    pub source: LinkedData,
    /// The key of one of the gallery's examples, which stands for its files and its site; or empty.
    pub example: String,
    pub view: View,
}

/// Where the data comes from. With all parts empty, and no [`Link::example`], it is the simulated sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkedData {
    /// The ranges whose prepared files come from Zenodo.
    pub zenodo: Vec<String>,
    pub urls: Vec<String>,
    /// Files that the reader must bring: each one's name and the start of its MD5.
    pub files: Vec<(String, String)>,
}

impl LinkedData {
    pub fn is_sample(&self) -> bool {
        *self == Self::default()
    }
}

/// What is on screen. It never changes a score. Empty parts mean the default.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct View {
    pub tab: String,
    /// One of several stations. Empty is all of them side by side.
    pub station: String,
    pub range: String,
    pub target: Option<Target>,
    /// Minutes.
    pub horizon: Option<u32>,
    /// Midnight UTC.
    pub day: Option<Time>,
    /// The explorer's issue time, in minutes after the local solar day begins.
    pub issued: Option<u32>,
    /// The forecast to look at, and the one to compare it with, by name.
    pub model: String,
    pub against: String,
    /// The condition that scores are grouped by.
    pub by: String,
    /// The first and last time that charts show.
    pub zoom: Option<(Time, Time)>,
    /// Times are shown in UTC, and not as at the site.
    pub in_utc: bool,
    /// The user has asked for the training that the latest forecast takes.
    pub trains_latest: bool,
    /// The sky viewer draws the cloud mask and the clouds' motion.
    pub shows_motion: bool,
    pub lesson: String,
    /// The value of the lesson's control, where that is no other key.
    pub trial: String,
    /// A teacher's words, and the controls they hid.
    pub title: String,
    pub note: String,
    pub hide: Vec<String>,
}

#[rustfmt::skip]
static KEYS: Keys<Link> = Keys(&[
    ("zenodo", field!(source.zenodo, |names: &Vec<String>| names.iter().all(|name| Range::PAPER.contains(&name.as_str())),
        "use intra-hour, intra-day or day-ahead")),
    ("data", field!(example)),
    ("clouds", field!(clouds)),
    ("view", field!(view.tab)),
    ("station", field!(view.station)),
    ("show", field!(view.range)),
    ("of", field!(view.target)),
    ("ahead", (|link| link.view.horizon.map(|minutes| format!("{minutes}min")).unwrap_or_default(),
        |link, text| optional(text, parse_minutes).map(|h| link.view.horizon = h).ok_or("use a length such as 15min".into()))),
    ("day", (|link| link.view.day.map(format_date).unwrap_or_default(),
        |link, text| optional(text, parse_date).map(|day| link.view.day = day).ok_or("use a date such as 2016-07-01".into()))),
    ("at", field!(view.issued, |minutes: &Option<u32>| minutes.is_none_or(|m| m <= 1440), "use minutes from 0 to 1440")),
    ("model", field!(view.model)),
    ("against", field!(view.against)),
    ("by", field!(view.by)),
    ("zoom", (|link| link.view.zoom.map(|(first, last)| format!("{first},{last}")).unwrap_or_default(),
        |link, text| optional(text, parse_span).map(|span| link.view.zoom = span)
            .ok_or("use two times in seconds since 1970, the earlier first".into()))),
    ("utc", field!(view.in_utc)),
    ("train", field!(view.trains_latest)),
    ("arrows", field!(view.shows_motion)),
    ("lesson", field!(view.lesson)),
    ("try", field!(view.trial)),
    ("hide", field!(view.hide)),
    ("title", field!(view.title)),
    ("note", field!(view.note)),
]);

fn parse_span(text: &str) -> Option<(Time, Time)> {
    /// The end of the year 9999.
    const LATEST: Time = 253_402_300_800;
    let (first, last) = text.split_once(',')?;
    let span = (first.parse().ok()?, last.parse().ok()?);
    (-LATEST < span.0 && span.0 < span.1 && span.1 < LATEST).then_some(span)
}

impl Link {
    /// A link to these settings, on the sample and in the default view.
    pub fn to(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// The text after `#`. It holds only what differs from the defaults.
    pub fn fragment(&self) -> String {
        let mut pairs = vec![("v", LINK_VERSION.to_string())];
        pairs.extend(self.settings.changes());
        pairs.extend(self.images.changes());
        pairs.extend(self.networks.changes());
        pairs.extend(self.source.urls.iter().map(|url| ("url", url.clone())));
        pairs.extend(self.source.files.iter().map(|(name, hash)| ("file", format!("{name}~{hash}"))));
        pairs.extend(KEYS.changes(self));
        let encode = |key: &str, text: &str| format!("{key}={}", utf8_percent_encode(text, ESCAPED));
        let training = self.training.given().map(|(name, text)| encode(&format!("{LINK_PREFIX}{name}"), text));
        pairs.iter().map(|(key, text)| encode(key, text)).chain(training).collect::<Vec<_>>().join("&")
    }

    /// Reads a whole URL or just its fragment. Each part that is unknown or invalid gets a notice and its default.
    pub fn parse(url: &str) -> (Self, Vec<String>) {
        let mut link = Self::default();
        let notices = Self::for_each_key(url, |key, text| link.set(key, text));
        (link, notices)
    }

    /// Hands each key of a URL to `set` with its text, and returns a notice for each that is refused.
    pub(crate) fn for_each_key(url: &str, mut set: impl FnMut(&str, &str) -> Result<(), String>) -> Vec<String> {
        let bare = if url.contains("://") && !url.starts_with("v=") { "" } else { url };
        let fragment = url.split_once('#').map_or(bare, |(_, fragment)| fragment);
        if fragment.len() > MAX_LINK_LENGTH {
            return vec![format!("The link is over {MAX_LINK_LENGTH} characters long, so it was not read.")];
        }
        let mut notices = Vec::new();
        for pair in fragment.split('&').filter(|pair| !pair.is_empty()) {
            let (key, text) = pair.split_once('=').unwrap_or((pair, ""));
            if let Err(demand) = set(key, &percent_decode_str(text).decode_utf8_lossy()) {
                let shown: String = percent_decode_str(pair).decode_utf8_lossy().chars().take(60).collect();
                notices.push(format!("The link's “{shown}” was left at its default: {demand}."));
            }
        }
        notices
    }

    /// Sets one key. The error says what would be valid.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        match key {
            "v" if text == LINK_VERSION.to_string() => {}
            "v" => return Err(format!("this release knows version {LINK_VERSION}, and reads the rest as that")),
            "url" if text.starts_with("https://") || text.starts_with("http://") => self.source.urls.push(text.into()),
            "url" => return Err("use an address that starts with https://".into()),
            "file" => {
                let (name, hash) = text.rsplit_once('~').ok_or("use a name, ~ and the start of its MD5")?;
                self.source.files.push((name.into(), hash.into()));
            }
            _ if let Some(name) = key.strip_prefix(LINK_PREFIX) => self.training.set(name, text)?,
            _ => match KEYS.find(key) {
                // Untrimmed, unlike a setting: a title or note keeps its spaces while it is typed.
                Some((_, set)) => set(self, text)?,
                None if self.images.get(key).is_some() => self.images.set(key, text)?,
                None if self.networks.get(key).is_some() => self.networks.set(key, text)?,
                None => self.settings.set(key, text)?,
            },
        }
        Ok(())
    }
}

/// The name under which the file at an address is loaded: the last part of its path.
pub fn file_name_of(url: &str) -> String {
    let path = url.split(['?', '#']).next().unwrap_or(url).trim_end_matches('/');
    // Zenodo's addresses end in `/content`.
    let last = path.trim_end_matches("/content").rsplit('/').next().unwrap_or(path);
    percent_decode_str(last).decode_utf8_lossy().replace(['/', '\\'], "_")
}
