//! From the paths on the command line to read files.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use folsom_core::{DataFile, Experiment, Kind, ReadOptions};
use folsom_lab::Session;
use folsom_outline::published::Publisher;
use folsom_read::ReadError;
use indicatif::ProgressBar;
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::{output, progress};

/// A session on these files and folders, or on the simulated sample if there are none.
pub(crate) fn session(paths: &[PathBuf], experiment: Experiment) -> Result<Session> {
    Ok(Session::new(load(paths, &experiment.read)?, experiment, Publisher::default(), None))
}

/// A [`session`] that can forecast.
pub(crate) fn ready_session(paths: &[PathBuf], experiment: Experiment) -> Result<Session> {
    ready(session(paths, experiment)?)
}

/// Fails with the session's obstacle, if it has one.
pub(crate) fn ready(session: Session) -> Result<Session> {
    match session.obstacle() {
        Some(obstacle) => Err(obstacle.clone().into()),
        None => Ok(session),
    }
}

/// Reads files, and the tables in folders, and prints their warnings. One refused file fails them all.
pub(crate) fn load(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<Arc<DataFile>>> {
    let paths = expand(paths, "tables (.csv, .tsv, .txt, .dat, .gz, .bz2 or .zip)", is_table)?;
    let bar = progress::bytes("Reading", paths.iter().filter_map(|path| Some(path.metadata().ok()?.len())).sum());
    let read: Vec<_> = paths.par_iter().with_max_len(1).map(|path| read(path, options, &bar)).collect();
    bar.finish_and_clear();
    let files: Vec<DataFile> = read.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    for file in &files {
        file.warnings.iter().for_each(|warning| output::warn(format!("{}: {warning}", file.name)));
    }
    Ok(files.into_iter().map(Arc::new).collect())
}

/// Each named file, and the files under each named folder whose lower-case names are `wanted`, in order and once.
/// `what` names them, for a folder that has none.
pub(crate) fn expand(paths: &[PathBuf], what: &str, wanted: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().min_depth(1);
        for entry in walk.into_iter().filter_entry(|entry| !is_hidden(&name_of(entry.path()))) {
            let entry = entry.map_err(|error| anyhow!("{}: {error}", path.display()))?;
            if entry.file_type().is_file() && wanted(&name_of(entry.path()).to_ascii_lowercase()) {
                files.push(entry.into_path());
            }
        }
        ensure!(files.len() > before, "{}: the folder holds no {what}.", path.display());
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files)
}

/// The last part of a path.
pub(crate) fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// What operating systems and spreadsheets leave in a folder.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') || name.starts_with("~$") || name == "__MACOSX"
}

fn is_table(name: &str) -> bool {
    let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
    ["csv", "tsv", "txt", "dat", "gz", "bz2", "zip"].contains(&ending)
        && !name.contains(".tar.")
        && !["readme", "licen", "md5sum"].iter().any(|start| name.starts_with(start))
}

fn read(path: &Path, options: &ReadOptions, bar: &ProgressBar) -> Result<Vec<DataFile>> {
    let file = File::open(path).with_context(|| format!("{} could not be opened", path.display()))?;
    let (name, mut shown) = (name_of(path), 0);
    let mut advance = |bytes: u64| {
        bar.inc(bytes.saturating_sub(std::mem::replace(&mut shown, bytes)));
        true
    };
    let results = if path.is_file() {
        folsom_read::read(&name, file, options, &mut advance)
    } else {
        vec![folsom_read::read_stream(&name, file, options, &mut advance)]
    };
    let refusal = |error: ReadError| {
        let flag = error.setting.as_ref().map(|key| format!(" The flag is --{key}.")).unwrap_or_default();
        let file = error.file.replacen(&name, &path.to_string_lossy(), 1);
        anyhow!("{}{flag}", ReadError { file, ..error })
    };
    let label = |mut file: DataFile| {
        let is_prepared = matches!(file.kind, Kind::Features(_) | Kind::Targets(_) | Kind::Exogenous(_));
        if is_prepared && path.with_file_name(folsom_outline::SIMULATED_NOTE).exists() {
            file.name.insert_str(0, "Simulated_");
        }
        file
    };
    results.into_iter().map(|result| result.map(label).map_err(refusal)).collect()
}
