//! The three ways into the workbench. The first screen, which leads to them, is in `index.html`.

mod bring;
mod gallery;

pub use bring::Bring;
pub use gallery::{Gallery, Reproduce};
