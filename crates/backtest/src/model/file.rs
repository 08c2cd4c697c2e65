//! A model's file: a signature, a version, the MD5 of the body, and the body as postcard bytes. The body
//! of the second version is that of the first, and then what a plant, chosen columns and the next day need.

use folsom_core::settings::Settings;
use folsom_core::time::year_start;
use folsom_core::{Error, Result};
use folsom_learn::Registry;
use md5::{Digest, Md5};

use super::{Later, Model, Stored};

/// The usual ending of a model's file name. A model is known by its content, whatever its name.
pub const MODEL_ENDING: &str = ".folsom";
const SIGNATURE: &[u8] = b"FOLSOM-MODEL\n";
const FIRST_VERSION: u16 = 1;
const VERSION: u16 = 2;

impl Model {
    /// How many of a file's first bytes [`Self::is_signed`] needs.
    pub const SIGNATURE_BYTES: usize = SIGNATURE.len();
    /// The largest file that is opened. The largest model that settings can ask for takes a few hundred megabytes.
    pub const MOST_BYTES: u64 = 1 << 30;

    /// Whether a file that starts with these bytes means to be a model.
    pub fn is_signed(start: &[u8]) -> bool {
        start.starts_with(SIGNATURE)
    }

    /// The content of its file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let memories = self.stored.tasks.iter().map(|task| task.memory().cloned()).collect();
        let (version, body) = match self.later.is_needed() {
            true => (VERSION, postcard::to_allocvec(&(&self.stored, Later { memories, ..self.later.clone() }))),
            false => (FIRST_VERSION, postcard::to_allocvec(&self.stored)),
        };
        let body =
            body.map_err(|error| Error::new(format!("The model cannot be written: {error}."), "Try fewer models."))?;
        Ok([SIGNATURE, &version.to_le_bytes(), Md5::digest(&body).as_slice(), &body].concat())
    }

    /// Opens the content of a file. `name` is for errors, and the `registry` must know every model in it.
    pub fn from_bytes(name: &str, bytes: &[u8], registry: &Registry) -> Result<Self> {
        let damaged = || Error::new(format!("{name} has been cut short or altered."), "Copy it again, or fit it anew.");
        let Some(rest) = bytes.strip_prefix(SIGNATURE) else {
            let remedy = "Give a file that `folsom fit` or the page has saved.";
            return Err(Error::new(format!("{name} is not a saved model, or its start is damaged."), remedy));
        };
        let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
        let version = u16::from_le_bytes(*version);
        if !(FIRST_VERSION..=VERSION).contains(&version) {
            return Err(Error::new(
                format!(
                    "{name} says that it is a model of version {version}, but this release knows only those up to {VERSION}."
                ),
                "Use a newer Folsom Lab. If that is the newest, the file has been altered.",
            ));
        }
        let (checksum, body) = rest.split_first_chunk::<16>().ok_or_else(damaged)?;
        if Md5::digest(body).as_slice() != checksum {
            return Err(damaged());
        }
        let (mut stored, rest): (Stored, _) = postcard::take_from_bytes(body).map_err(|_| damaged())?;
        let later = if version == FIRST_VERSION { Ok(Later::default()) } else { postcard::from_bytes(rest) };
        let mut later = later.map_err(|_| {
            Error::new(
                format!("{name} is not whole for a model of version {version}."),
                "Copy it again, or fit it anew.",
            )
        })?;
        stored.tasks.iter_mut().zip(later.memories.drain(..)).for_each(|(task, memory)| task.remember(memory));
        let model = Self { stored, later, registry: registry.clone(), warnings: Vec::new() };
        model.check().map_err(|why| Error::new(format!("{name} cannot be used: {why}."), "Fit it anew."))?;
        Ok(model)
    }

    /// A checksum finds accidents, but anyone can make one for any bytes. The error is a clause.
    fn check(&self) -> Result<(), String> {
        let (first, last, _) = self.stored.training;
        let years = year_start(1)..year_start(9999);
        if self.stored.tasks.is_empty() || !years.contains(&first) || !years.contains(&last) {
            return Err("it holds no training".into());
        }
        let needs_plant = self.stored.tasks.iter().any(|task| task.target().is_power());
        if self.plant().map_or(needs_plant, |plant| !plant.is_sound()) || self.stored.step.is_some_and(|step| step <= 0)
        {
            return Err("its plant or its step is damaged".into());
        }
        for (key, text) in &self.stored.settings {
            Settings::default().set(key, text).map_err(|demand| format!("its setting {key} is refused ({demand})"))?;
        }
        self.settings_over(&Settings::default()).map_err(|demand| format!("its site is refused ({demand})"))?;
        self.stored.tasks.iter().try_for_each(|task| task.check(&self.registry))
    }
}
