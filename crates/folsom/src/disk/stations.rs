//! Sorting the files of a listing by station, before any is read.

use std::path::Path;

use super::naming::{ListedFile, Listing, identity};
use super::{name_of, opened};
use crate::{Error, Result, StationTable};

impl Listing {
    /// Takes out the table of stations: the one at `path`, or else the first among the files.
    pub fn take_stations(&mut self, path: Option<&Path>) -> Result<Option<StationTable>> {
        let read = |path: &Path, name: &str| Ok(folsom_read::read_stations(name, opened(path)?));
        if let Some(path) = path {
            let table = read(path, &name_of(path))?.ok_or_else(|| {
                Error::data(
                    format!("{} is not a table of stations.", path.display()),
                    "Give it the header station,lat,lon and a row for each station.",
                )
            })?;
            self.files.retain(|file| identity(&file.path) != identity(path));
            return Ok(Some(table.map_err(Box::new)?));
        }
        // A pipe can be read only once.
        for (place, file) in self.files.iter().enumerate().filter(|(_, file)| file.path.is_file()) {
            let found: Result<_> = read(&file.path, &file.name);
            if let Some(table) = found? {
                self.files.remove(place);
                return Ok(Some(table.map_err(Box::new)?));
            }
        }
        Ok(None)
    }

    /// The files of the station at a place in the `table`, with the archives that may hold several stations' files.
    pub fn of_station(&self, table: &StationTable, place: usize) -> Self {
        let is_wanted = |file: &&ListedFile| station_of(table, file).map_or(is_archive(file), |own| own == place);
        Self { files: self.files.iter().filter(is_wanted).cloned().collect(), ..self.clone() }
    }

    /// The paths of the files that belong to no station, apart from archives.
    pub fn strays(&self, table: &StationTable) -> Vec<String> {
        let strays = self.files.iter().filter(|file| station_of(table, file).is_none() && !is_archive(file));
        strays.map(|file| file.path.display().to_string()).collect()
    }

    /// Whether a table of this name came out of one of the archives that belong to no single station.
    pub fn is_from_shared_archive(&self, table: &StationTable, name: &str) -> bool {
        let holds_it = |file: &&ListedFile| name.strip_prefix(&file.name).is_some_and(|entry| entry.starts_with('/'));
        self.files.iter().filter(holds_it).any(|file| station_of(table, file).is_none())
    }
}

fn station_of(table: &StationTable, file: &ListedFile) -> Option<usize> {
    table.station_of(&file.path.to_string_lossy()).or_else(|| table.station_of(&file.name))
}

fn is_archive(file: &ListedFile) -> bool {
    let name = file.name.to_ascii_lowercase();
    [".zip", ".tar", ".tar.gz", ".tgz"].iter().any(|ending| name.ends_with(ending))
}
