//! Files on a disk.

mod folders;
mod loading;
mod naming;
mod stations;
mod writing;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

pub use folders::{name_of, table_paths};
pub use naming::Listing;
pub use writing::{Draft, draft_beside, put_in_place, without_drafts, write};

use crate::reading::read_model;
use crate::{Error, Files, Model, Registry, Result, Settings, holds_model};

/// Reads files, and the tables in folders. Each table's warnings are in its `data`.
///
/// One refused file fails them all. But folders hold workbooks, JSON and the like for other purposes too, so such a file
/// that was not named itself is passed over with a warning, if any table was read. So is a refused entry of an archive
/// that holds other tables.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("station.csv");
/// std::fs::write(&path, "time,ghi\n2024-06-01 12:00,712\n2024-06-01 12:01,705\n")?;
/// let files = folsom::load(&[path], &folsom::Settings::default())?;
/// assert_eq!(files.tables[0].data.table.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn load(paths: &[impl AsRef<Path>], settings: &Settings) -> Result<Files> {
    Listing::new(paths, settings)?.load(&|_, _| ())
}

/// Writes a model's file, whole or not at all. It replaces an earlier model there, but no other kind of file.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("sample.folsom");
/// let settings = folsom::settings(&[("range", "day-ahead"), ("models", "ridge")])?;
/// let model = folsom::fit(folsom::Files::default(), &settings)?;
/// folsom::save(&model, &path)?;
/// assert_eq!(folsom::open(&path)?.site(), model.site());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn save(model: &Model, path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    check_room_for_model(path)?;
    let bytes = model.to_bytes()?;
    write(path, |sink| sink.write_all(&bytes))
}

/// An error if saving a model at `path` would destroy another kind of file.
pub fn check_room_for_model(path: &Path) -> Result<()> {
    let has_content = path.metadata().is_ok_and(|found| found.is_dir() || found.is_file() && found.len() > 0);
    if has_content && !holds_model(&name_of(path), &mut opened(path)?) {
        return Err(Error::data(
            format!("{} exists, and is not a saved model.", path.display()),
            "Choose another name.",
        ));
    }
    Ok(())
}

/// Reads a model's file. One that was cut short or altered is refused. For a file with models of your own, use
/// [`Model::from_bytes`].
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("cut.folsom");
/// std::fs::write(&path, "FOLSOM-MODEL\n")?;
/// assert!(folsom::open(&path).is_err_and(|error| error.to_string().contains("cut short")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn open(path: impl AsRef<Path>) -> Result<Model> {
    let path = path.as_ref();
    let file = read_model(&path.to_string_lossy(), opened(path)?, &Registry::default())?;
    Ok(Arc::unwrap_or_clone(file.model))
}

fn opened(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| Error::File { path: path.into(), action: "opened", cause })
}
