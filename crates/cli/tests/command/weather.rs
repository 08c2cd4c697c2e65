//! Simulated measurements, and forecasts made from them.

use std::sync::OnceLock;

use folsom::time::{DAY, MINUTE, Time, format_time, parse_date};
use folsom::{Settings, Station};

use crate::support::Desk;

pub const STEP: i64 = 15 * MINUTE;
/// The site and the test period of [`quarter_hours`].
pub const SITE: &str = "--lat 38.6435 --lon -121.1477 --test-from 2015-02-01 --models ridge";
pub const TESTED_DAYS: i64 = 59;

#[derive(Clone, Copy)]
pub struct Row {
    pub end: Time,
    pub ghi: f64,
    pub clear: f64,
}

pub fn test_start() -> Time {
    parse_date("2015-02-01").unwrap()
}

/// The sample's GHI from November to March, which are its cloudy months, as means over 15 minutes.
pub fn quarter_hours() -> &'static [Row] {
    static ROWS: OnceLock<Vec<Row>> = OnceLock::new();
    ROWS.get_or_init(|| {
        let station = Station::new(Vec::new(), Settings::default(), None);
        let record = station.record().unwrap();
        let row = |end: Time| {
            let samples = record.samples(end - STEP, end);
            let clear = record.ghi_clear[samples.clone()].iter().map(|&value| f64::from(value)).sum::<f64>() / 15.0;
            Row { end, ghi: (record.ghi[samples].iter().sum::<f64>() / 15.0 * 10.0).round() / 10.0, clear }
        };
        let ends = parse_date("2014-11-01").unwrap() + STEP..test_start() + TESTED_DAYS * DAY;
        ends.step_by(STEP as usize).map(row).collect()
    })
}

pub fn tested() -> &'static [Row] {
    &quarter_hours()[quarter_hours().partition_point(|row| row.end <= test_start())..]
}

/// The mean over the hour that ends at `end`.
pub fn hour(end: Time) -> Option<Row> {
    let last = quarter_hours().binary_search_by_key(&end, |row| row.end).ok()?;
    let rows = &quarter_hours()[last.checked_sub(3)?..=last];
    let mean = |part: fn(&Row) -> f64| rows.iter().map(part).sum::<f64>() / 4.0;
    Some(Row { end, ghi: mean(|row| row.ghi), clear: mean(|row| row.clear) })
}

pub fn csv(header: &str, rows: impl IntoIterator<Item = (Time, String)>) -> String {
    format!(
        "{header}\n{}",
        rows.into_iter().map(|(time, cells)| format!("{},{cells}\n", format_time(time))).collect::<String>()
    )
}

/// A desk with the measurements in `obs.csv`.
pub fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("obs.csv", csv("time,ghi", quarter_hours().iter().map(|row| (row.end, row.ghi.to_string()))));
    desk
}

/// A fair forecast of a row: partly the truth, and partly the usual sky.
pub fn fair(row: Row) -> f64 {
    0.3 * row.ghi + 0.5 * row.clear
}

/// The cell of a summary in the row of this station and model.
pub fn figure(summary: &str, station: &str, model: &str, column: &str) -> f64 {
    let mut rows = summary.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let place = rows.next().unwrap().iter().position(|name| *name == column).unwrap();
    let row = rows.find(|cells| cells[0] == station && cells[2] == "ghi" && cells[3] == model);
    row.unwrap_or_else(|| panic!("no {model} in {summary}"))[place].parse().unwrap_or(f64::NAN)
}

/// Runs `score` on `obs.csv`, and gives its summary and its messages.
pub fn summary(desk: &Desk, words: &str) -> (String, String) {
    let messages = desk.folsom(&format!("score obs.csv {SITE} --summary summary.csv {words}"), &[]).ok().messages;
    (desk.read("summary.csv"), messages)
}
