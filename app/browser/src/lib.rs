//! Files, workers and storage of the browser, for the page and its workers.

mod blob;
mod build;
pub mod device;
mod free;
mod inlined;
pub mod store;
pub mod worker;
mod zone;

use wasm_bindgen::{JsCast, JsValue};

pub use blob::{BlobReader, BlobWriter, blob_of, bytes_of};
pub use build::build_id;
pub use zone::zone_offset;

/// What a thrown value says.
pub fn describe(error: &JsValue) -> String {
    let message = error.dyn_ref::<js_sys::Error>().map(|error| String::from(error.message()));
    message.or_else(|| error.as_string()).unwrap_or_else(|| "no cause was given".into())
}

/// How many workers to run side by side: one for each core, up to `most`.
pub fn pool_size(most: usize) -> usize {
    device::cores().clamp(1, most)
}

/// A property that windows and workers both have.
fn global(name: &str) -> Result<JsValue, JsValue> {
    js_sys::Reflect::get(&js_sys::global(), &name.into())
}
