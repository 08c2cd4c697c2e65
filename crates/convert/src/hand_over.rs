//! Gives a file's tables to the ordinary reader, and puts the file's own name, size and site on what comes back.

use std::io::Cursor;
use std::sync::Arc;

use folsom_core::{Basis, LoadedFile, ReadOptions, ReadSettings};
use folsom_read::ReadError;

use crate::refusal::{Refusal, Result, listed, quoted};
use crate::table::{FEWEST_ROWS_OF_DATA, Table};
use crate::{Reading, Results};

/// The file as it was given.
pub struct Original<'a> {
    pub name: &'a str,
    pub bytes: u64,
    pub md5: String,
}

impl Reading<'_> {
    /// A file's only table takes its name. Several are named as an archive's entries are: `book.xlsx/Sheet1`.
    pub(crate) fn hand_over(
        &mut self,
        original: &Original,
        tables: Vec<Table>,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Result<Results> {
        let mut outcomes = Vec::new();
        for table in tables {
            let result = read_table(original, &table, self.settings, go_on);
            match &result {
                Ok(file) => self.keep(file)?,
                Err(error) if error.is_cancelled() => return Err(Refusal::Cancelled),
                Err(_) => {}
            }
            outcomes.push(Outcome { label: table.label, rows: table.rows, result });
        }
        let is_any_read = outcomes.iter().any(|outcome| outcome.result.is_ok());
        let most_rows = outcomes.iter().map(|outcome| outcome.rows).max().unwrap_or(0);
        let (notes, mut outcomes): (Vec<_>, Vec<_>) = outcomes.into_iter().partition(|outcome| {
            outcome.result.is_err() && outcome.rows < FEWEST_ROWS_OF_DATA && (is_any_read || outcome.rows < most_rows)
        });
        let labels: Vec<&str> = notes.iter().map(|outcome| outcome.label.as_str()).collect();
        let first_file = outcomes.iter_mut().find_map(|outcome| outcome.result.as_mut().ok());
        if let Some(file) = first_file.filter(|_| !labels.is_empty()) {
            let warning = format!("Passed over {}, where no times and numbers were found.", listed(&labels));
            Arc::make_mut(&mut file.data).warnings.push(warning);
        }
        if outcomes.len() > 1 {
            outcomes.iter_mut().for_each(Outcome::name_by_label);
        }
        Ok(outcomes.into_iter().map(|outcome| outcome.result).collect())
    }

    /// Counts a table against the limit on cells.
    pub(crate) fn keep(&mut self, file: &LoadedFile) -> Result<()> {
        self.budget.spend_cells(file.data.table.len() * (file.data.table.names.len() + 1))
    }
}

struct Outcome {
    label: String,
    rows: usize,
    result: std::result::Result<LoadedFile, ReadError>,
}

impl Outcome {
    fn name_by_label(&mut self) {
        let name = match &mut self.result {
            Ok(file) => &mut Arc::make_mut(&mut file.data).name,
            Err(error) => &mut error.file,
        };
        if !self.label.is_empty() {
            *name = format!("{name}/{}", self.label.replace(char::is_control, " "));
        }
    }
}

fn read_table(
    original: &Original,
    table: &Table,
    settings: &ReadSettings,
    go_on: &mut dyn FnMut() -> bool,
) -> std::result::Result<LoadedFile, ReadError> {
    let mut warnings = table.warnings.clone();
    let settings = &settings.for_file(original.name);
    let mut own = settings.clone();
    own.options = options_for(table, settings, &mut warnings);
    let results = folsom_read::load(original.name, Cursor::new(&table.csv), &own, &mut |_| go_on());
    // Only a zip archive gives other than one result, and no cell can hold the control characters of its mark.
    let mut file =
        results.into_iter().next().unwrap_or_else(|| Err(Refusal::damaged("file").in_file(original.name)))?;
    if let Some(read_as) = file.read_as.as_mut().filter(|_| own.time_zone != settings.time_zone)
        && read_as.time_zone_basis == Basis::Set
    {
        read_as.time_zone_basis = Basis::Stated;
    }
    file.altitude = table.site.altitude.or(file.altitude);
    let data = Arc::make_mut(&mut file.data);
    data.bytes = original.bytes;
    data.md5.clone_from(&original.md5);
    data.position = table.site.position().or(data.position);
    data.warnings.extend(warnings);
    Ok(file)
}

/// The user's settings, with what the file states in place of the general ones.
fn options_for(table: &Table, settings: &ReadSettings, warnings: &mut Vec<String>) -> ReadOptions {
    let mut options = settings.options.clone();
    if !table.has_own_decimal_mark {
        options.decimal = Some('.');
    }
    // The last choice of a column counts.
    options.columns.splice(0..0, table.roles.iter().cloned());
    let Some(zone) = table.site.zone.as_ref().filter(|_| !settings.is_own("tz")) else { return options };
    let stated = format!("The file says that its time zone is {}", quoted(zone));
    let setting = settings.time_zone.trim();
    if folsom_read::check_time_zone(zone).is_err() {
        warnings.push(format!("{stated}, which is not known here. Set the time zone (--tz) if its times state none."));
        return options;
    }
    if !setting.is_empty() && !setting.eq_ignore_ascii_case(zone) {
        warnings.push(format!("{stated}, so the time zone setting was not applied to it."));
    }
    options.time_zone.clone_from(zone);
    options
}
