//! The rows of loaded files, as they were understood.

use std::io::{self, Write};
use std::sync::Arc;

use folsom_core::csv::CsvWriter;
use folsom_core::time::Time;
use folsom_core::{Dataset, Kind, Table};
use folsom_outline::words::listed;

/// The columns of forecasts and of NAM that hold times, in seconds since 1970.
pub(crate) const TIME_COLUMNS: [&str; 3] = ["issued", "valid", "valtime"];
/// The kinds whose rows are one a time, so that they join to one table.
const MEASURED: [Kind; 3] = [Kind::Irradiance, Kind::Weather, Kind::Series];
const ALWAYS_LISTED: [&str; 3] = ["ghi", "dni", "dhi"];
const DECIMALS: f64 = 1e6;

/// One table for all the measurements. Without any, it is that of the first other file.
pub struct Understood {
    table: Table,
    left_out: Vec<String>,
}

impl Understood {
    pub fn of(dataset: &Dataset) -> Self {
        let measured: Vec<&Table> = MEASURED.iter().filter_map(|kind| dataset.table(kind)).collect();
        let mut others = dataset.files.iter().filter(|file| !MEASURED.contains(&file.kind));
        let table = match measured.is_empty() {
            true => others.next().map(|file| file.table.clone()).unwrap_or_default(),
            false => joined(&measured),
        };
        Self { table, left_out: others.map(|file| file.name.clone()).collect() }
    }

    /// Which files the table does not hold, if any.
    pub fn remark(&self) -> Option<String> {
        let names = listed(&self.left_out);
        (!self.left_out.is_empty()).then(|| format!("The rows of {names} do not fit this table. Read each by itself."))
    }

    /// `timestamp` is UTC at the end of each interval, irradiance is in W/m², and a missing value is an empty cell.
    pub fn write_csv(&self, sink: &mut dyn Write) -> io::Result<()> {
        let mut csv = CsvWriter::default();
        csv.text("timestamp").header(&self.table.names);
        let holds_times: Vec<bool> = self.table.names.iter().map(|name| TIME_COLUMNS.contains(&&**name)).collect();
        for (row, &time) in self.table.times.iter().enumerate() {
            csv.time(time);
            for (column, &is_time) in self.table.columns.iter().zip(&holds_times) {
                match column[row] {
                    value if !value.is_finite() => csv.text(""),
                    value if is_time => csv.time(value as Time),
                    value => csv.number(value, decimals_of(value)),
                };
            }
            csv.end_row();
            csv.spill(sink)?;
        }
        sink.write_all(&csv.take()).and_then(|()| sink.flush())
    }
}

/// As many as the value has, up to six.
pub(crate) fn decimals_of(value: f64) -> usize {
    let millionths = (value.fract().abs() * DECIMALS).round() as u32;
    (0..6).find(|&decimals| millionths.is_multiple_of(10u32.pow(6 - decimals))).unwrap_or(6) as usize
}

/// Every row and column of the `tables`, with GHI, DNI and DHI first whether they were measured or not.
fn joined(tables: &[&Table]) -> Table {
    let mut times: Vec<Time> = tables.iter().flat_map(|table| table.times.iter().copied()).collect();
    times.sort_unstable();
    times.dedup();
    let times = Arc::new(times);
    let aligned: Vec<Table> = tables.iter().map(|table| table.at_times(&times)).collect();
    let mut joined = Table::new(times.clone());
    for name in ALWAYS_LISTED {
        let found = aligned.iter().find_map(|table| table.column(name)).cloned();
        joined.push(name, found.unwrap_or_else(|| vec![f64::NAN; times.len()].into()));
    }
    for (name, values) in aligned.iter().flat_map(Table::iter).filter(|(name, _)| !ALWAYS_LISTED.contains(name)) {
        joined.push(name, values.clone());
    }
    joined
}
