//! Files, workers and storage of the browser, for the page and its workers.

mod blob;
mod build;
pub mod device;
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

/// Frees the memory behind `bytes` at once, where the browser can (`ArrayBuffer.transfer`). They are then empty.
fn free(bytes: &js_sys::Uint8Array) {
    let buffer = bytes.buffer();
    let transfer = js_sys::Reflect::get(&buffer, &"transfer".into());
    if let Ok(transfer) = transfer.and_then(wasm_bindgen::JsCast::dyn_into::<js_sys::Function>) {
        drop(transfer.call1(&buffer, &0.into()));
    }
}

/// A property that windows and workers both have.
fn global(name: &str) -> Result<JsValue, JsValue> {
    js_sys::Reflect::get(&js_sys::global(), &name.into())
}
