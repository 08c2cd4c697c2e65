//! The University of Oregon's Solar Radiation Monitoring Laboratory: Pacific Standard Time and the interval's end.

use folsom_core::time::HOUR;

use super::Found;
use super::format::Column;
use super::format::Format;
use super::head::Head;
use super::time_pattern::TimePattern;

/// The first three digits of an element's number tell the quantity, and the fourth the instrument.
const ELEMENTS: [(&str, &str); 8] = [
    ("ghi", "100"),
    ("dni", "201"),
    ("dhi", "300"),
    ("air_temp", "930"),
    ("relhum", "933"),
    ("press", "917"),
    ("windsp", "921"),
    ("winddir", "920"),
];
const BAD_FLAG: &str = "99";

/// The first line has the station, the year, and each element's number with a 0 over its flag.
pub fn recognise(head: &Head) -> Found {
    let first_line = head.cells(0, b'\t');
    let [station, year, elements @ ..] = &first_line[..] else { return None };
    let has_digits = |cell: &str, count| cell.len() == count && cell.bytes().all(|byte| byte.is_ascii_digit());
    let is_element = |pair: &[String]| matches!(pair, [element, flag] if has_digits(element, 4) && flag == "0");
    if !has_digits(station, 5) || !has_digits(year, 4) || !elements.chunks(2).all(is_element) {
        return None;
    }
    // The year is put before each row's day and time.
    let mut format = Format::new(1, b'\t', TimePattern(0..3, "YjT"));
    let year = year.clone();
    format.rewrite = Some(Box::new(move |line| Some(format!("{year}\t{line}"))));
    format.offset = -8 * HOUR;
    format.headers = vec![String::new(); 3];
    format.headers.extend(elements.iter().map(|cell| if cell == "0" { String::new() } else { cell.clone() }));
    for (name, digits) in ELEMENTS {
        let first = format.headers.iter().position(|header| header.starts_with(digits));
        format.columns.extend(first.map(|at| Column::new(name, at)));
    }
    format.bad_flag = Some(BAD_FLAG);
    (!format.columns.is_empty()).then_some(Ok(format))
}
