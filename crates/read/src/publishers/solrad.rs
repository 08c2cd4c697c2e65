//! NOAA's SOLRAD daily files, which have SURFRAD's times and flags.

use super::Found;
use super::format::Format;
use super::head::{Head, number_at};
use super::surfrad::{BAD_FLAG, TIME};
use crate::cells::BLANKS;

/// Madison's files have the most cells, and those from before 2015 the fewest.
const WIDTHS: std::ops::RangeInclusive<usize> = 18..=31;

/// The second line is like `35.03796 -106.62211 1617 -7 version 1`. The rows are in UTC, not in the zone given there.
pub fn recognise(head: &Head) -> Found {
    let site = head.cells(1, BLANKS);
    if site.get(4)? != "version" || !WIDTHS.contains(&head.cells(2, BLANKS).len()) {
        return None;
    }
    let mut format = Format::new(2, BLANKS, TIME);
    format.set_site(number_at(&site, 0), number_at(&site, 1), number_at(&site, 2));
    format.take_placed(&[("ghi", 8, "dw_psp"), ("dni", 10, "direct"), ("dhi", 12, "diffuse")]);
    format.bad_flag = Some(BAD_FLAG);
    Some(Ok(format))
}
