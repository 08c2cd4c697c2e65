//! Trained models in the browser's storage. Where that is full or forbidden, they are simply trained again.

use folsom_browser::worker::Bytes;
use folsom_browser::{build_id, store};
use folsom_learn::ModelStore;
use js_sys::Date;
use serde::{Deserialize, Serialize};

const MODELS: &str = "trained/1/model/";
const USES: &str = "trained/1/use/";
/// Beyond this, the models that have gone unused for longest are removed.
const MOST_BYTES: f64 = 600e6;

pub struct BrowserStore;

/// Kept apart from its model, so that all can be listed without reading any.
#[derive(Serialize, Deserialize)]
struct Use {
    bytes: f64,
    /// Milliseconds since 1970.
    time: f64,
}

impl ModelStore for BrowserStore {
    async fn get(&self, name: &str) -> Option<Vec<u8>> {
        let Bytes(record) = store::get(&key(MODELS, name)).await.ok()??;
        drop(note_use(name, record.length().into()).await);
        Some(record.to_vec())
    }

    async fn put(&self, name: &str, record: Vec<u8>) {
        // The use comes first, so that no model is ever stored without one.
        if note_use(name, record.len() as f64).await.is_ok() && make_room().await.is_ok() {
            drop(store::put(&key(MODELS, name), &Bytes::from(record.as_slice())).await);
        }
    }
}

/// Another build may train differently, so it has its own.
fn key(kind: &str, name: &str) -> String {
    format!("{kind}{}/{name}", build_id())
}

async fn note_use(name: &str, bytes: f64) -> Result<(), String> {
    store::put(&key(USES, name), &Use { bytes, time: Date::now() }).await
}

async fn make_room() -> Result<(), String> {
    let mut uses = store::entries::<Use>(USES).await?;
    uses.sort_by(|(_, a), (_, b)| b.time.total_cmp(&a.time));
    let own_build = key(USES, "");
    let mut bytes = 0.0;
    let mut removed = Vec::new();
    for (key, used) in uses {
        bytes += used.bytes;
        if bytes > MOST_BYTES || !key.starts_with(&own_build) {
            removed.extend([key.replacen(USES, MODELS, 1), key]);
        }
    }
    store::change::<Use>(&removed, &[]).await
}
