//! Files on a disk.

mod folders;
mod writing;

use std::collections::HashSet;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use folsom_core::Kind;
use folsom_outline::SIMULATED_NOTE;
use rayon::prelude::*;

pub use folders::{name_of, table_paths};
pub use writing::{draft_beside, write};

use folders::has_other_format;

use crate::reading::read_model;
use crate::{
    Content, Error, Files, LoadedFile, Model, Origin, Registry, Result, Settings, holds_model, read, settled_by_others,
};

/// Reads files, and the tables in folders. Each table's warnings are in its `data`.
///
/// One refused file fails them all. But folders hold workbooks, JSON and the like for other purposes too, so such a file
/// that was not named itself is passed over with a warning, if any table was read.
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
    load_reporting(paths, settings, &|_, _| ())
}

/// [`load`], which tells `progress` from any thread how many more bytes it has read, and how many there are in all.
pub fn load_reporting(
    paths: &[impl AsRef<Path>],
    settings: &Settings,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Files> {
    let named: HashSet<&Path> = paths.iter().map(AsRef::as_ref).collect();
    let paths = table_paths(paths)?;
    let total = paths.iter().filter_map(|path| Some(path.metadata().ok()?.len())).sum();
    let of_path = |path| load_one(path, settings, &|bytes| progress(bytes, total));
    let mut loaded: Vec<_> = paths.par_iter().with_max_len(1).map(|path| of_path(path)).collect();
    let tables = loaded.iter().flatten().flatten().filter_map(|content| match content {
        Content::Table(table) => Some(table.clone()),
        Content::Model(_) => None,
    });
    let tables: Vec<LoadedFile> = tables.collect();
    loaded.par_iter_mut().zip(&paths).for_each(|(result, path)| {
        if let Err(Error::Table(refusal)) = result
            && let Some(settled) = settled_by_others(refusal, &tables, settings).filter(|_| path.is_file())
        {
            *result = load_one(path, &settled, &|_| ());
        }
    });
    drop(tables);
    let mut files = Files::default();
    let mut passed_over = Vec::new();
    for (path, contents) in paths.iter().zip(loaded) {
        match contents {
            Ok(contents) => {
                for content in contents {
                    match content {
                        Content::Table(table) => files.tables.push(table),
                        Content::Model(model) => files.model = Some(model),
                    }
                }
            }
            Err(error) if !named.contains(path.as_path()) && has_other_format(&name_of(path)) => {
                passed_over.push(error)
            }
            Err(error) => return Err(error),
        }
    }
    for error in passed_over {
        let Some(first) = files.tables.first_mut() else { return Err(error) };
        Arc::make_mut(&mut first.data).warnings.push(format!("Passed over {error}"));
    }
    Ok(files)
}

fn load_one(path: &Path, settings: &Settings, progress: &dyn Fn(u64)) -> Result<Vec<Content>> {
    let file = opened(path)?;
    let name = name_of(path);
    let mut reported = 0;
    let mut advance = |bytes: u64| {
        progress(bytes.saturating_sub(std::mem::replace(&mut reported, bytes)));
        true
    };
    let results = if path.is_file() {
        read(&name, file, settings, &mut advance)
    } else {
        let table = folsom_read::load_stream(&name, file, settings, &mut advance);
        vec![table.map(Content::Table).map_err(|error| Box::new(error).into())]
    };
    let with_path = |mut error: Error| {
        if let Error::Table(refusal) = &mut error {
            refusal.file = refusal.file.replacen(&name, &path.to_string_lossy(), 1);
        }
        error
    };
    let with_origin = |mut content: Content| {
        if let Content::Table(table) = &mut content
            && matches!(table.data.kind, Kind::Features(_) | Kind::Targets(_) | Kind::Exogenous(_))
            && path.with_file_name(SIMULATED_NOTE).exists()
        {
            table.origin = Origin::Simulated;
        }
        content
    };
    results.into_iter().map(|result| result.map(with_origin).map_err(with_path)).collect()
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
