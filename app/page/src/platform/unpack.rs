//! Looks through the start of a file, which the browser decompresses if it is gzip.

use folsom_browser::bytes_of;
use js_sys::{Reflect, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, ReadableStream, ReadableStreamDefaultReader};

// web-sys has these only among its unstable bindings.
#[wasm_bindgen]
extern "C" {
    type DecompressionStream;

    #[wasm_bindgen(constructor, catch)]
    fn new(format: &str) -> Result<DecompressionStream, JsValue>;

    type Pipe;

    #[wasm_bindgen(method, js_name = pipeThrough)]
    fn pipe_through(this: &Pipe, through: &DecompressionStream) -> ReadableStream;
}

/// Gives `wants_more` the content piece by piece, until it returns `false`, or the content ends or proves damaged.
pub async fn look_through(file: &Blob, mut wants_more: impl FnMut(&[u8]) -> bool) -> Result<(), JsValue> {
    let mut stream = file.stream();
    if bytes_of(&file.slice_with_f64_and_f64(0.0, 2.0)?).await.is_ok_and(|start| start == b"\x1f\x8b") {
        stream = stream.unchecked_ref::<Pipe>().pipe_through(&DecompressionStream::new("gzip")?);
    }
    let reader: ReadableStreamDefaultReader = stream.get_reader().unchecked_into();
    while let Ok(piece) = Reflect::get(&JsFuture::from(reader.read()).await?, &"value".into())?.dyn_into::<Uint8Array>()
    {
        if !wants_more(&piece.to_vec()) {
            JsFuture::from(reader.cancel()).await?;
        }
    }
    Ok(())
}
