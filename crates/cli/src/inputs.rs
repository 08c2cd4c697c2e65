//! From the paths on the command line to read files, and to finished work.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use folsom::{Backtest, Files, Settings, Wanted};

use crate::{output, progress};

/// A backtest on these files and folders, or on the simulated sample if there are none. Nothing is computed yet.
pub(crate) fn backtest(paths: &[PathBuf], settings: Settings) -> Result<Backtest> {
    Ok(Backtest::new(load(paths, &settings)?, settings, None))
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

/// Reads files, and the tables in folders, and prints their warnings. One refused file fails them all.
pub(crate) fn load(paths: &[PathBuf], settings: &Settings) -> Result<Files> {
    let bar = progress::bytes("Reading", 0);
    let advance = |bytes, total| {
        bar.set_length(total);
        bar.inc(bytes);
    };
    let files = folsom::disk::load_reporting(paths, settings, &advance).map_err(with_flag)?;
    bar.finish_and_clear();
    if let Some(saved) = &files.model {
        bail!("{0} is a saved model, not data. Use it with `folsom forecast PATH... --model {0}`.", saved.name);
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

/// Names the flag that would mend a refused table.
fn with_flag(error: folsom::Error) -> anyhow::Error {
    match &error {
        folsom::Error::Table(refusal) if let Some(key) = &refusal.setting => anyhow!("{refusal} The flag is --{key}."),
        _ => error.into(),
    }
}
