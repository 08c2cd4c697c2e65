//! Leaves the unused columns of a wide logger file unread, since each would take as much memory as the measurements.

use folsom_core::{Kind, ReadSettings, Role};

use super::{Column, Content, Plan, names_horizon};
use crate::aliases::FORECAST_WORDS;
use crate::error::{counted, quoted};
use crate::layout::Layout;

/// Up to this many spare columns are always read, so that they can be looked at and guessed at.
const FEW_COLUMNS: usize = 24;
/// So are those of a text of up to this many bytes, which take at most four times that.
const SMALL_TEXT: u64 = 16 << 20;

impl Plan {
    /// Drops the columns that are neither recognised, nor named like a forecast or a plant's power, nor used by the
    /// settings, and returns their headers. `text_size` is the file's, if that is known.
    pub fn leave_spare_unread(
        &mut self,
        layout: &Layout,
        settings: &ReadSettings,
        text_size: Option<u64>,
    ) -> Vec<String> {
        let is_from_a_logger =
            matches!(self.kind, Kind::Irradiance | Kind::Weather) && settings.role != Some(Role::Input);
        let is_other = |column: &&Column| column.content == Content::Other;
        let is_wide = self.columns.iter().filter(is_other).count() > FEW_COLUMNS;
        if !is_from_a_logger || !is_wide || text_size.is_some_and(|size| size <= SMALL_TEXT) {
            return Vec::new();
        }
        let mut powers = 0;
        let is_spare = |column: &mut Column| {
            let header = &layout.headers[column.at];
            let is_used = settings.uses_column(&header.text) || settings.uses_column(&column.name);
            if column.content != Content::Other || is_used || header.has(FORECAST_WORDS) || names_horizon(header) {
                return false;
            }
            // A plant's logger may have a power for each of hundreds of strings.
            let is_power = crate::names_power(&header.text);
            powers += usize::from(is_power);
            !is_power || powers > FEW_COLUMNS
        };
        let unread: Vec<String> =
            self.columns.extract_if(.., is_spare).map(|column| layout.headers[column.at].text.clone()).collect();
        if let Some(first) = unread.first() {
            self.warnings.push(format!(
                "To save memory, left {} unread, such as {}. One is read as soon as it is chosen, as an input \
                 (--inputs), a target or a forecast.",
                counted(unread.len(), "unused column"),
                quoted(first)
            ));
        }
        unread
    }
}
