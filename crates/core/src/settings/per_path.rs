//! Settings for the reading of one file or folder.

use serde::{Deserialize, Serialize};

use super::{Setting, Settings, Text};
use crate::Role;

/// The link's key and the command's flag, whose text is `PATH:KEY=VALUE`.
pub const PER_PATH_KEY: &str = "for";

/// The settings that a file can have of its own. All but `role` are also general settings.
pub const OWN_KEYS: [&str; 13] = [
    "role",
    "tz",
    "label",
    "date-order",
    "decimal",
    "unit",
    "lead-unit",
    "time-column",
    "ghi-column",
    "dni-column",
    "dhi-column",
    "ghi-clear-column",
    "dni-clear-column",
];

/// One setting for a file, or for every file in a folder or an archive. It beats what the file states.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathSetting {
    /// A file's name as it is loaded, or the start of such names up to a `/`.
    pub path: String,
    /// One of [`OWN_KEYS`].
    pub key: String,
    pub text: String,
}

impl PathSetting {
    /// The error says what would be valid.
    pub fn new(path: &str, key: &str, text: &str) -> Result<Self, String> {
        let text = text.trim();
        let text = match Setting::named(key).filter(|_| OWN_KEYS.contains(&key)) {
            _ if text.is_empty() => return Err(format!("give {key} a value")),
            _ if key == "role" => Role::parse(text)?.text(),
            Some(setting) => {
                let mut trial = Settings::default();
                (setting.set)(&mut trial, text)?;
                (setting.get)(&trial)
            }
            None => return Err(usage()),
        };
        Ok(Self { path: path.trim_end_matches('/').into(), key: key.into(), text })
    }

    /// Reads `PATH:KEY=VALUE`. Both the path and the value may hold colons.
    pub fn parse(text: &str) -> Result<Self, String> {
        let splits = OWN_KEYS.iter().filter_map(|&key| Some((text.split_once(&format!(":{key}="))?, key)));
        let ((path, value), key) = splits.min_by_key(|((path, _), _)| path.len()).ok_or_else(usage)?;
        if path.is_empty() { Err(usage()) } else { Self::new(path, key, value) }
    }

    pub(super) fn makes_input(&self) -> bool {
        self.key == "role" && Role::parse(&self.text) == Ok(Role::Input)
    }

    /// Whether it is for the file of this name.
    pub fn covers(&self, name: &str) -> bool {
        is_within(name, &self.path)
    }

    /// Whether it is for the file of this name, or for an entry of it.
    pub fn touches(&self, name: &str) -> bool {
        self.covers(name) || is_within(&self.path, name)
    }
}

impl std::fmt::Display for PathSetting {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}:{}={}", self.path, self.key, self.text)
    }
}

fn is_within(name: &str, path: &str) -> bool {
    name.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn usage() -> String {
    format!("use PATH:KEY=VALUE, such as forecast.csv:tz=UTC, with one of the keys {}", OWN_KEYS.join(", "))
}

/// Those that cover the file of this name, from the outermost folder to the file itself, so that the last one counts.
pub(crate) fn covering<'a>(all: &'a [PathSetting], name: &str) -> Vec<&'a PathSetting> {
    let mut covering: Vec<_> = all.iter().filter(|own| own.covers(name)).collect();
    covering.sort_by_key(|own| own.path.len());
    covering
}

impl Settings {
    /// What is set for this very path, and not for a folder around it. Empty if nothing is.
    pub fn get_for(&self, path: &str, key: &str) -> &str {
        self.per_path.iter().find(|own| own.path == path && own.key == key).map_or("", |own| &own.text)
    }

    /// Sets one of [`OWN_KEYS`] for a file or a folder. Empty text takes the setting away.
    pub fn set_for(&mut self, path: &str, key: &str, text: &str) -> Result<(), String> {
        if text.trim().is_empty() {
            self.per_path.retain(|own| own.path != path || own.key != key);
        } else {
            self.add(PathSetting::new(path, key, text)?);
        }
        Ok(())
    }

    pub(super) fn add(&mut self, setting: PathSetting) {
        self.per_path.retain(|own| own.path != setting.path || own.key != setting.key);
        self.per_path.push(setting);
    }

    /// These settings with those of one file made the general ones, and none for any path.
    pub fn generalised_from(&self, name: &str) -> Self {
        let mut general = Self { per_path: Vec::new(), ..self.clone() };
        for own in covering(&self.per_path, name) {
            // Only the role has no general form.
            let _ = general.set(&own.key, &own.text);
        }
        general
    }
}
