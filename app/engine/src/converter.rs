//! The worker that reads workbooks and Parquet, JSON, NetCDF and tar files, which is fetched when it is first needed.

use std::cell::RefCell;
use std::rc::Rc;

use folsom_browser::worker::{Bytes, Worker};
use folsom_core::{LoadedFile, ReadSettings};
use folsom_messages::{Conversion, Input};
use folsom_read::ReadError;

use crate::{Event, Inbox};

type Tables = Vec<Result<LoadedFile, ReadError>>;

pub struct Converter {
    inbox: Inbox,
    worker: Option<Worker<Conversion>>,
    /// The key of the input that the worker has in hand.
    busy_with: Option<u32>,
    /// The worker's reply, or why it died.
    reply: Rc<RefCell<Option<Result<Bytes, String>>>>,
}

impl Converter {
    pub fn new(inbox: Inbox) -> Self {
        Self { inbox, worker: None, busy_with: None, reply: Rc::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.busy_with.is_some() && self.reply.borrow().is_none()
    }

    pub fn is_busy_with(&self, input: &Input) -> bool {
        self.busy_with == Some(input.key)
    }

    /// The tables in `input`, or `None` until the worker has them. It then sends [`Event::Converted`].
    pub fn tables(&mut self, input: &Input, settings: &ReadSettings) -> Option<Tables> {
        let reply = match self.is_busy_with(input) {
            true => self.reply.take()?,
            false => Err(self.start(input, settings).err()?),
        };
        self.busy_with = None;
        let tables =
            reply.and_then(|Bytes(bytes)| postcard::from_bytes(&bytes.to_vec()).map_err(|error| error.to_string()));
        Some(tables.unwrap_or_else(|cause| {
            self.close();
            let message = format!("the reader for its format stopped: {cause}. Drop it again, or save it as CSV.");
            vec![Err(ReadError { file: input.name.clone(), message, ..ReadError::default() })]
        }))
    }

    /// Ends the worker and any work that it has in hand, which frees its memory.
    pub fn close(&mut self) {
        *self = Self::new(self.inbox.clone());
    }

    fn start(&mut self, input: &Input, settings: &ReadSettings) -> Result<(), String> {
        if self.busy_with.is_some() {
            self.close();
        }
        let settings = Bytes::from(postcard::to_stdvec(settings).map_err(|error| error.to_string())?.as_slice());
        let worker = self.worker.take().map_or_else(|| self.spawn(), Ok)?;
        worker.send(&Conversion { name: input.name.clone(), blob: input.blob.clone(), settings })?;
        self.worker = Some(worker);
        self.busy_with = Some(input.key);
        Ok(())
    }

    fn spawn(&self) -> Result<Worker<Conversion>, String> {
        let inbox = self.inbox.clone();
        let reply = self.reply.clone();
        Worker::spawn("folsom-converter", move |heard| {
            // A panic is reported first, and then the trap that it ends in.
            reply.borrow_mut().get_or_insert(heard);
            drop(inbox.unbounded_send(Event::Converted));
        })
    }
}
