//! What the page shows, as plain values. The page depends on this crate, and on none of the code that computes them.

pub mod backbones;
mod compat;
#[doc(hidden)]
pub mod course;
mod data;
#[doc(hidden)]
pub mod download;
#[doc(hidden)]
pub mod gallery;
#[doc(hidden)]
pub mod glossary;
#[doc(hidden)]
pub mod hiding;
#[doc(hidden)]
pub mod linked_files;
#[doc(hidden)]
pub mod namesakes;
pub mod published;
mod sheet;
#[doc(hidden)]
pub mod studies;
mod views;
pub mod words;

#[allow(deprecated)]
pub use compat::{LESSONS, Lesson};
pub use data::{Card, Outline, SIMULATED_NOTE};
pub use sheet::{Action, Input, Picker, Section};
pub use views::{VIEWS, ViewInfo, view_named};
