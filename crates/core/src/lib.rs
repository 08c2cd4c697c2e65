//! Everything numeric in the Folsom benchmark. No browser, file system, clock, threads or GPU.

pub mod csv;
mod file;
mod table;
pub mod time;

pub use file::*;
pub use table::{Column, Table};
