//! Where a record's site, clock and unit came from, which decides what advice can help.

use folsom_core::settings::Settings;
use folsom_core::{Basis, Kind, LoadedFile, ReadAs, ReadSettings};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Provenance {
    pub read_as: ReadAs,
    /// [`Basis::Assumed`] if neither the files nor the settings give the site, so that it is Folsom by default.
    pub site: Basis,
}

impl Provenance {
    /// That of the record which these files and settings make.
    pub fn of<'a>(files: impl IntoIterator<Item = &'a LoadedFile>, settings: &Settings) -> Self {
        let files: Vec<&LoadedFile> = files.into_iter().filter(|file| file.data.kind == Kind::Irradiance).collect();
        let longest = files.iter().max_by_key(|file| (file.data.has_power(), file.data.table.len()));
        let read_as = longest.and_then(|file| file.read_as.clone());
        // The dataset's own files state their site by their names.
        let states_site =
            |file: &&LoadedFile| file.data.position.is_some() || file.data.name.to_lowercase().contains("folsom");
        let site = match (settings.latitude.is_some(), settings.longitude.is_some(), files.iter().any(states_site)) {
            (false, false, true) => Basis::Stated,
            (true, true, _) | (.., true) => Basis::Set,
            _ => Basis::Assumed,
        };
        Self { read_as: read_as.unwrap_or_else(|| ReadAs::from(&ReadSettings::from(settings))), site }
    }
}
