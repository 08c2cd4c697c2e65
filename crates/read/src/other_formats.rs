//! What `folsom-convert` needs to take over the files that this crate refuses for their format.

use crate::ReadError;

pub use crate::text::decode;
pub use crate::zip::{is_document, is_hidden};

/// How those refusals start.
const OTHER_FORMATS: [&str; 6] = [
    "this is a spreadsheet",
    // A workbook is a zip archive.
    "this zip archive is inside",
    "this is a NetCDF, HDF5 or Parquet file",
    "this is a tar archive",
    "this is JSON",
    "the JSON is over the limit",
];

impl ReadError {
    /// Whether the file is a workbook, or a Parquet, NetCDF, JSON or tar file, which `folsom-convert` may read.
    pub fn is_other_format(&self) -> bool {
        OTHER_FORMATS.iter().any(|start| self.message.starts_with(start))
    }
}
