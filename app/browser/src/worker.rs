//! Typed messages to and from workers, and word of their death.
//!
//! A worker sends `"ready"` once it listens, any other string when it has failed, and each reply inside an array.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::rc::Rc;

use gloo::events::{EventListener, EventListenerOptions};
use js_sys::{Array, Uint8Array};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{DedicatedWorkerGlobalScope, ErrorEvent, Event, MessageEvent, PromiseRejectionEvent};

use crate::{build_id, describe};

const READY: &str = "ready";

/// A request, and those of its buffers that move with it.
type Message = (JsValue, Array);

/// Bytes in a message, which cross as one block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bytes(#[serde(with = "serde_wasm_bindgen::preserve")] pub Uint8Array);

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

/// Bytes in pieces, which move to the worker without a copy, and which it frees one by one.
#[derive(Serialize, Deserialize)]
pub struct Pieces(#[serde(with = "serde_wasm_bindgen::preserve")] Array);

impl FromIterator<Vec<u8>> for Pieces {
    fn from_iter<T: IntoIterator<Item = Vec<u8>>>(pieces: T) -> Self {
        Self(pieces.into_iter().map(|piece| Uint8Array::from(piece.as_slice()).buffer()).collect())
    }
}

impl Pieces {
    pub fn into_bytes(self) -> impl Iterator<Item = Vec<u8>> {
        self.0.into_iter().map(|buffer| {
            let piece = Uint8Array::new(&buffer);
            let bytes = piece.to_vec();
            crate::free::free(&piece);
            bytes
        })
    }
}

impl Bytes {
    /// Frees the bytes now. Left to the garbage collector, a stream of messages piles up to over 100 MB.
    pub fn free(&self) {
        crate::free::free(&self.0);
    }

    /// Makes a message hand over these bytes instead of a copy.
    fn as_transfer_list(&self) -> Array {
        Array::of1(&self.0.buffer())
    }
}

/// A worker that takes `Request`s. Dropping this ends it, and nothing more is heard from it.
pub struct Worker<Request> {
    inner: web_sys::Worker,
    /// What was sent before the worker listened; `None` from then on.
    waiting: Rc<RefCell<Option<Vec<Message>>>>,
    _listeners: [EventListener; 2],
    request: PhantomData<Request>,
}

impl<Request: Serialize> Worker<Request> {
    /// Starts the worker that Trunk built from the package `name`. `hear` gets each reply, or why the worker died;
    /// it may drop the worker.
    pub fn spawn<Reply: DeserializeOwned>(
        name: &str,
        hear: impl Fn(Result<Reply, String>) + 'static,
    ) -> Result<Self, String> {
        // The loader refuses a page of another build.
        let loader = format!("./{name}_loader.js?v={}", build_id());
        let inner = web_sys::Worker::new(&loader).map_err(|error| describe(&error))?;
        let waiting = Rc::new(RefCell::new(Some(Vec::<Message>::new())));
        let hear = Rc::new(hear);
        let (worker, queue, hear_message) = (inner.clone(), waiting.clone(), hear.clone());
        let on_message = EventListener::new(&inner, "message", move |event| {
            let data = data_of(event);
            match data.as_string() {
                Some(word) if word == READY => {
                    for (request, moved) in queue.take().into_iter().flatten() {
                        drop(worker.post_message_with_transfer(&request, &moved));
                    }
                }
                Some(cause) => hear_message(Err(cause)),
                None => hear_message(decode(data.unchecked_into::<Array>().get(0))),
            }
        });
        let options = EventListenerOptions::enable_prevent_default();
        let on_error = EventListener::new_with_options(&inner, "error", options, move |event| {
            event.prevent_default();
            let message = event.dyn_ref::<ErrorEvent>().map(ErrorEvent::message);
            hear(Err(message.map_or_else(|| "it could not be loaded".into(), explain)));
        });
        Ok(Self { inner, waiting, _listeners: [on_message, on_error], request: PhantomData })
    }

    pub fn send(&self, request: &Request) -> Result<(), String> {
        self.post(request, Array::new())
    }

    /// As [`Self::send`] for a request that holds `bytes`, which the sender then no longer has.
    pub fn hand_over(&self, request: &Request, bytes: &Bytes) -> Result<(), String> {
        self.post(request, bytes.as_transfer_list())
    }

    fn post(&self, request: &Request, moved: Array) -> Result<(), String> {
        let value = serde_wasm_bindgen::to_value(request).map_err(|error| error.to_string())?;
        if let Some(waiting) = self.waiting.borrow_mut().as_mut() {
            waiting.push((value, moved));
            return Ok(());
        }
        self.inner.post_message_with_transfer(&value, &moved).map_err(|error| describe(&error))
    }
}

impl<Rest: Serialize> Worker<(Pieces, Rest)> {
    pub fn send_pieces(&self, pieces: Pieces, rest: Rest) -> Result<(), String> {
        let moved = pieces.0.clone();
        self.post(&(pieces, rest), moved)
    }
}

impl<Request> Drop for Worker<Request> {
    fn drop(&mut self) {
        self.inner.terminate();
    }
}

/// In a worker: hands each request to `handle`, and reports any panic to whoever started it.
pub fn serve<Request: DeserializeOwned>(mut handle: impl FnMut(Request) + 'static) {
    std::panic::set_hook(Box::new(|panic| say(&panic.to_string().replace('\n', " "))));
    EventListener::new(&scope(), "unhandledrejection", |event| {
        say(&explain(describe(&event.unchecked_ref::<PromiseRejectionEvent>().reason())));
    })
    .forget();
    EventListener::new(&scope(), "message", move |event| match decode(data_of(event)) {
        Ok(request) => handle(request),
        Err(cause) => say(&cause),
    })
    .forget();
    say(READY);
}

/// In a worker: sends a reply, also in the middle of long work.
pub fn reply(message: &impl Serialize) {
    let value = serde_wasm_bindgen::to_value(message).map_err(JsValue::from);
    if let Err(error) = value.and_then(|value| scope().post_message(&Array::of1(&value))) {
        say(&describe(&error));
    }
}

/// In a worker: replies with bytes, without copying them.
pub fn reply_with(bytes: Bytes) {
    if let Err(error) = scope().post_message_with_transfer(&Array::of1(&bytes.0), &bytes.as_transfer_list()) {
        say(&describe(&error));
    }
}

fn say(word: &str) {
    // A worker that cannot even send a word has no other way to tell.
    let _ = scope().post_message(&word.into());
}

/// A panic is reported by its hook, so a bare trap is an allocation that failed.
fn explain(message: String) -> String {
    if message.contains("unreachable") { "it ran out of memory".into() } else { message }
}

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn data_of(event: &Event) -> JsValue {
    event.unchecked_ref::<MessageEvent>().data()
}

fn decode<T: DeserializeOwned>(value: JsValue) -> Result<T, String> {
    serde_wasm_bindgen::from_value(value).map_err(|error| error.to_string())
}
