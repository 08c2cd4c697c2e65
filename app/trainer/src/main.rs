//! A worker of the engine's pool: it takes one job at a time, and replies with each forecast as it is made.

use folsom_browser::worker::{Bytes, reply, serve};
use folsom_learn::{Job, Outcome};

fn main() {
    serve(|Bytes(bytes)| {
        let job = postcard::from_bytes::<Job>(&bytes.to_vec());
        match job {
            Ok(job) => job.run(&mut send),
            Err(error) => send(Outcome::Failed(error.to_string())),
        }
    });
}

fn send(outcome: Outcome) {
    // The engine takes an empty reply for a failure.
    reply(&Bytes::from(postcard::to_stdvec(&outcome).unwrap_or_default().as_slice()));
}
