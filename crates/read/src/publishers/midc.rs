//! NREL's Measurement and Instrumentation Data Center: the zone is the header of the time of day, and each station
//! names its own instruments. Raw files may have more cells in a row than headers.

use super::Found;
use super::format::Format;
use super::head::Head;
use super::time_pattern::TimePattern;
use crate::zone;

pub fn recognise(head: &Head) -> Found {
    let headers = head.cells(0, head.separator(0));
    let names: Vec<&str> = headers.iter().take(3).map(String::as_str).collect();
    let time = match names[..] {
        ["DATE (MM/DD/YYYY)", ..] => TimePattern(0..2, "mdYHM"),
        ["Year", "DOY", _] => TimePattern(0..3, "YjT"),
        [_, "Year", "DOY"] => TimePattern(1..4, "YjT"),
        _ => return None,
    };
    let offset = zone::fixed_offset(headers.get(time.0.end - 1).filter(|zone| zone.ends_with("ST"))?)?;
    Some(Ok(Format { offset: offset.into(), keeps_others: true, ..Format::under(head, 0, time) }))
}
