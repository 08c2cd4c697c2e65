//! The Baseline Surface Radiation Network. Its times are UTC, and start their intervals.

use folsom_core::IntervalLabel;

use super::Found;
use super::format::Format;
use super::head::{Head, number_at};
use super::time_pattern::TimePattern;
use crate::ReadError;
use crate::cells::BLANKS;

/// The station-to-archive format: numbered records, of which 0001 gives the month, 0004 the site and 0100 the values.
pub fn station_to_archive(head: &Head) -> Found {
    const SITE_LINE_IN_RECORD: usize = 6;
    if record_number(head.line(0))? != "0001" {
        return None;
    }
    let station = head.cells(1, BLANKS);
    let month = format!("{} {}", station.get(2)?, station.get(1)?);
    let Some(description) = head.lines().iter().position(|line| record_number(line) == Some("0004")) else {
        return Some(Err(ReadError::new("this BSRN file lacks record 0004, with the site. Download it again.")));
    };
    let site = head.cells(description + SITE_LINE_IN_RECORD, BLANKS);
    let mut format = Format::new(1, BLANKS, TimePattern(0..4, "YmdN"));
    format.label = IntervalLabel::Start;
    // Counted from the south pole and from 180° west, to three decimals.
    let degrees = |at, origin: f64| Some(((number_at(&site, at)? - origin) * 1000.0).round() / 1000.0);
    format.set_site(degrees(0, 90.0), degrees(1, 180.0), number_at(&site, 2));
    format.take_placed(&[
        ("ghi", 4, "global"),
        ("dni", 8, "direct"),
        ("dhi", 12, "diffuse"),
        ("air_temp", 20, "air temperature"),
        ("relhum", 21, "relative humidity"),
        ("press", 22, "pressure"),
    ]);
    format.rewrite = Some(Box::new(join_lines(month)));
    Some(Ok(format))
}

fn record_number(line: &str) -> Option<&str> {
    line.strip_prefix("*U").or(line.strip_prefix("*C"))?.get(..4)
}

/// A row of record 0100 has two lines, of which the second is blank where the first has the day and the minute.
fn join_lines(month: String) -> impl FnMut(&str) -> Option<String> {
    let mut is_wanted = false;
    let mut first_half = None;
    move |line| {
        if let Some(record) = record_number(line) {
            is_wanted = record == "0100";
            None
        } else if !is_wanted {
            None
        } else if line.starts_with("        ") {
            // Half a row is passed on as no row, and so is reported.
            Some(first_half.take().map(|first: String| first + line).unwrap_or_default())
        } else {
            first_half.replace(format!("{month} {line}")).map(|_| String::new())
        }
    }
}

/// The tab-separated tables that PANGAEA makes of the same records.
pub fn pangaea(head: &Head) -> Found {
    if !head.line(0).starts_with("/* DATA DESCRIPTION") {
        return None;
    }
    head.after("Baseline Surface Radiation Network")?;
    let mut format = Format::under(head, head.find("Date/Time\t")?, TimePattern(0..1, "YmdHM"));
    format.label = IntervalLabel::Start;
    format.set_site(head.number_after("LATITUDE"), head.number_after("LONGITUDE"), head.number_after("ELEVATION"));
    format.take_named(&[
        ("ghi", "SWD"),
        ("dni", "DIR"),
        ("dhi", "DIF"),
        ("air_temp", "T2"),
        ("relhum", "RH"),
        ("press", "PoPoPoPo"),
    ]);
    format.has("ghi").then_some(Ok(format))
}
