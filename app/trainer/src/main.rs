//! A worker of the engine's pool: it takes one job at a time, and replies with each forecast as it is made.

mod store;

use folsom_browser::worker::{Bytes, Pieces, reply, serve};
use folsom_learn::{Job, JobEvent};
use wasm_bindgen_futures::spawn_local;

use store::BrowserStore;

fn main() {
    let mut received = Vec::new();
    serve(move |(pieces, may_train): (Pieces, Option<bool>)| {
        received.extend(pieces.into_bytes());
        // Only a job's last pieces say whether it may train. An empty reply asks for more.
        let Some(may_train) = may_train else { return reply(&None::<Bytes>) };
        match Job::from_pieces(std::mem::take(&mut received).into_iter()) {
            Ok(job) => spawn_local(async move { job.execute_with(&BrowserStore, may_train, &send).await }),
            Err(error) => send(JobEvent::Failed(error.to_string())),
        }
    });
}

fn send(event: JobEvent) {
    // The engine takes a reply of no bytes for a failure.
    reply(&Some(Bytes::from(postcard::to_stdvec(&event).unwrap_or_default().as_slice())));
}
