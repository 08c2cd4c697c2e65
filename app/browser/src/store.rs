//! Values kept in the browser's IndexedDB, by key, from the page or a worker.
//!
//! A key starts with its record's kind and format version, such as `file/1/`, so that a later format can find and
//! migrate the earlier ones. Every call fails with a cause where storage is full or forbidden.

use js_sys::{Array, Promise};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use wasm_bindgen_futures::JsFuture;
use web_sys::{IdbDatabase, IdbFactory, IdbKeyRange, IdbObjectStore, IdbRequest, IdbTransactionMode};

use crate::inlined::{with_blobs, without_blobs};
use crate::{describe, global};

const DATABASE: &str = "folsom-lab";
const RECORDS: &str = "records";
const FULL: &str = "the browser's storage is full";

pub async fn put(key: &str, record: &impl Serialize) -> Result<(), String> {
    change(&[], &[(key.into(), record)]).await
}

/// `None` where there is no such record, or it is not a `T`.
pub async fn get<T: DeserializeOwned>(key: &str) -> Result<Option<T>, String> {
    let value = transact(IdbTransactionMode::Readonly, |store| store.get(&key.into())).await?;
    Ok((!value.is_undefined()).then(|| decoded(value)).flatten())
}

/// The records whose keys start with `prefix`, in the order of their keys.
pub async fn get_all<T: DeserializeOwned>(prefix: &str) -> Result<Vec<T>, String> {
    let values = transact(IdbTransactionMode::Readonly, |store| store.get_all_with_key(&starting(prefix)?)).await?;
    Ok(Array::from(&values).iter().filter_map(|value| decoded(value)).collect())
}

/// The keys that start with `prefix`, in order.
pub async fn keys(prefix: &str) -> Result<Vec<String>, String> {
    let keys = transact(IdbTransactionMode::Readonly, |store| store.get_all_keys_with_key(&starting(prefix)?)).await?;
    Ok(Array::from(&keys).iter().filter_map(|key| key.as_string()).collect())
}

/// The records whose keys start with `prefix`, each with its key.
pub async fn entries<T: DeserializeOwned>(prefix: &str) -> Result<Vec<(String, T)>, String> {
    let mut keys = None;
    let ask = |store: &IdbObjectStore| {
        keys = Some(store.get_all_keys_with_key(&starting(prefix)?)?);
        store.get_all_with_key(&starting(prefix)?)
    };
    let values = Array::from(&transact(IdbTransactionMode::Readonly, ask).await?);
    let keys = keys.and_then(|request| request.result().ok()).map(|keys| Array::from(&keys)).unwrap_or_default();
    let entry = |(key, value): (JsValue, _)| Some((key.as_string()?, decoded(value)?));
    Ok(keys.iter().zip(values.iter()).filter_map(entry).collect())
}

/// Removes some records and then puts others. Either all of it happens or none, even if the page is closed meanwhile.
pub async fn change<T: Serialize>(removed: &[String], put: &[(String, T)]) -> Result<(), String> {
    let encoded = |(_, record): &(String, T)| serde_wasm_bindgen::to_value(record).map_err(|error| error.to_string());
    let values = put.iter().map(encoded).collect::<Result<Vec<_>, _>>()?;
    let ask = |store: &IdbObjectStore, values: &[JsValue]| {
        for key in removed {
            store.delete(&key.into())?;
        }
        for ((key, _), value) in put.iter().zip(values) {
            store.put_with_key(value, &key.into())?;
        }
        store.count()
    };
    let Err(cause) = transact(IdbTransactionMode::Readwrite, |store| ask(store, &values)).await else { return Ok(()) };
    let inlined = if cause == FULL { None } else { without_blobs(&values).await }.ok_or(cause)?;
    transact(IdbTransactionMode::Readwrite, |store| ask(store, &inlined)).await.map(drop)
}

pub async fn remove(key: &str) -> Result<(), String> {
    transact(IdbTransactionMode::Readwrite, |store| store.delete(&key.into())).await.map(drop)
}

/// Removes the records whose keys start with `prefix`; with an empty one, everything.
pub async fn remove_all(prefix: &str) -> Result<(), String> {
    transact(IdbTransactionMode::Readwrite, |store| store.delete(&starting(prefix)?)).await.map(drop)
}

fn decoded<T: DeserializeOwned>(value: JsValue) -> Option<T> {
    serde_wasm_bindgen::from_value(with_blobs(value)).ok()
}

fn starting(prefix: &str) -> Result<JsValue, JsValue> {
    Ok(IdbKeyRange::bound(&prefix.into(), &format!("{prefix}\u{ffff}").into())?.into())
}

/// Waits for the whole transaction, since a full disk shows only when it commits.
async fn transact(
    mode: IdbTransactionMode,
    ask: impl FnOnce(&IdbObjectStore) -> Result<IdbRequest, JsValue>,
) -> Result<JsValue, String> {
    let attempt = async {
        let database = open().await?;
        let transaction = database.transaction_with_str_and_mode(RECORDS, mode)?;
        // It closes when the transaction ends.
        database.close();
        let request = ask(&transaction.object_store(RECORDS)?).inspect_err(|_| drop(transaction.abort()))?;
        let ended = Promise::new(&mut |completed, aborted| {
            transaction.set_oncomplete(Some(&completed));
            transaction.set_onabort(Some(&aborted));
        });
        JsFuture::from(ended).await.map_err(|_| JsValue::from(transaction.error()))?;
        request.result()
    };
    attempt.await.map_err(|error| match error.dyn_ref::<web_sys::DomException>().map(|error| error.name()).as_deref() {
        Some("QuotaExceededError") => FULL.into(),
        Some("SecurityError") => "the browser forbids storage here".into(),
        _ => describe(&error),
    })
}

async fn open() -> Result<IdbDatabase, JsValue> {
    let factory: IdbFactory = global("indexedDB")?.dyn_into().map_err(|_| "the browser offers no storage here")?;
    let request = factory.open_with_u32(DATABASE, 1)?;
    let upgrading = request.clone();
    let create = Closure::<dyn Fn() -> Result<(), JsValue>>::new(move || {
        upgrading.result()?.unchecked_into::<IdbDatabase>().create_object_store(RECORDS).map(drop)
    });
    request.set_onupgradeneeded(Some(create.as_ref().unchecked_ref()));
    let opened = Promise::new(&mut |succeeded, failed| {
        request.set_onsuccess(Some(&succeeded));
        request.set_onerror(Some(&failed));
    });
    JsFuture::from(opened).await.map_err(|_| JsValue::from(request.error().ok().flatten()))?;
    Ok(request.result()?.unchecked_into())
}
