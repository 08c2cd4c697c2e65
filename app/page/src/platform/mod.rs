//! Browser calls that only the page makes.

mod fetch;
mod picked;
mod save;
mod unpack;

pub use fetch::{Unfetched, fetch};
pub use picked::{Brought, dropped_files, picked_files};
pub use save::{copy, png_of, save, save_text};
pub use unpack::look_through;
