//! From the paths on the command line to read files, and to finished work.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use folsom::disk::Listing;
use folsom::{Backtest, Files, Settings, Wanted};
use folsom_outline::words::columns_found;

use crate::{output, progress};

/// A backtest on these files and folders, or on the simulated sample if there are none. Nothing is computed yet.
pub(crate) fn backtest(paths: &[PathBuf], mut settings: Settings) -> Result<Backtest> {
    Ok(Backtest::new(load(paths, &mut settings)?, settings, None))
}

/// A [`backtest`] that can forecast.
pub(crate) fn ready_backtest(paths: &[PathBuf], settings: Settings) -> Result<Backtest> {
    ready(backtest(paths, settings)?)
}

/// Fails with the backtest's obstacle, if it has one.
pub(crate) fn ready(backtest: Backtest) -> Result<Backtest> {
    match backtest.obstacle() {
        Some(obstacle) => Err(obstacle.clone().into()),
        None => Ok(backtest),
    }
}

/// Reads files, and the tables in folders, and prints their warnings. The paths in the `settings` become the names
/// that the files are loaded under.
pub(crate) fn load(paths: &[PathBuf], settings: &mut Settings) -> Result<Files> {
    read(&list(paths, settings)?)
}

/// The first half of [`load`]. No output can replace these files from now on.
pub(crate) fn list(paths: &[PathBuf], settings: &mut Settings) -> Result<Listing> {
    let listing = Listing::new(paths, settings)?;
    if let Some(setting) = listing.unmatched.first() {
        bail!("--for {setting} is for none of the files. Name a file or a folder as it is among the paths.");
    }
    output::protect(listing.paths());
    settings.clone_from(&listing.settings);
    Ok(listing)
}

/// The second half of [`load`].
pub(crate) fn read(listing: &Listing) -> Result<Files> {
    let bar = progress::bytes("Reading", 0);
    let advance = |bytes, total| {
        bar.set_length(total);
        bar.inc(bytes);
    };
    let files = listing.load(&advance).map_err(with_flag)?;
    bar.finish_and_clear();
    if let Some(saved) = &files.model {
        bail!("{0} is a saved model, not data. Use it with `folsom forecast PATH... --model {0}`.", saved.name);
    }
    if let Some(table) = &files.stations {
        bail!("{} is a table of stations. Give one such table to `folsom run` or `folsom score`.", table.file);
    }
    for file in files.tables.iter().map(|file| &file.data) {
        file.warnings.iter().for_each(|warning| output::warn(format!("{}: {warning}", file.name)));
    }
    Ok(files)
}

/// Computes all that is `wanted`, under a progress bar.
pub(crate) fn complete(backtest: &Backtest, wanted: &Wanted) {
    let bar = progress::steps("Training", backtest.scheduler().progress(wanted).total);
    folsom::work::complete(backtest, wanted, &|jobs| bar.set_position(jobs.done as u64));
}

/// Names the flag that would mend a refused table, and the columns where one is to be chosen.
fn with_flag(error: folsom::Error) -> anyhow::Error {
    let folsom::Error::Table(refusal) = &error else { return error.into() };
    match refusal.setting.as_deref() {
        None => error.into(),
        Some("role") => anyhow!("{refusal} The flag is --for FILE:role=measurements, forecast or input."),
        Some(key) if key.ends_with("-column") && !refusal.headers.is_empty() => {
            anyhow!("{refusal} {} The flag is --{key}.", columns_found(&refusal.headers))
        }
        Some(key) => anyhow!("{refusal} The flag is --{key}."),
    }
}
