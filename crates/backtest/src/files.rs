//! What a user has loaded.

use std::sync::Arc;

use folsom_core::settings::Settings;
use folsom_core::{Kind, LoadedFile, Result, StationTable};
use folsom_learn::Registry;
use folsom_outline::published::Publisher;
use md5::{Digest, Md5};

use crate::Model;

/// Everything that was loaded. Without tables it stands for the simulated sample.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Files {
    pub tables: Vec<LoadedFile>,
    /// A saved model, which then gives the forecast from the latest measurement.
    pub model: Option<ModelFile>,
    /// A table of stations. [`crate::Backtest`] is for one station, and takes no notice of it.
    pub stations: Option<StationTable>,
    /// Tells which files are the Folsom dataset's own.
    pub publisher: Publisher,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelFile {
    pub name: String,
    /// Of the file, in lower-case hex.
    pub md5: String,
    pub model: Arc<Model>,
}

impl ModelFile {
    /// Opens the content of a file whose models are all in the `registry`.
    pub fn open(name: &str, bytes: &[u8], registry: &Registry) -> Result<Self> {
        let model = Arc::new(Model::from_bytes(name, bytes, registry)?);
        let md5 = format!("{:032x}", u128::from_be_bytes(Md5::digest(bytes).into()));
        Ok(Self { name: name.into(), md5, model })
    }
}

impl Files {
    /// The settings with the saved model's site, where neither they nor the files state one.
    pub(crate) fn placed(&self, mut settings: Settings) -> Settings {
        let states_site = self.tables.iter().any(|file| file.data.position.is_some() && is_irradiance(file));
        if let Some(ModelFile { model, .. }) = self.model.as_ref().filter(|_| !states_site) {
            settings.latitude.get_or_insert(model.site().latitude);
            settings.longitude.get_or_insert(model.site().longitude);
        }
        settings
    }
}

impl From<Vec<LoadedFile>> for Files {
    fn from(tables: Vec<LoadedFile>) -> Self {
        Self { tables, ..Self::default() }
    }
}

fn is_irradiance(file: &LoadedFile) -> bool {
    file.data.kind == Kind::Irradiance
}
