//! `folsom features`.

use std::path::PathBuf;

use anyhow::Result;
use folsom_core::Prepared;
use folsom_core::csv::write_table;
use folsom_outline::words::counted;
use rayon::prelude::*;

use crate::settings::SettingFlags;
use crate::{inputs, output, progress};

/// The prepared files have fixed names and columns, so their label goes beside them.
const SIMULATED_TEXT: &[u8] = b"The files in this folder were made from simulated data, not from measurements.\n";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Raw files, or folders of them [default: the simulated sample]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let backtest = inputs::ready_backtest(&args.paths, args.settings.over_defaults()?)?;
    backtest.data_warnings().iter().for_each(output::warn);

    let bar = progress::steps("Building features", backtest.plan.ranges().len());
    let build = |range| backtest.prepared(range).inspect(|_| bar.inc(1));
    let ranges: Vec<_> = (0..backtest.plan.ranges().len()).into_par_iter().with_max_len(1).map(build).collect();
    drop(bar);
    let files: Vec<_> =
        ranges.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flat_map(Prepared::files).collect();

    // The label comes first, so that a run that breaks off leaves no simulated file without it.
    let note = args.out.join(folsom_outline::SIMULATED_NOTE);
    if backtest.station.is_simulated() {
        output::write(&note, |sink| sink.write_all(SIMULATED_TEXT))?;
    } else if note.exists() {
        output::warn(format!("{} labels this folder as simulated. Delete it if that no longer holds.", note.display()));
    }
    let bar = progress::steps("Writing", files.len());
    files.par_iter().with_max_len(1).try_for_each(|(name, table)| {
        output::write(&args.out.join(name), |sink| write_table(table, sink)).inspect(|()| bar.inc(1))
    })?;
    drop(bar);
    let origin = if backtest.station.is_simulated() { " of simulated data" } else { "" };
    output::note(format!("Wrote {}{origin} to {}.", counted(files.len(), "file"), args.out.display()));
    Ok(())
}
