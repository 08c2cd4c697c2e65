//! The worker that reads files and computes what the page shows. It works in short steps, and looks for a newer
//! request between them.

mod converter;
mod engine;
mod export;
mod pool;
mod shelf;
mod shelved;
mod stopwatch;

use folsom::{JobEvent, JobKey};
use folsom_browser::worker::serve;
use folsom_messages::Request;
use futures_channel::mpsc::{UnboundedSender, unbounded};
use gloo::timers::future::TimeoutFuture;

use engine::Engine;

enum Event {
    Request(Request),
    Trained(JobKey, JobEvent),
    /// The trainer of this job is ready for more of its pieces.
    AskedForMore(JobKey),
    /// The converter has replied.
    Converted,
}

type Inbox = UnboundedSender<Event>;

fn main() {
    folsom::set_zone_resolver(folsom_browser::zone_offset);
    let (inbox, mut events) = unbounded();
    let mut engine = Engine::new(inbox.clone());
    serve(move |request| drop(inbox.unbounded_send(Event::Request(request))));
    wasm_bindgen_futures::spawn_local(async move {
        while let Ok(event) = events.recv().await {
            engine.take(event);
            loop {
                TimeoutFuture::new(0).await;
                while let Ok(event) = events.try_recv() {
                    engine.take(event);
                }
                if !engine.step() {
                    break;
                }
            }
        }
    });
}
