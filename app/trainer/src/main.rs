//! A worker of the engine's pool: it takes one job at a time, and replies with each forecast as it is made.

mod store;

use folsom_browser::worker::{Bytes, reply, serve};
use folsom_learn::{Job, JobEvent};

use store::BrowserStore;

fn main() {
    serve(|Bytes(bytes)| match postcard::from_bytes::<(Job, bool)>(&bytes.to_vec()) {
        Ok((job, may_train)) => {
            wasm_bindgen_futures::spawn_local(async move { job.execute_with(&BrowserStore, may_train, &send).await });
        }
        Err(error) => send(JobEvent::Failed(error.to_string())),
    });
}

fn send(event: JobEvent) {
    // The engine takes an empty reply for a failure.
    reply(&Bytes::from(postcard::to_stdvec(&event).unwrap_or_default().as_slice()));
}
