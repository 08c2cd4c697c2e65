//! One experiment on one set of images: its director, what is kept of it, and its pictures.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use folsom_browser::bytes_of;
use folsom_browser::worker::Bytes;
use folsom_cnn_messages::ModelFile;
use folsom_cnn_messages::training::{Answer, Offer, Opened, Request, Setup, Standing, Stored};
use folsom_core::Table;
use folsom_core::settings::Link;
use folsom_nowcast::rows_near;
use folsom_sky::FrameList;
use folsom_sky_messages::pack;
use futures::lock::Mutex;
use leptos::prelude::*;
use md5::{Digest, Md5};

use super::kept::Kept;
use super::state::Training;
use crate::networks::{NetworkWorker, UNEXPECTED};

/// Pixels of the inputs that are read at a time.
const PIXELS_A_BATCH: usize = 1 << 21;
/// The bytes at each end of a file of weights that tell it from another of its size.
const TELLING_BYTES: f64 = 1e6;

/// Everything that an experiment depends on.
#[derive(Clone)]
pub struct Question {
    /// With only the settings that bear on it.
    pub link: Link,
    pub frames: Arc<FrameList>,
    pub column: Arc<Table>,
    /// The station's other columns that are of use.
    pub others: Vec<String>,
    pub weights: Option<ModelFile>,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        let blob = |question: &Self| question.weights.as_ref().map(|file| file.blob.clone());
        let is_same_column =
            Arc::ptr_eq(&self.column, &other.column) || pack(&self.column).0.to_vec() == pack(&other.column).0.to_vec();
        (&self.link, self.frames.id, &self.others) == (&other.link, other.frames.id, &other.others)
            && self.frames.rig == other.frames.rig
            && blob(self) == blob(other)
            && is_same_column
    }
}

pub struct Session {
    pub question: Question,
    pub opened: Opened,
    pub kept: Kept,
    /// Seconds by which charts of a day are ahead of UTC.
    pub utc_offset: i64,
    director: Mutex<NetworkWorker>,
    pub standing: RefCell<Option<Standing>>,
    /// The share that is done of each job that has begun.
    pub shares: RefCell<HashMap<String, f64>>,
    /// Those prepared so far, and of how many shots.
    pictures: RefCell<Vec<Stored>>,
    prepared: Cell<usize>,
}

impl Session {
    /// Plans the experiment and brings back what is kept of it, or offers a smaller one.
    pub async fn open(training: Training, question: Question) -> Result<Result<Self, Offer>, String> {
        let times = &question.frames.times;
        let utc_offset =
            untrack(|| training.app.zone()).offset(times.get(times.len() / 2).copied().unwrap_or_default()).into();
        let mut others = Vec::new();
        for name in &question.others {
            others.push(rows_near(&training.app.engine.column(name).await?, times));
        }
        let setup = Setup {
            link: question.link.fragment(),
            rig: pack(&question.frames.rig),
            stamps: pack(&training.sky.stamps(question.frames.id).await?),
            column: rows_near(&question.column, times),
            others,
            identity: identity(&question).await?,
            has_own_weights: question.weights.is_some(),
            utc_offset,
        };
        let mut director = NetworkWorker::spawn()?;
        let opened = match director.train(Request::Open(setup.into())).await? {
            Answer::Opened(opened) => *opened,
            Answer::TooLarge(offer) => return Ok(Err(offer)),
            _ => return Err(UNEXPECTED.into()),
        };
        let session = Self {
            kept: Kept { fingerprint: opened.fingerprint.clone() },
            question,
            opened,
            utc_offset,
            director: Mutex::new(director),
            standing: RefCell::default(),
            shares: RefCell::default(),
            pictures: RefCell::default(),
            prepared: Cell::new(0),
        };
        session.restore(training).await?;
        Ok(Ok(session))
    }

