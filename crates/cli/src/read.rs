//! `folsom read`: what was understood of each file.

use std::path::PathBuf;

use anyhow::Result;
use folsom::Station;
use folsom_charts::{Block, blocks_to_plain};
use folsom_lab::{Understood, file_card, preview};

use crate::output::TableOrCsv;
use crate::settings::SettingFlags;
use crate::{inputs, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files, or folders of them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Each file's first rows, or all rows as CSV, with each time in UTC at the end of its interval
    #[arg(long, value_enum, default_value = "table")]
    format: TableOrCsv,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut settings = args.settings.over_defaults()?;
    let files = inputs::load(&args.paths, &mut settings)?;
    let station = Station::new(files.tables, settings, None);
    station.dataset().warnings.iter().for_each(output::warn);
    // Without a site the sun says nothing about the rows, and reading them needs none.
    station.misfits().iter().filter(|_| station.has_site()).for_each(output::warn);
    match args.format {
        TableOrCsv::Table => {
            let of_file = |file| {
                let card = file_card(file, &files.publisher);
                let summary = Block::Text(format!("{}: {}.", card.kind, card.facts.join("; ")));
                [Block::Heading(card.name), summary].into_iter().chain(preview(&station, file))
            };
            output::print(blocks_to_plain(&station.files().iter().flat_map(of_file).collect::<Vec<_>>()))
        }
        TableOrCsv::Csv => {
            let understood = Understood::of(station.dataset());
            understood.remark().into_iter().for_each(output::note);
            output::note_simulated(station.is_simulated(), "rows");
            Ok(understood.write_csv(&mut std::io::stdout().lock())?)
        }
    }
}
