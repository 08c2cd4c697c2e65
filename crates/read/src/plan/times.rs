//! Which columns hold a table's times.

use folsom_core::ReadOptions;

use super::chosen;
use crate::error::quoted;
use crate::header::Header;
use crate::layout::Layout;
use crate::time_source::{TimeSource, holds_dates};
use crate::{ReadError, aliases, text};

/// The valid time before the issue time, where a file has both.
pub fn find_times(layout: &Layout, options: &ReadOptions) -> Result<Vec<(&'static str, TimeSource)>, ReadError> {
    let dated = |test: fn(&Header) -> bool| {
        let at = (0..layout.headers.len()).find(|&at| test(&layout.headers[at]) && holds_dates(layout, at))?;
        Some(TimeSource::at(layout, at))
    };
    let (issued, valid) = (dated(aliases::is_issued), dated(aliases::is_valid));
    let valid = valid.filter(|_| valid != issued);
    let taken: Vec<usize> = issued.iter().chain(&valid).flat_map(TimeSource::columns).collect();
    let by_hand = chosen(layout, options, "time").filter(|at| !taken.contains(at));
    // A chosen time of day needs its date from another column.
    let by_hand = by_hand.filter(|&at| layout.mostly(at, &|cell| crate::stamp::parse_clock(cell).is_none()));
    let other = by_hand.map(|at| TimeSource::at(layout, at)).or_else(|| TimeSource::find(layout, &taken));
    Ok(match (valid, issued, other) {
        (Some(valid), Some(issued), _) | (None, Some(issued), Some(valid)) | (Some(valid), None, Some(issued)) => {
            vec![("valid", valid), ("issued", issued)]
        }
        (Some(valid), None, None) => vec![("valid", valid)],
        (None, Some(issued), None) => vec![("issued", issued)],
        (None, None, Some(time)) => vec![("time", time)],
        (None, None, None) => return Err(no_time(layout)),
    })
}

fn no_time(layout: &Layout) -> ReadError {
    let likely = layout.headers.iter().position(aliases::is_time);
    let cause = match likely.and_then(|at| Some((&layout.headers[at], layout.cells(at).next()?))) {
        Some((header, cell)) => format!("{} under {} is not a date", quoted(&text::decode(cell)), quoted(&header.text)),
        None => "no column holds dates".into(),
    };
    let way_out = "Write times like 2016-02-01 13:05, or choose the time column (--time-column).";
    ReadError::new(format!("{cause}. {way_out}")).at(layout.first_line).resolved_by("time-column")
}
