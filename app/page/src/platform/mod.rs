//! Browser calls that only the page makes.

mod fetch;
mod picked;
mod save;
mod storage;
mod unpack;

pub use fetch::{Download, fetch_text};
pub use picked::{Brought, dropped_files, picked_files};
pub use save::{copy, png_of, save, save_text};
pub use storage::{OtherTabs, ask_to_persist, is_persistent, local_text, set_local_text};
pub use unpack::look_through;
