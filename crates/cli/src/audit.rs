//! `folsom audit`.

use std::path::PathBuf;

use anyhow::Result;
use folsom_lab::sheets::label_simulated;

use crate::output::TableOrCsv;
use crate::settings::SettingFlags;
use crate::{inputs, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Raw and prepared files, or folders of them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// A summary for each file, or CSV with a row for each column under the verdicts as # comments
    #[arg(long, value_enum, default_value = "table")]
    format: TableOrCsv,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let backtest = inputs::backtest(&args.paths, args.settings.over_defaults()?)?;
    backtest.data_warnings().iter().for_each(output::warn);
    let audit = backtest.station.audit()?;
    output::print(match args.format {
        TableOrCsv::Table => {
            let mut blocks = audit.blocks();
            label_simulated(backtest.station.is_simulated(), &mut blocks);
            folsom_charts::blocks_to_plain(&blocks)
        }
        TableOrCsv::Csv => {
            output::note_simulated(backtest.station.is_simulated(), "figures");
            audit.report()
        }
    })
}
