//! Frees a buffer without waiting for the garbage collector.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    type MessageChannel;
    #[wasm_bindgen(constructor, catch)]
    fn new() -> Result<MessageChannel, JsValue>;
    #[wasm_bindgen(method, getter)]
    fn port1(this: &MessageChannel) -> MessagePort;
    #[wasm_bindgen(method, getter)]
    fn port2(this: &MessageChannel) -> MessagePort;

    type MessagePort;
    #[wasm_bindgen(method)]
    fn close(this: &MessagePort);
    #[wasm_bindgen(method, catch, js_name = postMessage)]
    fn post_message(this: &MessagePort, message: &JsValue, moved: &Array) -> Result<(), JsValue>;
}

thread_local! {
    /// A port whose other end is closed.
    static NOWHERE: Option<MessagePort> = MessageChannel::new().ok().map(|channel| {
        channel.port2().close();
        channel.port1()
    });
}

/// Moves the buffer behind `bytes` into a message that nobody gets, which leaves them empty.
///
/// `ArrayBuffer.transfer(0)` does harm instead: Chromium keeps the bytes of a file or a message all the same, and no
/// longer counts them towards its next collection.
pub fn free(bytes: &Uint8Array) {
    NOWHERE
        .with(|port| drop(port.as_ref().map(|port| port.post_message(&JsValue::NULL, &Array::of1(&bytes.buffer())))));
}
