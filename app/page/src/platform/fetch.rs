//! Downloads a file, with progress and its checksum.

use std::io::Write;

use folsom_browser::BlobWriter;
use folsom_outline::published::{Failure, LARGEST_DOWNLOAD};
use gloo::utils::window;
use js_sys::{Reflect, Uint8Array};
use md5::{Digest, Md5};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortSignal, Blob, ReadableStreamDefaultReader, ReferrerPolicy, RequestInit, Response};

pub enum Unfetched {
    Failed(Failure),
    /// Over [`LARGEST_DOWNLOAD`], by its stated size or by what has arrived.
    TooLarge,
}

impl From<Failure> for Unfetched {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

/// The content and its MD5 in hex. `progress` gets the bytes so far and, where the size is known, their share.
pub async fn fetch(
    address: &str,
    signal: &AbortSignal,
    progress: impl Fn(u64, Option<f64>),
) -> Result<(Blob, String), Unfetched> {
    progress(0, None);
    let options = RequestInit::new();
    options.set_signal(Some(signal));
    options.set_referrer_policy(ReferrerPolicy::NoReferrer);
    let response = JsFuture::from(window().fetch_with_str_and_init(address, &options)).await;
    let response: Response = response.map_err(|_| Failure::Unreachable)?.unchecked_into();
    if !response.ok() {
        return Err(Failure::Status(response.status()).into());
    }
    let size = response.headers().get("content-length").ok().flatten().and_then(|text| text.parse::<f64>().ok());
    let reader: ReadableStreamDefaultReader = response.body().ok_or(Failure::Cut)?.get_reader().unchecked_into();
    let (mut content, mut md5, mut bytes) = (BlobWriter::default(), Md5::new(), 0);
    loop {
        if size.unwrap_or(0.0).max(bytes as f64) > LARGEST_DOWNLOAD as f64 {
            drop(reader.cancel());
            return Err(Unfetched::TooLarge);
        }
        let step = JsFuture::from(reader.read()).await.map_err(|_| Failure::Cut)?;
        let Ok(chunk) = Reflect::get(&step, &"value".into()).and_then(JsCast::dyn_into::<Uint8Array>) else { break };
        let chunk = chunk.to_vec();
        md5.update(&chunk);
        content.write_all(&chunk).map_err(|_| Failure::Cut)?;
        bytes += chunk.len() as u64;
        // A compressed answer states a size smaller than its content.
        progress(bytes, size.map(|size| bytes as f64 / size).filter(|share| *share <= 1.0));
    }
    Ok((content.finish("").map_err(|_| Failure::Cut)?, format!("{:x}", md5.finalize())))
}