    /// A search's later jobs are known only from its earlier outcomes, so this takes rounds.
    pub async fn restore(&self, training: Training) -> Result<(), String> {
        let mut unread = self.kept.finished().await;
        let mut outcomes = Vec::new();
        loop {
            self.learn(training, std::mem::take(&mut outcomes), false).await?;
            let pending = self.pending_keys();
            for key in unread.extract_if(.., |key| pending.contains(key)).collect::<Vec<_>>() {
                outcomes.extend(self.kept.outcome(&key).await.map(|outcome| (key, outcome)));
            }
            if outcomes.is_empty() {
                break;
            }
        }
        self.learn(training, Vec::new(), true).await?;
        let begun = self.kept.begun().await;
        self.shares.take();
        for key in self.pending_keys().into_iter().rev().filter(|key| begun.contains(key)) {
            let Some(reached) = self.kept.reached(&key).await else { continue };
            self.shares.borrow_mut().insert(key, reached.share);
            training.show_seen(reached.seen);
        }
        Ok(())
    }

    fn pending_keys(&self) -> Vec<String> {
        self.standing.borrow().iter().flat_map(|standing| &standing.pending).map(|job| job.key.clone()).collect()
    }

    /// Tells the director of finished jobs, and shows any report that it gives.
    pub async fn learn(
        &self,
        training: Training,
        outcomes: Vec<(String, Bytes)>,
        wants_report: bool,
    ) -> Result<(), String> {
        let answer = self.director.lock().await.train(Request::Learn { outcomes, wants_report }).await?;
        let Answer::Standing(mut standing) = answer else { return Err(UNEXPECTED.into()) };
        if let Some(report) = standing.report.take() {
            training.blocks.set(report.blocks);
            training.downloads.set(report.downloads);
            if training.seen.with_untracked(Option::is_none) || standing.pending.is_empty() {
                training.show_seen(report.seen);
            }
        }
        self.standing.replace(Some(*standing));
        Ok(())
    }

    /// All the work, and what is left of it.
    pub fn work(&self) -> [f64; 2] {
        let standing = self.standing.borrow();
        let Some(Standing { work, work_left, pending, .. }) = &*standing else { return [0.0; 2] };
        let shares = self.shares.borrow();
        let begun: f64 = pending.iter().filter_map(|job| Some(job.work * shares.get(&job.key)?)).sum();
        [*work, work_left - begun]
    }

    /// Prepares one more batch of pictures, and returns the share that is ready. Once that is 1, [`Self::pictures`] has all.
    pub async fn prepare(&self, training: Training) -> Result<f64, String> {
        let Opened { frames, side, .. } = &self.opened;
        let first = self.prepared.get();
        let shots = &frames[first..frames.len().min(first + PIXELS_A_BATCH.div_ceil((side * side) as usize))];
        if !shots.is_empty() {
            let mut inputs = vec![Bytes::from(&[][..]); shots.len()];
            if let Some(frames) = shots.iter().copied().collect::<Option<Vec<u32>>>() {
                let read = training.sky.inputs(self.question.frames.id, frames, *side).await?;
                if let Some(Err(cause)) = read.first().filter(|_| read.len() > 1 && read.iter().all(Result::is_err)) {
                    return Err(folsom_nowcast::Stop::Unreadable(cause.clone()).for_page());
                }
                inputs = read.iter().map(|input| input.as_ref().map_or(&[][..], |input| input.rgb()).into()).collect();
            }
            let answer = self.director.lock().await.train(Request::Prepare { first, inputs }).await?;
            let Answer::Prepared(pictures) = answer else { return Err(UNEXPECTED.into()) };
            self.pictures.borrow_mut().push(pictures);
            self.prepared.set(first + shots.len());
        }
        Ok(self.prepared.get() as f64 / frames.len() as f64)
    }

    pub fn pictures(&self) -> Vec<Stored> {
        self.pictures.borrow().clone()
    }
}

/// By content, so that it holds from one visit to the next.
async fn identity(Question { frames, weights, .. }: &Question) -> Result<Bytes, String> {
    let mut digest = Md5::new();
    // Two cameras can have the same times. The sample's frames have no redness until it is asked for.
    if !frames.rig.is_simulated() {
        frames.redness.iter().for_each(|ratio| digest.update(ratio.to_le_bytes()));
    }
    if let Some(ModelFile { name, blob }) = weights {
        for [start, end] in [[0.0, TELLING_BYTES], [-TELLING_BYTES, blob.size()]] {
            let part = blob.slice_with_f64_and_f64(start, end).map_err(|error| folsom_browser::describe(&error))?;
            digest.update(bytes_of(&part).await.map_err(|_| format!("{name} could not be read. Choose it again."))?);
        }
    }
    Ok(digest.finalize()[..].into())
}
