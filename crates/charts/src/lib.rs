//! Charts and tables as plain values, so that the page, the report and the command show the same thing.

mod document;
mod spec;

pub use document::*;
pub use spec::*;
