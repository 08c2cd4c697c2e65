//! What has been read, in the browser's storage. Each record is postcard bytes under a hash of what it depends on.

use std::cell::RefCell;
use std::rc::Rc;

use folsom_browser::store;
use folsom_browser::worker::Bytes;
use folsom_sky::{Batch, Position, Sightings, Survey};
use folsom_sky_messages::{pack, unpack};
use md5::{Digest, Md5};
use serde::{Deserialize, Serialize};

const RECORDS: &str = "sky-reading/1/";
const RECENT: &str = "sky-recent/1/";
/// How many readings and surveys are kept beside those in use.
const MOST_KEPT: usize = 12;

/// Stands for `source` in the keys of records.
pub fn hash(source: &impl Serialize) -> String {
    format!("{:x}", Md5::digest(postcard::to_stdvec(source).unwrap_or_default()))
}

/// A stretch of a reading: where it begins, and all up to its end.
#[derive(Serialize, Deserialize)]
pub struct Stretch {
    pub start: Position,
    pub batch: Batch,
}

#[derive(Clone, Default)]
pub struct Saved {
    /// Why a record could not be written.
    failure: Rc<RefCell<Option<String>>>,
}

impl Saved {
    pub fn warning(&self) -> Option<String> {
        let failure = self.failure.borrow();
        failure.as_ref().map(|cause| format!("What is read will not outlast this tab: {cause}."))
    }

    pub async fn survey(&self, hash: &str) -> Option<Survey> {
        unpack(&store::get(&format!("{RECORDS}{hash}/survey")).await.ok()??).ok()
    }

    pub async fn put_survey(&self, hash: &str, survey: &Survey) {
        self.put(format!("{RECORDS}{hash}/survey"), pack(survey)).await;
    }

    pub async fn sightings(&self, hash: &str) -> Option<Sightings> {
        unpack(&store::get(&format!("{RECORDS}{hash}/sightings-1")).await.ok()??).ok()
    }

    pub async fn put_sightings(&self, hash: &str, sightings: &Sightings) {
        self.put(format!("{RECORDS}{hash}/sightings-1"), pack(sightings)).await;
    }

    /// The stretches of a reading that follow each other from its beginning.
    pub async fn stretches(&self, hash: &str) -> impl Iterator<Item = Batch> + use<> {
        let records: Vec<Bytes> = store::get_all(&format!("{RECORDS}{hash}/")).await.unwrap_or_default();
        let mut reached = Position::default();
        // Two tabs may have stored stretches that overlap.
        records.into_iter().filter_map(move |record| {
            let Stretch { batch, .. } = unpack(&record).ok().filter(|next: &Stretch| next.start == reached)?;
            reached = batch.position;
            Some(batch)
        })
    }

    /// The key sorts by where the stretch begins.
    pub fn put_stretch(&self, hash: &str, stretch: &Stretch) -> impl Future<Output = ()> + use<> {
        let (file, address) = (stretch.start.file, stretch.start.address.unwrap_or_default());
        let key = format!("{RECORDS}{hash}/{file:08x}{:016x}{:016x}", address.block, address.offset);
        self.put(key, pack(stretch))
    }

    /// Notes the hashes in use, and removes the records that have gone unused the longest.
    pub async fn keep(&self, in_use: &[String]) {
        let mut others: Vec<String> = store::get(RECENT).await.ok().flatten().unwrap_or_default();
        others.retain(|hash| !in_use.contains(hash));
        for hash in others.split_off(others.len().min(MOST_KEPT)) {
            drop(store::remove_all(&format!("{RECORDS}{hash}/")).await);
        }
        drop(store::put(RECENT, &[in_use, &others].concat()).await);
    }

    fn put(&self, key: String, record: Bytes) -> impl Future<Output = ()> + use<> {
        let failure = self.failure.clone();
        async move {
            if let Err(cause) = store::put(&key, &record).await {
                failure.replace(Some(cause));
            }
        }
    }
}
