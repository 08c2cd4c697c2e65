//! `folsom features`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use folsom::{Backtest, TrainingFile};
use folsom_core::csv::write_table;
use folsom_core::{Prepared, Range};
use folsom_outline::words::{counted, listed};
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
    /// Under the paper's protocol, also write each row's split and fold
    #[arg(long)]
    splits: bool,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let backtest = inputs::ready_backtest(&args.paths, args.settings.over_defaults()?)?;
    backtest.data_warnings().iter().for_each(output::warn);

    let bar = progress::steps("Building features", backtest.plan.ranges().len());
    let build = |range| backtest.training_files(range, args.splits).inspect(|_| bar.inc(1));
    let ranges: Vec<_> = (0..backtest.plan.ranges().len()).into_par_iter().with_max_len(1).map(build).collect();
    drop(bar);
    let files: Vec<_> = ranges.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();

    let written: Vec<&String> = files.iter().map(|file| &file.name).collect();
    let foreign = foreign_files(&backtest, &args.out, &written);
    ensure!(
        foreign.is_empty(),
        "{} holds {} from other data or settings, which would be mixed with the new files. Choose an empty folder, or \
         move those away.",
        args.out.display(),
        listed(&foreign)
    );

    let bar = progress::steps("Writing", files.len());
    let draft = |file: &TrainingFile| {
        output::draft(&args.out.join(&file.name), |sink| file.write_csv(sink)).inspect(|_| bar.inc(1))
    };
    let drafts = files.par_iter().with_max_len(1).map(draft).collect::<Result<Vec<_>>>()?;
    drop(bar);
    let note = args.out.join(folsom_outline::SIMULATED_NOTE);
    let is_simulated = backtest.station.is_simulated();
    let label = is_simulated.then(|| output::draft(&note, |sink| sink.write_all(SIMULATED_TEXT))).transpose()?;
    output::put_in_place(label.into_iter().chain(drafts))?;
    if !is_simulated && fs::read(&note).is_ok_and(|text| text == SIMULATED_TEXT) {
        fs::remove_file(&note)
            .with_context(|| format!("{} no longer holds, but could not be removed", note.display()))?;
    }
    let origin = if is_simulated { " of simulated data" } else { "" };
    output::note(format!("Wrote {}{origin} to {}.", counted(files.len(), "file"), args.out.display()));
    Ok(())
}

/// The prepared files in `folder` that this run neither writes nor would write, to the byte, for another range.
fn foreign_files(backtest: &Backtest, folder: &Path, written: &[&String]) -> Vec<String> {
    let names =
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let mut foreign: Vec<String> = names.filter(|name| !written.contains(&name)).collect();
    foreign.retain(|name| Prepared::range_of_file(name).is_some_and(|range| !is_own(backtest, folder, name, range)));
    foreign.sort();
    foreign
}

fn is_own(backtest: &Backtest, folder: &Path, name: &str, range: &str) -> bool {
    let mut settings = backtest.settings().clone();
    settings.ranges = vec![range.into()];
    settings.block = None;
    settings.horizons.clear();
    let given = if backtest.station.is_sample() { Vec::new() } else { backtest.station.files().to_vec() };
    let other = Backtest::new(given.into(), settings, Some(backtest));
    let can_build = Range::preset(range).is_some() && other.obstacle().is_none();
    let Some(Ok(prepared)) = can_build.then(|| other.prepared(0)) else { return false };
    let Some((_, table)) = prepared.files().into_iter().find(|(own, _)| own == name) else { return false };
    let mut bytes = Vec::new();
    write_table(table, &mut bytes).is_ok() && fs::read(folder.join(name)).is_ok_and(|found| found == bytes)
}
