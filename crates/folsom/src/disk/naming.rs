//! What files on a disk are called once they are loaded, and which of them a path's own settings are for.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use folsom_core::settings::PathSetting;

use super::table_paths;
use crate::{Result, Settings};

/// The files that some paths stand for, each with its name.
///
/// A file is called by the last part of its path. Folders are put before that where they tell two files apart, or
/// have settings of their own. So a link names no more of a disk than it must, and holds in the page too.
#[derive(Clone)]
pub struct Listing {
    pub(super) files: Vec<ListedFile>,
    /// The settings, with each path put as the start of the names that it is for.
    pub settings: Settings,
    /// The settings whose path is that of none of the files.
    pub unmatched: Vec<PathSetting>,
    pub(super) holds_forecasts: bool,
}

#[derive(Clone)]
pub(super) struct ListedFile {
    pub path: PathBuf,
    pub name: String,
    /// It was given itself, and not found in a folder.
    pub is_named: bool,
}

type Parts = Vec<String>;

impl Listing {
    pub fn new(paths: &[impl AsRef<Path>], settings: &Settings) -> Result<Self> {
        let found = table_paths(paths)?;
        let parts: Vec<Parts> = found.iter().map(|path| absolute_parts(path)).collect();
        let mut names = ShortNames::of(&parts);
        let mut starts: Vec<usize> = parts.iter().map(|parts| names.start_of_file(parts)).collect();
        let matches: Vec<Vec<_>> = (settings.per_path.iter())
            .map(|setting| {
                let wanted = Wanted::new(&setting.path);
                parts.iter().enumerate().filter_map(|(file, parts)| Some((file, wanted.find_in(parts)?))).collect()
            })
            .collect();
        for &(file, (end, _)) in matches.iter().flatten().filter(|(file, (end, _))| *end < parts[*file].len()) {
            starts[file] = starts[file].min(names.start_of_folder(&parts[file][..end]));
        }

        // One forecast's files are known by their folder, so they all keep it if one must.
        let mut start_in = HashMap::<&[String], usize>::new();
        let folder_of = |file: usize| &parts[file][..parts[file].len().saturating_sub(1)];
        for (file, &start) in starts.iter().enumerate() {
            start_in.entry(folder_of(file)).and_modify(|least| *least = start.min(*least)).or_insert(start);
        }
        let starts: Vec<usize> = (0..parts.len()).map(|file| start_in[folder_of(file)]).collect();

        let mut listing =
            Self { files: Vec::new(), settings: settings.clone(), unmatched: Vec::new(), holds_forecasts: false };
        listing.settings.per_path.clear();
        for (setting, matches) in settings.per_path.iter().zip(matches) {
            listing.unmatched.extend(matches.is_empty().then(|| setting.clone()));
            for (file, (end, entry)) in matches {
                let path = [&parts[file][starts[file]..end], &entry].concat().join("/");
                // Its key and text were tried when the setting was made.
                let _ = listing.settings.set_for(&path, &setting.key, &setting.text);
            }
        }
        let named: HashSet<&Path> = paths.iter().map(AsRef::as_ref).collect();
        for ((path, parts), start) in found.into_iter().zip(&parts).zip(starts) {
            let is_named = named.contains(path.as_path());
            listing.files.push(ListedFile { path, name: parts[start..].join("/"), is_named });
        }
        Ok(listing)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.path.as_path())
    }

    /// Those of the files that these paths stand for, with the names that they have here.
    pub fn only(&self, paths: &[impl AsRef<Path>]) -> Result<Self> {
        let wanted: HashSet<PathBuf> = table_paths(paths)?.iter().map(|path| identity(path)).collect();
        let files = self.files.iter().filter(|file| wanted.contains(&identity(&file.path))).cloned().collect();
        Ok(Self { files, settings: self.settings.clone(), unmatched: Vec::new(), holds_forecasts: false })
    }

    /// The same files, known to be forecasts even where a column is called GHI.
    pub fn of_forecasts(mut self) -> Self {
        self.settings.unit = self.settings.forecast_unit;
        Self { holds_forecasts: true, ..self }
    }
}

pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// The path of a setting: as it was typed here, or as a link names a file that lay elsewhere.
struct Wanted {
    absolute: Parts,
    written: Parts,
}

impl Wanted {
    fn new(path: &str) -> Self {
        Self { absolute: absolute_parts(Path::new(path)), written: parts_of(Path::new(path)) }
    }

    /// How many of a file's parts lead up to the path's end, and what the path names inside that file.
    fn find_in(&self, file: &[String]) -> Option<(usize, Parts)> {
        let from = |wanted: &[String], start: usize| {
            let shared = wanted.len().min(file.len() - start);
            (shared > 0 && wanted[..shared] == file[start..start + shared])
                .then(|| (start + shared, wanted[shared..].to_vec()))
        };
        let is_here = Path::new(&self.written.join("/")).exists();
        let elsewhere = || (0..file.len()).rev().filter(|_| !is_here).find_map(|start| from(&self.written, start));
        from(&self.absolute, 0).or_else(elsewhere)
    }
}

/// Finds the fewest last parts that tell a file, or a folder, from all the others.
struct ShortNames<'a> {
    all: &'a [Parts],
    by_last_part: HashMap<&'a str, Vec<&'a [String]>>,
    of_folders: HashMap<Parts, usize>,
}

impl<'a> ShortNames<'a> {
    fn of(all: &'a [Parts]) -> Self {
        let mut by_last_part = HashMap::<_, Vec<_>>::new();
        for parts in all {
            by_last_part.entry(parts.last().map_or("", String::as_str)).or_default().push(parts.as_slice());
        }
        Self { all, by_last_part, of_folders: HashMap::new() }
    }

    fn start_of_file(&self, parts: &[String]) -> usize {
        let namesakes = parts.last().and_then(|last| self.by_last_part.get(last.as_str()));
        telling_start(parts, namesakes.into_iter().flatten().copied())
    }

    fn start_of_folder(&mut self, parts: &[String]) -> usize {
        let folders = self.all.iter().flat_map(|file| (1..file.len()).map(|end| &file[..end]));
        *self.of_folders.entry(parts.to_vec()).or_insert_with(|| telling_start(parts, folders))
    }
}

fn telling_start<'a>(parts: &[String], others: impl Iterator<Item = &'a [String]>) -> usize {
    let shared = |other: &[String]| other.iter().rev().zip(parts.iter().rev()).take_while(|(a, b)| a == b).count();
    let most_shared = others.filter(|other| *other != parts).map(shared).max().unwrap_or(0);
    parts.len().saturating_sub(most_shared + 1)
}

/// Links are not followed, so that a file keeps the name under which it was given.
fn absolute_parts(path: &Path) -> Parts {
    parts_of(&std::path::absolute(path).unwrap_or_else(|_| path.into()))
}

fn parts_of(path: &Path) -> Parts {
    let mut parts = Parts::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_string_lossy().into_owned()),
            Component::ParentDir => drop(parts.pop()),
            _ => {}
        }
    }
    parts
}
