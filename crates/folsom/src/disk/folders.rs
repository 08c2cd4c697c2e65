//! Which files a list of paths stands for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::{Error, Result};

/// Each named file, and the tables under each named folder, in order and once.
pub fn table_paths(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        if !path.is_dir() {
            files.push(path.to_owned());
            continue;
        }
        let before = files.len();
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().min_depth(1);
        for entry in walk.into_iter().filter_entry(|entry| !is_hidden(&name_of(entry.path()))) {
            let entry =
                entry.map_err(|error| Error::File { path: path.into(), action: "listed", cause: error.into() })?;
            if entry.file_type().is_file() && is_table(&name_of(entry.path()).to_ascii_lowercase()) {
                files.push(entry.into_path());
            }
        }
        if files.len() == before {
            let cause = format!(
                "{}: the folder holds no tables (.csv, .tsv, .txt, .dat, .gz, .bz2, .zip, .xlsx, .parquet, .json or .nc).",
                path.display()
            );
            return Err(Error::data(cause, "Name the files themselves if they have other endings."));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files)
}

/// The last part of a path.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// What operating systems and spreadsheets leave in a folder.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') || name.starts_with("~$") || name == "__MACOSX"
}

fn is_table(name: &str) -> bool {
    let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
    let is_text = ["csv", "tsv", "txt", "dat", "tab", "epw", "tm2", "gz", "bz2", "zip"].contains(&ending)
        && !name.contains(".tar.");
    let mut other_starts = ["readme", "licen", "md5sum"].into_iter().chain(folsom_backtest::ONE_WAY_FILES);
    (is_text || has_other_format(name)) && !other_starts.any(|start| name.starts_with(&start.to_ascii_lowercase()))
}

/// Whether a name ends as those of workbooks and of Parquet, JSON, NetCDF and tar files do. A `.tar.bz2` file is left
/// out, since that is how the Folsom dataset packs its images.
pub(super) fn has_other_format(name: &str) -> bool {
    const ENDINGS: [&str; 13] = [
        ".xlsx", ".xlsm", ".parquet", ".pq", ".json", ".jsonl", ".ndjson", ".nc", ".nc4", ".cdf", ".tar", ".tar.gz",
        ".tgz",
    ];
    let name = name.to_ascii_lowercase();
    ENDINGS.iter().any(|ending| name.ends_with(ending))
}
