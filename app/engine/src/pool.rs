//! The workers that train trees and networks, one job each.

use std::cell::Cell;
use std::rc::Rc;

use folsom::{Job, JobEvent, JobKey};
use folsom_browser::worker::{Bytes, Pieces, Worker};
use folsom_browser::{device, pool_size};

use crate::{Event, Inbox};

/// The engine builds the jobs one by one, and cannot keep more busy.
const MOST_TRAINERS: usize = 4;
/// The jobs under way may take one part in so many of the device's memory. That is two intra-hour jobs of three years
/// on a device of 4 GiB.
const MEMORY_PARTS: u64 = 16;

/// A trainer's memory never shrinks, so after a larger job it ends, and makes room for building the next.
const MOST_IDLE_BYTES: u64 = 20_000_000;
/// Pieces of about a megabyte that are on their way at once. A whole job would be a third copy of its features.
const PIECES_AT_ONCE: usize = 6;

type JobPieces = Box<dyn Iterator<Item = Vec<u8>>>;

pub struct Pool {
    inbox: Inbox,
    trainers: Vec<Trainer>,
    /// Jobs that were started and have not ended, including those whose failure is still in the inbox.
    under_way: Vec<JobKey>,
    /// Those of them that may train, and not merely look for stored models.
    training: Vec<JobKey>,
    /// The bytes that the last job takes. The next is taken to be alike, since it is built only when it can start.
    last_memory: u64,
}

struct Trainer {
    /// It takes some pieces of a job. With the last comes whether the job may train.
    worker: Worker<(Pieces, Option<bool>)>,
    /// The pieces that it has yet to get, and that word.
    unsent: Option<(JobPieces, bool)>,
    /// The bytes of its largest job, which it keeps for as long as it lives.
    memory: u64,
    job: Rc<Cell<Option<JobKey>>>,
}

impl Pool {
    pub fn new(inbox: Inbox) -> Self {
        Self { inbox, trainers: Vec::new(), under_way: Vec::new(), training: Vec::new(), last_memory: 0 }
    }

    pub fn has_room(&self) -> bool {
        let busy = self.trainers.iter().filter(|trainer| trainer.job.get().is_some());
        let memory = busy.map(|trainer| trainer.memory).sum::<u64>() + self.last_memory;
        let fits = self.under_way.len() < pool_size(MOST_TRAINERS) && memory <= device::memory() / MEMORY_PARTS;
        // Building a job would hold up the pieces of the one before, which is more urgent.
        let is_sending = self.trainers.iter().any(|trainer| trainer.unsent.is_some());
        fits && !is_sending || !self.is_busy()
    }

    pub fn is_busy(&self) -> bool {
        !self.under_way.is_empty()
    }

    pub fn start(&mut self, key: JobKey, job: Job, may_train: bool) {
        self.training.retain(|other| self.under_way.contains(other));
        self.training.extend(may_train.then_some(key));
        self.under_way.push(key);
        if let Err(cause) = self.hand_over(key, job, may_train) {
            drop(self.inbox.unbounded_send(Event::Trained(key, JobEvent::Failed(cause))));
        }
    }

    fn hand_over(&mut self, key: JobKey, job: Job, may_train: bool) -> Result<(), String> {
        self.last_memory = job.memory();
        let pieces = job.into_pieces().map_err(|error| error.to_string())?;
        let mut trainer = match self.trainers.iter().position(|trainer| trainer.job.get().is_none()) {
            Some(idle) => self.trainers.swap_remove(idle),
            None => Trainer::spawn(self.inbox.clone())?,
        };
        trainer.job.set(Some(key));
        trainer.memory = trainer.memory.max(self.last_memory);
        trainer.unsent = Some((Box::new(pieces), may_train));
        trainer.send_more()?;
        self.trainers.push(trainer);
        Ok(())
    }

    /// Answers a trainer that asks for more of its job.
    pub fn send_more(&mut self, key: JobKey) {
        let trainer = self.trainers.iter_mut().find(|trainer| trainer.job.get() == Some(key));
        if let Some(Err(cause)) = trainer.map(Trainer::send_more) {
            drop(self.inbox.unbounded_send(Event::Trained(key, JobEvent::Failed(cause))));
        }
    }

    /// Frees the trainer of a job that is done, and ends that of one that failed.
    pub fn note(&mut self, key: JobKey, event: &JobEvent) {
        match event {
            JobEvent::Done | JobEvent::Stopped => {
                self.under_way.retain(|other| *other != key);
                self.trainers.retain(|trainer| trainer.job.get() != Some(key) || trainer.memory <= MOST_IDLE_BYTES);
                self.trainers
                    .iter()
                    .filter(|trainer| trainer.job.get() == Some(key))
                    .for_each(|done| done.job.set(None));
            }
            JobEvent::Failed(_) => self.keep_only(|other| other != key),
            _ => {}
        }
    }

    /// Stops every other job at once.
    pub fn keep_only(&mut self, is_wanted: impl Fn(JobKey) -> bool) {
        self.under_way.retain(|&key| is_wanted(key));
        self.trainers.retain(|trainer| trainer.job.get().is_some_and(&is_wanted));
    }

    /// Ends the jobs that may train, and names them.
    pub fn stop_training(&mut self) -> Vec<JobKey> {
        let stopped = std::mem::take(&mut self.training);
        if !stopped.is_empty() {
            self.keep_only(|key| !stopped.contains(&key));
        }
        stopped
    }

    /// Gives the trainers' memory back.
    pub fn close(&mut self) {
        self.trainers.clear();
    }
}

impl Trainer {
    fn spawn(inbox: Inbox) -> Result<Self, String> {
        let job = Rc::new(Cell::new(None));
        let present = job.clone();
        let worker = Worker::spawn("folsom-trainer", move |heard: Result<Option<Bytes>, String>| {
            let Some(key) = present.get() else { return };
            let decoded = |Bytes(bytes)| postcard::from_bytes(&bytes.to_vec()).map_err(|error| error.to_string());
            drop(inbox.unbounded_send(match heard.transpose() {
                Some(heard) => Event::Trained(key, heard.and_then(decoded).unwrap_or_else(JobEvent::Failed)),
                None => Event::AskedForMore(key),
            }));
        })?;
        Ok(Self { worker, unsent: None, memory: 0, job })
    }

    fn send_more(&mut self) -> Result<(), String> {
        let Some((pieces, _)) = &mut self.unsent else { return Ok(()) };
        let batch: Vec<Vec<u8>> = pieces.take(PIECES_AT_ONCE).collect();
        let may_train = self.unsent.take_if(|_| batch.len() < PIECES_AT_ONCE).map(|(_, may_train)| may_train);
        self.worker.send_pieces(batch.into_iter().collect(), may_train)
    }
}
