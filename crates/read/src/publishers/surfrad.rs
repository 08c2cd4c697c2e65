//! NOAA's SURFRAD daily files: UTC, the interval's end, and a flag after each value.

use super::Found;
use super::format::Format;
use super::head::{Head, number_at};
use super::time_pattern::TimePattern;
use crate::cells::BLANKS;

const WIDTH: usize = 48;
/// The year, day of the year, month, day, hour and minute.
pub const TIME: TimePattern = TimePattern(0..6, "Y_mdHM");
pub const BAD_FLAG: &str = "1";

/// The second line is like `37.70 105.92 2317 m version 1`.
pub fn recognise(head: &Head) -> Found {
    let site = head.cells(1, BLANKS);
    if site.get(3)? != "m" || head.cells(2, BLANKS).len() < WIDTH {
        return None;
    }
    let mut format = Format::new(2, BLANKS, TIME);
    // Every station is in America, but not every file signs its longitude.
    format.set_site(number_at(&site, 0), Some(-number_at(&site, 1)?.abs()), number_at(&site, 2));
    format.take_placed(&[
        ("ghi", 8, "dw_solar"),
        ("dni", 12, "direct_n"),
        ("dhi", 14, "diffuse"),
        ("air_temp", 38, "temp"),
        ("relhum", 40, "rh"),
        ("press", 46, "pressure"),
        ("windsp", 42, "windspd"),
        ("winddir", 44, "winddir"),
    ]);
    format.bad_flag = Some(BAD_FLAG);
    Some(Ok(format))
}
