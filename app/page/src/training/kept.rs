//! The outcomes and checkpoints of one set of data, in the browser's storage.

use folsom_browser::store;
use folsom_browser::worker::Bytes;
use folsom_cnn_messages::training::Seen;
use serde::{Deserialize, Serialize};

/// How far a job is at its checkpoint.
#[derive(Serialize, Deserialize)]
pub struct Reached {
    pub share: f64,
    pub seen: Option<Seen>,
}

/// What cannot be read counts as not kept.
pub struct Kept {
    /// Of the data.
    pub fingerprint: String,
}

impl Kept {
    fn key(&self, kind: &str, job: &str) -> String {
        format!("training/1/{}/{kind}/{job}", self.fingerprint)
    }

    /// The keys of the jobs that have a record of this kind.
    async fn jobs_with(&self, kind: &str) -> Vec<String> {
        let prefix = self.key(kind, "");
        store::keys(&prefix).await.unwrap_or_default().into_iter().map(|key| key[prefix.len()..].into()).collect()
    }

    /// The keys of the jobs that have an outcome.
    pub async fn finished(&self) -> Vec<String> {
        self.jobs_with("outcome").await
    }

    /// The keys of the jobs that have a checkpoint.
    pub async fn begun(&self) -> Vec<String> {
        self.jobs_with("checkpoint").await
    }

    pub async fn outcome(&self, job: &str) -> Option<Bytes> {
        store::get(&self.key("outcome", job)).await.ok()?
    }

    pub async fn checkpoint(&self, job: &str) -> Option<Bytes> {
        store::get(&self.key("checkpoint", job)).await.ok()?
    }

    pub async fn reached(&self, job: &str) -> Option<Reached> {
        store::get(&self.key("reached", job)).await.ok()?
    }

    pub async fn keep_outcome(&self, job: &str, outcome: &Bytes) -> Result<(), String> {
        let ended = [self.key("checkpoint", job), self.key("reached", job)];
        store::change(&ended, &[(self.key("outcome", job), outcome)]).await
    }

    pub async fn keep_checkpoint(&self, job: &str, checkpoint: &Bytes, reached: &Reached) -> Result<(), String> {
        store::put(&self.key("checkpoint", job), checkpoint).await?;
        store::put(&self.key("reached", job), reached).await
    }
}
