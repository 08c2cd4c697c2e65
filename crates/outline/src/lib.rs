//! What the page shows, as plain values. The page depends on this crate, and on none of the code that computes them.

pub mod backbones;
mod compat;
mod data;
#[doc(hidden)]
pub mod download;
mod lessons;
#[doc(hidden)]
pub mod linked_files;
#[doc(hidden)]
pub mod namesakes;
pub mod published;
mod sheet;
mod views;
pub mod words;

pub use data::{Card, Outline, SIMULATED_NOTE};
pub use lessons::{LESSONS, Lesson};
pub use sheet::{Action, Input, Picker, Section};
pub use views::{VIEWS, ViewInfo, view_named};
