//! A worker of the engine's pool: it takes one job at a time, and replies with each forecast as it is made.

use folsom_browser::worker::{Bytes, reply, serve};
use folsom_learn::{Job, JobEvent};

fn main() {
    serve(|Bytes(bytes)| {
        let job = postcard::from_bytes::<Job>(&bytes.to_vec());
        match job {
            Ok(job) => job.execute(&mut send),
            Err(error) => send(JobEvent::Failed(error.to_string())),
        }
    });
}

fn send(event: JobEvent) {
    // The engine takes an empty reply for a failure.
    reply(&Bytes::from(postcard::to_stdvec(&event).unwrap_or_default().as_slice()));
}
