//! Leaves out rows with a stray date, which would stretch the record and pass for its first or latest measurement.

use std::borrow::Cow;

use folsom_core::time::format_date;
use folsom_core::without_strays;

use crate::error::counted;
use crate::forecasts::Label;
use crate::order::{Draft, retain_rows};
use crate::rows::LineNumbers;

/// The rows must still be in the file's order, so that their lines can be named.
pub fn leave_out(
    draft: &mut Draft,
    is_sorted: bool,
    labels: &mut [Label],
    lines: &LineNumbers,
    warnings: &mut Vec<String>,
) {
    let mut sorted = Cow::Borrowed(draft.times.as_slice());
    if !is_sorted {
        sorted.to_mut().sort();
    }
    let kept = without_strays(&sorted);
    if kept.len() == sorted.len() {
        return;
    }
    let span = sorted[kept.start]..=sorted[kept.end - 1];
    let is_kept: Vec<bool> = draft.times.iter().map(|time| span.contains(time)).collect();
    let count = sorted.len() - kept.len();
    let first = is_kept.iter().position(|kept| !kept).unwrap_or(0);
    warnings.push(format!(
        "Left out {} dated far from the others, which run from {} to {} ({}line {}: {}).",
        counted(count, "row"),
        format_date(*span.start()),
        format_date(*span.end()),
        if count > 1 { "first at " } else { "" },
        lines.of(first),
        format_date(draft.times[first]),
    ));
    retain_rows(&mut draft.times, &is_kept);
    let columns = draft.columns.iter_mut().chain(labels.iter_mut().map(|label| &mut label.rows));
    columns.for_each(|column| retain_rows(column, &is_kept));
}
