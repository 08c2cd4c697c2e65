//! The workers that train trees and networks, one job each.

use std::cell::Cell;
use std::rc::Rc;

use folsom::{Job, JobEvent, JobKey};
use folsom_browser::pool_size;
use folsom_browser::worker::{Bytes, Worker};

use crate::{Event, Inbox};

/// Each holds a copy of its job's features, so more would cost too much memory.
const MOST_TRAINERS: usize = 4;

pub struct Pool {
    inbox: Inbox,
    trainers: Vec<Trainer>,
    /// Jobs that were started and have not ended, including those whose failure is still in the inbox.
    under_way: Vec<JobKey>,
    /// Those of them that may train, and not merely look for stored models.
    training: Vec<JobKey>,
}

struct Trainer {
    worker: Worker<Bytes>,
    job: Rc<Cell<Option<JobKey>>>,
}

impl Pool {
    pub fn new(inbox: Inbox) -> Self {
        Self { inbox, trainers: Vec::new(), under_way: Vec::new(), training: Vec::new() }
    }

    pub fn has_room(&self) -> bool {
        self.under_way.len() < pool_size(MOST_TRAINERS)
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
        let bytes = Bytes::from(postcard::to_stdvec(&(job, may_train)).map_err(|error| error.to_string())?.as_slice());
        let trainer = match self.trainers.iter().position(|trainer| trainer.job.get().is_none()) {
            Some(idle) => self.trainers.swap_remove(idle),
            None => Trainer::spawn(self.inbox.clone())?,
        };
        trainer.job.set(Some(key));
        trainer.worker.send(&bytes)?;
        self.trainers.push(trainer);
        Ok(())
    }

    /// Frees the trainer of a job that is done, and ends that of one that failed.
    pub fn note(&mut self, key: JobKey, event: &JobEvent) {
        match event {
            JobEvent::Done | JobEvent::Stopped => {
                self.under_way.retain(|other| *other != key);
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
        let worker = Worker::spawn("folsom-trainer", move |heard: Result<Bytes, String>| {
            let event = heard.and_then(|Bytes(bytes)| postcard::from_bytes(&bytes.to_vec()).map_err(|e| e.to_string()));
            if let Some(key) = present.get() {
                drop(inbox.unbounded_send(Event::Trained(key, event.unwrap_or_else(JobEvent::Failed))));
            }
        })?;
        Ok(Self { worker, job })
    }
}
