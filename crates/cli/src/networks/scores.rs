//! How a network's scores are printed.

use anyhow::Result;
use folsom_charts::blocks_to_plain;
use folsom_core::scores_csv;
use folsom_nowcast::{Sky, Study, score_blocks};

use crate::output;

#[derive(clap::Args)]
pub(super) struct ScoreFlags {
    /// How to print the scores
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// The times that the CSV scores
    #[arg(long, value_enum, default_value_t)]
    sky: Times,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Csv,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Times {
    #[default]
    All,
    Clear,
    Cloudy,
}

impl ScoreFlags {
    pub fn print(&self, study: &Study) -> Result<()> {
        if self.format == Format::Text {
            return output::print(blocks_to_plain(&score_blocks(study)));
        }
        output::note(format!("{}{}", if study.simulated { "The data is simulated. " } else { "" }, study.method));
        study.warnings.iter().for_each(output::warn);
        output::print(scores_csv(&study.scores(match self.sky {
            Times::All => Sky::All,
            Times::Clear => Sky::Clear,
            Times::Cloudy => Sky::Cloudy,
        })))
    }
}
