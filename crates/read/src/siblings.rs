//! What one file of a set leaves open, and the others settle.

use folsom_core::{LoadedFile, ReadSettings};

use crate::ReadError;

/// The settings with which to read a refused file again, if files that were loaded beside it settle the cause.
///
/// Of daily files dated like 01/05/2017, only those after the 12th show that the day comes first. They speak for the
/// others if they have the same headers and all agree.
pub fn settled_by_siblings<'a>(
    error: &ReadError,
    siblings: impl IntoIterator<Item = &'a LoadedFile>,
    settings: &ReadSettings,
) -> Option<ReadSettings> {
    if error.setting.as_deref() != Some("date-order") || settings.date_order.is_some() {
        return None;
    }
    let alike = siblings.into_iter().filter(|file| file.data.headers == error.headers);
    let mut orders = alike.filter_map(|file| file.read_as.as_ref()?.date_order);
    let order = orders.next()?;
    let mut settled = settings.clone();
    settled.options.date_order = Some(order);
    orders.all(|other| other == order).then_some(settled)
}
