//! The files that hold what the models learn from.

use std::io::{self, Write};

use folsom_core::csv::write_table;
use folsom_core::recipe::FeatureSet;
use folsom_core::{Result, Table};
use folsom_learn::{RowRoles, Task};

use crate::{Backtest, Panel};

/// How the names start of the files that are for other programs, and are not read back.
pub const ONE_WAY_FILES: [&str; 2] = ["Improved_features_", "Splits_"];

/// One CSV file.
pub struct TrainingFile<'a> {
    pub name: String,
    content: Content<'a>,
}

enum Content<'a> {
    Prepared(&'a Table),
    Rows(RowRoles),
}

impl TrainingFile<'_> {
    pub fn write_csv(&self, sink: &mut dyn Write) -> io::Result<()> {
        match &self.content {
            Content::Prepared(table) => write_table(table, sink),
            Content::Rows(rows) => rows.write_csv(sink),
        }
    }
}

impl Backtest {
    /// A range's files under the protocol of the settings. The improved protocol has one for each target, with each
    /// row's split and fold. The paper's are the dataset's prepared files, whose columns are fixed, so `with_splits`
    /// adds those in a file for each target.
    pub fn training_files(&self, range: usize, with_splits: bool) -> Result<Vec<TrainingFile<'_>>> {
        let [improved, splits] = ONE_WAY_FILES;
        let panels = || self.plan.panels().into_iter().filter(|panel| panel.range == range);
        let of_panel = |panel: Panel, start: &str, rows: fn(&Task) -> Result<RowRoles>| {
            let name = format!("{start}{}_{}.csv", self.plan.range(range).name, self.plan.target(panel).name);
            Ok(TrainingFile { name, content: Content::Rows(self.with_task(panel, self.plan.period, false, rows)?) })
        };
        if self.settings().recipe.features() != FeatureSet::Blocks {
            return panels().map(|panel| of_panel(panel, improved, |task| task.improved_rows())).collect();
        }
        let prepared = self.prepared(range)?.files().into_iter();
        let prepared = prepared.map(|(name, table)| Ok(TrainingFile { name, content: Content::Prepared(table) }));
        let splits = panels().filter(|_| with_splits).map(|panel| of_panel(panel, splits, |task| task.paper_splits()));
        prepared.chain(splits).collect()
    }
}
