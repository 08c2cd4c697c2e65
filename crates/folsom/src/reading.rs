//! From a file's bytes to tables or a saved model.

use std::io::{self, Read, Seek};

#[cfg(not(target_arch = "wasm32"))]
use folsom_convert::load;
#[cfg(target_arch = "wasm32")]
use folsom_read::load;

use crate::{Error, LoadedFile, MODEL_ENDING, Model, ModelFile, ReadError, Registry, Result, Settings, StationTable};

/// What a file, or an entry of an archive, turned out to be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    Table(LoadedFile),
    Model(ModelFile),
    Stations(StationTable),
}

/// Reads a file that need not be on a disk. An archive gives a result for each of its entries.
///
/// In WebAssembly, workbooks and Parquet, JSON, NetCDF and tar files are left to `folsom_convert::load`, so that a page
/// need not download their readers.
///
/// `progress` hears how many bytes have been read, and stops the reading by returning `false`.
///
/// ```
/// let csv = std::io::Cursor::new("time,ghi\n2024-06-01 12:00,712\n2024-06-01 12:01,705\n");
/// let contents = folsom::read("station.csv", csv, &folsom::Settings::default(), &mut |_| true);
/// assert!(matches!(&contents[..], [Ok(folsom::Content::Table(file))] if file.data.table.len() == 2));
/// ```
pub fn read(
    name: &str,
    mut source: impl Read + Seek,
    settings: &Settings,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Vec<Result<Content>> {
    if holds_model(name, &mut source) {
        return vec![read_model(name, source, &Registry::default()).map(Content::Model)];
    }
    let stations = folsom_read::read_stations(name, &mut source);
    if let Some(stations) = stations {
        return vec![stations.map(Content::Stations).map_err(|error| Box::new(error).into())];
    }
    // A source that cannot go back fails again when it is read, where the failure is reported.
    let _ = source.rewind();
    let tables = load(name, source, settings, progress).into_iter();
    tables.map(|table| Ok(Content::Table(table.map_err(Box::new)?))).collect()
}

/// The settings with which to [`read`] a refused table again, if the tables that came with it settle the cause. Of
/// daily files dated like 01/05/2017, those after the 12th show the others' order of day and month.
///
/// ```
/// use folsom::{Content, Error, Settings};
/// let read = |day: &str, settings: &Settings| {
///     let csv = std::io::Cursor::new(format!("time,ghi\n{day}/05/2017 12:00,712\n"));
///     folsom::read("day.csv", csv, settings, &mut |_| true).remove(0)
/// };
/// let unset = Settings::default();
/// let (Err(Error::Table(refusal)), Ok(Content::Table(later))) = (read("01", &unset), read("13", &unset)) else {
///     panic!("only the later day can be read alone");
/// };
/// assert!(folsom::settled_by_others(&refusal, [&later], &unset).is_some_and(|settled| read("01", &settled).is_ok()));
/// ```
pub fn settled_by_others<'a>(
    refusal: &ReadError,
    others: impl IntoIterator<Item = &'a LoadedFile>,
    settings: &Settings,
) -> Option<Settings> {
    let reading = folsom_read::settled_by_siblings(refusal, others, &settings.into())?;
    let mut settled = settings.clone();
    settled.read = reading.options;
    Some(settled)
}

/// Whether a file means to be a saved model, by its first bytes or by its name. It is left at its start.
pub fn holds_model(name: &str, source: &mut (impl Read + Seek)) -> bool {
    let mut start = [0; Model::SIGNATURE_BYTES];
    let is_signed = source.read_exact(&mut start).is_ok() && Model::is_signed(&start);
    // A source that cannot go back fails again when it is read, where the failure is reported.
    let _ = source.rewind();
    is_signed || name.to_ascii_lowercase().ends_with(MODEL_ENDING)
}

pub(crate) fn read_model(name: &str, source: impl Read, registry: &Registry) -> Result<ModelFile> {
    let unreadable = |cause: io::Error| Error::File { path: name.into(), action: "read", cause };
    let mut source = source.take(Model::SIGNATURE_BYTES as u64);
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).map_err(unreadable)?;
    // Another kind of file is refused by its start, however large it is.
    source.set_limit(if Model::is_signed(&bytes) { Model::MOST_BYTES } else { 0 });
    source.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(ModelFile::open(name, &bytes, registry)?)
}
