//! Reading the files of a listing, side by side.

use std::sync::Arc;

use folsom_core::Kind;
use folsom_outline::SIMULATED_NOTE;
use rayon::prelude::*;

use super::folders::has_other_format;
use super::naming::{ListedFile, Listing};
use super::opened;
use crate::{Content, Error, Files, LoadedFile, Origin, Result, Settings, read, settle_rivals, settled_by_others};

/// What came of one file: several results for an archive.
type Contents = Vec<Result<Content>>;

impl Listing {
    /// Reads the files as [`crate::load`] does. It tells `progress` from any thread how many more bytes it has read,
    /// and how many there are in all.
    pub fn load(&self, progress: &(dyn Fn(u64, u64) + Sync)) -> Result<Files> {
        let mut files = Files::default();
        let mut passed_over = Vec::new();
        for (file, contents) in self.files.iter().zip(self.read_all(progress)) {
            let is_partly_read = contents.iter().any(Result::is_ok);
            let may_be_passed_over = is_partly_read || !file.is_named && has_other_format(&file.name);
            for content in contents {
                match content {
                    Ok(Content::Table(table)) => files.tables.push(table),
                    Ok(Content::Model(model)) => files.model = Some(model),
                    Ok(Content::Stations(table)) => files.stations = Some(table),
                    Err(error) if may_be_passed_over => passed_over.push(with_path(error, file)),
                    Err(error) => return Err(with_path(error, file)),
                }
            }
        }
        for error in passed_over {
            let Some(first) = files.tables.first_mut() else { return Err(error) };
            Arc::make_mut(&mut first.data).warnings.push(format!("Passed over {error}"));
        }
        let rivals = if self.holds_forecasts { Vec::new() } else { settle_rivals(&mut files.tables) };
        rivals.into_iter().next().map_or(Ok(files), |(_, refusal)| Err(Box::new(refusal).into()))
    }

    fn read_all(&self, progress: &(dyn Fn(u64, u64) + Sync)) -> Vec<Contents> {
        let total = self.paths().filter_map(|path| Some(path.metadata().ok()?.len())).sum();
        let of_file = |file| read_one(file, &self.settings, &|bytes| progress(bytes, total));
        let mut all: Vec<Contents> = self.files.par_iter().with_max_len(1).map(of_file).collect();
        let tables = all.iter().flatten().flatten().filter_map(|content| match content {
            Content::Table(table) => Some(table.clone()),
            _ => None,
        });
        let tables: Vec<LoadedFile> = tables.collect();
        all.par_iter_mut().zip(&self.files).for_each(|(contents, file)| {
            if let [Err(Error::Table(refusal))] = contents.as_slice()
                && let Some(settled) = settled_by_others(refusal, &tables, &self.settings)
                && file.path.is_file()
            {
                *contents = read_one(file, &settled, &|_| ());
            }
        });
        all
    }
}

fn read_one(ListedFile { path, name, .. }: &ListedFile, settings: &Settings, progress: &dyn Fn(u64)) -> Contents {
    let file = match opened(path) {
        Ok(file) => file,
        Err(error) => return vec![Err(error)],
    };
    let mut reported = 0;
    let mut advance = |bytes: u64| {
        progress(bytes.saturating_sub(std::mem::replace(&mut reported, bytes)));
        true
    };
    let mut contents = if path.is_file() {
        read(name, file, settings, &mut advance)
    } else {
        let table = folsom_read::load_stream(name, file, settings, &mut advance);
        vec![table.map(Content::Table).map_err(|error| Box::new(error).into())]
    };
    for content in contents.iter_mut().flatten() {
        if let Content::Table(table) = content
            && matches!(table.data.kind, Kind::Features(_) | Kind::Targets(_) | Kind::Exogenous(_))
            && path.with_file_name(SIMULATED_NOTE).exists()
        {
            table.origin = Origin::Simulated;
        }
    }
    contents
}

/// A refusal names the file as it was given, so that it can be found.
fn with_path(mut error: Error, file: &ListedFile) -> Error {
    if let Error::Table(refusal) = &mut error {
        refusal.file = refusal.file.replacen(&file.name, &file.path.to_string_lossy(), 1);
    }
    error
}
