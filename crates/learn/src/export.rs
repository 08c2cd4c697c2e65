//! What the models learn from, as CSV, so that other programs can be trained on the same rows and folds.

use std::io::{self, Write};

use folsom_core::csv::CsvWriter;
use folsom_core::models::fold_ranges;
use folsom_core::split::Split;
use folsom_core::time::Time;
use folsom_core::{Result, Table};

use crate::design::history::{self, FeatureTable};
use crate::design::{Design, TargetBlocks};
use crate::{InputSet, Task};

/// Rows with the part that each plays: `train`, with its fold from 1 to 10, `test` or `unused`.
pub struct RowRoles {
    issued: Vec<Time>,
    /// Minutes, where each horizon has rows of its own.
    horizons: Option<Vec<u32>>,
    /// The endings of the columns `split` and `fold`, with each row's role.
    roles: Vec<(String, Vec<Role>)>,
    values: Table,
}

type Part = fn(&TargetBlocks) -> &[f32];

#[derive(Clone, Copy)]
enum Role {
    Unused,
    Train(usize),
    Test,
}

impl Task<'_> {
    /// For the rows of the prepared files, each horizon's split and the folds of the paper's linear models.
    pub fn paper_splits(&self) -> Result<RowRoles> {
        let issued = self.prepared.features.times.to_vec();
        let mut roles = Vec::new();
        for split in self.splits()? {
            let mut own = vec![Role::Unused; issued.len()];
            for (fold, places) in fold_ranges(split.train.len()).enumerate() {
                split.train[places].iter().for_each(|&row| own[row] = Role::Train(fold));
            }
            split.test.iter().for_each(|&row| own[row] = Role::Test);
            roles.push((format!("_{}", self.prepared.range.label(split.horizon)), own));
        }
        Ok(RowRoles { issued, horizons: None, roles, values: Table::default() })
    }

    /// The improved recipe's rows: their role, their features with every outside input, and their targets.
    pub fn improved_rows(&self) -> Result<RowRoles> {
        let splits = self.splits()?;
        let inputs = if self.has_inputs() { InputSet::Exogenous } else { InputSet::Endogenous };
        if self.prepared.range.is_next_day() {
            return self.next_day_rows(&splits, inputs);
        }
        let table = history::table(self, &splits);
        let times = table.times.clone();
        let targets = self.target_columns(&table);
        let horizons = table
            .is_stacked()
            .then(|| self.prepared.range.horizons.iter().flat_map(|&horizon| vec![horizon; times.len()]).collect());
        let design = table.for_test_rows(self, &splits, inputs);
        let rows = 0..design.matrix.rows();
        let issued = rows.map(|row| times[row % times.len()]).collect();
        Ok(RowRoles::of_design(&design, issued, horizons, targets))
    }

    fn next_day_rows(&self, splits: &[Split], inputs: InputSet) -> Result<RowRoles> {
        let days = self.days(Time::MAX)?;
        let rows = days.rows();
        let column = |(name, part): (String, Part)| {
            (name, rows.iter().map(|&(issue, block)| part(&days.targets[block])[issue].into()).collect())
        };
        let issued = rows.iter().map(|&(issue, _)| days.issues[issue].at).collect();
        let horizons = rows.iter().map(|&(_, block)| days.targets[block].horizon).collect();
        let design = self.next_day_design(&days, splits, inputs);
        Ok(RowRoles::of_design(&design, issued, Some(horizons), self.target_parts().map(column).into()))
    }

    fn target_parts(&self) -> [(String, Part); 3] {
        let name = &self.target.name;
        [
            (name.to_string(), |blocks| &blocks.observed),
            (format!("{name}_clear"), |blocks| &blocks.clear),
            ("elevation".into(), |blocks| &blocks.elevation),
        ]
    }

    /// The observation, the clear sky and the sun's elevation: for each horizon, or for all under each other.
    fn target_columns(&self, table: &FeatureTable) -> Vec<(String, Vec<f64>)> {
        let parts = self.target_parts();
        let mut columns = Vec::new();
        for group in table.targets.chunks(if table.is_stacked() { table.targets.len() } else { 1 }) {
            let label = format!("_{}", self.prepared.range.label(group[0].horizon));
            let ending = if table.is_stacked() { "" } else { &label };
            for (stem, part) in &parts {
                columns.push((
                    format!("{stem}{ending}"),
                    group.iter().flat_map(part).map(|&value| value.into()).collect(),
                ));
            }
        }
        columns
    }
}

fn roles_in(design: &Design) -> Vec<Role> {
    let mut roles = vec![Role::Unused; design.matrix.rows()];
    for (fold, rows) in design.folds.iter().enumerate() {
        rows.iter().for_each(|&row| roles[row as usize] = Role::Train(fold));
    }
    design.forecast_rows().into_iter().for_each(|row| roles[row as usize] = Role::Test);
    roles
}

impl RowRoles {
    /// A design's rows, with further columns of `targets`.
    fn of_design(
        design: &Design,
        issued: Vec<Time>,
        horizons: Option<Vec<u32>>,
        targets: Vec<(String, Vec<f64>)>,
    ) -> Self {
        let rows = 0..design.matrix.rows();
        let feature = |column: usize| rows.clone().map(|row| f64::from(design.matrix.row(row)[column])).collect();
        let features = design.names.iter().enumerate().map(|(column, name)| (name.clone(), feature(column)));
        let mut values = Table::default();
        for (name, column) in features.chain(targets) {
            values.names.push(name);
            values.columns.push(column.into());
        }
        Self { issued, horizons, roles: vec![(String::new(), roles_in(design))], values }
    }

    /// `timestamp` is the issue time in UTC, and `horizon`, where there is one, is in minutes.
    pub fn write_csv(&self, sink: &mut dyn Write) -> io::Result<()> {
        let mut csv = CsvWriter::default();
        let horizon = self.horizons.iter().map(|_| "horizon".to_string());
        let roles = self.roles.iter().flat_map(|(ending, _)| [format!("split{ending}"), format!("fold{ending}")]);
        csv.text("timestamp").header(horizon.chain(roles).chain(self.values.names.iter().cloned()));
        for (row, &time) in self.issued.iter().enumerate() {
            csv.time(time);
            if let Some(horizons) = &self.horizons {
                csv.number(horizons[row].into(), 0);
            }
            for (_, roles) in &self.roles {
                match roles[row] {
                    Role::Unused => csv.text("unused").text(""),
                    Role::Train(fold) => csv.text("train").number((fold + 1) as f64, 0),
                    Role::Test => csv.text("test").text(""),
                };
            }
            for column in &self.values.columns {
                csv.number(column[row], 6);
            }
            csv.end_row();
            csv.spill(sink)?;
        }
        sink.write_all(&csv.take())
    }
}
