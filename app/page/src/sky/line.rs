//! The page's end of the sky worker.

use folsom_browser::worker::{Bytes, Worker};
use folsom_sky_messages::{Answer, Envelope, Reply, Request, WORKER, pack, unpack_once};
use futures_channel::oneshot;
use js_sys::Array;

/// Dropping it ends the worker, its pool, and every question under way.
pub struct Line {
    worker: Worker<Envelope>,
    last_ticket: u32,
    asked: Vec<(u32, oneshot::Sender<Result<Answer, String>>)>,
}

impl Line {
    /// `hear` gets each reply, or why the worker died.
    pub fn open(hear: impl Fn(Result<Reply, String>) + 'static) -> Result<Self, String> {
        let worker = Worker::spawn(WORKER, move |heard: Result<Bytes, String>| hear(heard.and_then(unpack_once)))?;
        Ok(Self { worker, last_ticket: 0, asked: Vec::new() })
    }

    pub fn send(&self, request: &Request, blobs: Array) -> Result<(), String> {
        self.worker.send(&Envelope::Request(pack(request), blobs))
    }

    /// Sends the request that `with_ticket` makes. Its answer comes once it has been handed to [`Self::settle`].
    pub fn ask(&mut self, with_ticket: impl FnOnce(u32) -> Request) -> oneshot::Receiver<Result<Answer, String>> {
        let (sender, answer) = oneshot::channel();
        self.last_ticket += 1;
        if self.send(&with_ticket(self.last_ticket), Array::new()).is_ok() {
            self.asked.push((self.last_ticket, sender));
        }
        answer
    }

    pub fn settle(&mut self, ticket: u32, answer: Result<Answer, String>) {
        if let Some(place) = self.asked.iter().position(|(asked, _)| *asked == ticket) {
            drop(self.asked.remove(place).1.send(answer));
        }
    }
}
