//! Records whose blobs are stored as plain bytes, since WebKit's private tabs refuse to store a blob.
//!
//! An inlined blob is an object with the one field `inlinedBlob`.

use js_sys::{Array, Object, Reflect};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::Blob;

const FIELD: &str = "inlinedBlob";
/// A private tab keeps its storage in memory, which a phone must not run out of.
const MOST_BYTES: f64 = 128e6;

/// Copies of the records with each blob's bytes in its place. `None` without blobs, or if they cannot be held.
pub async fn without_blobs(records: &[JsValue]) -> Option<Vec<JsValue>> {
    let mut blobs: Vec<Blob> = Vec::new();
    for record in records {
        replaced(record, &mut |value| {
            blobs.extend(value.dyn_ref().cloned());
            None
        });
    }
    if blobs.is_empty() || blobs.iter().map(Blob::size).sum::<f64>() > MOST_BYTES {
        return None;
    }
    let mut contents = Vec::new();
    for blob in blobs {
        let inlined = Object::new();
        Reflect::set(&inlined, &FIELD.into(), &JsFuture::from(blob.array_buffer()).await.ok()?).ok()?;
        contents.push(JsValue::from(inlined));
    }
    let mut contents = contents.into_iter();
    let mut inline = |value: &JsValue| value.dyn_ref::<Blob>().and_then(|_| contents.next());
    Some(records.iter().map(|record| replaced(record, &mut inline).unwrap_or_else(|| record.clone())).collect())
}

/// A stored record as it was given.
pub fn with_blobs(record: JsValue) -> JsValue {
    let mut restore = |value: &JsValue| {
        let bytes = Reflect::get(value, &FIELD.into()).ok().filter(|bytes| !bytes.is_undefined())?;
        Blob::new_with_buffer_source_sequence(&Array::of1(&bytes)).ok().map(JsValue::from)
    };
    replaced(&record, &mut restore).unwrap_or(record)
}

/// A copy of `value` in which `replace` has had its say on each object; `None` if it replaced nothing. The original
/// stays as it is, since its arrays may be the caller's own.
fn replaced(value: &JsValue, replace: &mut dyn FnMut(&JsValue) -> Option<JsValue>) -> Option<JsValue> {
    // A list of numbers may have millions.
    let is_of_numbers = || Reflect::get_u32(value, 0).is_ok_and(|first| first.as_f64().is_some());
    if !value.is_object() || is_of_numbers() {
        return None;
    } else if let Some(new) = replace(value) {
        return Some(new);
    }
    let shallow_copy = || match value.dyn_ref::<Array>() {
        Some(array) => JsValue::from(Array::from(array)),
        None => Object::assign(&Object::new(), value.unchecked_ref::<Object>()).into(),
    };
    let mut copy = None;
    for key in Object::keys(value.unchecked_ref::<Object>()).iter() {
        if let Some(new) = replaced(&Reflect::get(value, &key).ok()?, replace) {
            Reflect::set(copy.get_or_insert_with(shallow_copy), &key, &new).ok()?;
        }
    }
    copy
}
