//! The U.S. Climate Reference Network's five-minute and hourly files: UTC, the interval's end, and no header.

use super::Found;
use super::format::Format;
use super::head::{Head, number_at};
use super::time_pattern::TimePattern;
use crate::cells::BLANKS;

const FIVE_MINUTE_WIDTH: usize = 23;
const HOURLY_WIDTH: usize = 38;
const BAD_FLAG: &str = "3";

/// A row starts with the station, the date and time in UTC, the same in local time, a version and the site.
pub fn recognise(head: &Head) -> Found {
    let row = head.cells(0, BLANKS);
    if !row.iter().take(5).map(String::len).eq([5, 8, 4, 8, 4]) {
        return None;
    }
    let mut format = Format::new(0, BLANKS, TimePattern(1..3, "YmdHM"));
    format.set_site(number_at(&row, 7), number_at(&row, 6), None);
    format.take_placed(match row.len() {
        FIVE_MINUTE_WIDTH => &[
            ("ghi", 10, "SOLAR_RADIATION"),
            ("air_temp", 8, "AIR_TEMPERATURE"),
            ("relhum", 15, "RELATIVE_HUMIDITY"),
            ("windsp", 21, "WIND_1_5"),
            ("precipitation", 9, "PRECIPITATION"),
        ],
        HOURLY_WIDTH => &[
            ("ghi", 13, "SOLARAD"),
            ("air_temp", 9, "T_HR_AVG"),
            ("relhum", 26, "RH_HR_AVG"),
            ("precipitation", 12, "P_CALC"),
        ],
        _ => return None,
    });
    format.bad_flag = Some(BAD_FLAG);
    // These two have no flag after them.
    format
        .columns
        .iter_mut()
        .filter(|column| matches!(column.name, "air_temp" | "precipitation"))
        .for_each(|column| column.has_flag = false);
    Some(Ok(format))
}
