//! Downloads a file, with progress and its checksum. Dropping a future of this module ends its request.

use std::io::Write;
use std::pin::pin;

use folsom_browser::BlobWriter;
use folsom_outline::download::{Cause, RETRIES, Retries, TIMEOUT_SECONDS, Transfer};
use folsom_outline::words::size;
use futures::future::{Either, select};
use gloo::timers::future::TimeoutFuture;
use gloo::utils::window;
use js_sys::{Promise, Reflect, Uint8Array};
use md5::{Digest, Md5};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortController, Blob, Headers, ReadableStreamDefaultReader, ReferrerPolicy, RequestInit, Response};

/// What has arrived from one address, over any number of attempts.
#[derive(Default)]
pub struct Download {
    transfer: Transfer,
    content: BlobWriter,
    md5: Md5,
    /// A request for a range has gone unanswered. Some browsers may not send one to another site.
    avoids_ranges: bool,
}

impl Download {
    /// Gets what is still lacking, in several attempts if need be, and gives the content and its MD5 in hex. `show`
    /// gets words on the progress, which call the file `name`, and the share that has arrived where that is known.
    pub async fn finish(
        &mut self,
        address: &str,
        name: &str,
        show: impl Fn(String, Option<f64>),
    ) -> Result<(Blob, String), Cause> {
        // A compressed answer states a size smaller than its content.
        let share = |transfer: &Transfer| {
            transfer.length.map(|all| transfer.bytes as f64 / all as f64).filter(|share| *share <= 1.0)
        };
        let progress =
            |transfer: &Transfer| show(format!("Downloading {name}: {}", size(transfer.bytes)), share(transfer));
        let mut retries = Retries::new(RETRIES);
        loop {
            progress(&self.transfer);
            let cause = match self.attempt(address, progress).await {
                Ok(arrived) => return Ok(arrived),
                Err(cause) => cause,
            };
            if matches!(cause, Cause::TooLarge | Cause::NoRoom(_)) {
                *self = Self::default();
            }
            let Some(seconds) = retries.wait_after(&cause, self.transfer.bytes) else { return Err(cause) };
            show(format!("{} Trying again in {seconds} s", cause.describe(name)), share(&self.transfer));
            TimeoutFuture::new(seconds * 1000).await;
        }
    }

    async fn attempt(&mut self, address: &str, progress: impl Fn(&Transfer)) -> Result<(Blob, String), Cause> {
        let request = Request::new()?;
        let range = self.transfer.range().filter(|_| !self.avoids_ranges);
        let Some(response) = request.send(address, range.as_deref()).await? else {
            let cause = why_unanswered(address).await;
            self.avoids_ranges |= range.is_some() && cause == Cause::Withheld;
            return Err(cause);
        };
        self.transfer.accept(response.status(), |name| response.headers().get(name).ok().flatten())?;
        if self.transfer.bytes == 0 {
            self.content = BlobWriter::default();
            self.md5 = Md5::new();
        }
        let reader: ReadableStreamDefaultReader = response.body().ok_or(Cause::Cut)?.get_reader().unchecked_into();
        let no_room = |error: std::io::Error| Cause::NoRoom(error.to_string());
        loop {
            let step = in_time(reader.read()).await?.ok_or(Cause::Cut)?;
            let Ok(piece) = Reflect::get(&step, &"value".into()).and_then(JsCast::dyn_into::<Uint8Array>) else {
                break;
            };
            let piece = piece.to_vec();
            self.md5.update(&piece);
            self.transfer.advance(piece.len())?;
            self.content.write_all(&piece).map_err(no_room)?;
            progress(&self.transfer);
        }
        // The browser itself reports a body that is cut, and unpacks one whose stated length is that of its gzip.
        let Self { content, md5, .. } = std::mem::take(self);
        Ok((content.finish("").map_err(no_room)?, format!("{:x}", md5.finalize())))
    }
}

/// The status and the text of a small answer, from one attempt; `None` if there was no whole answer in time.
pub async fn fetch_text(address: &str) -> Option<(u16, String)> {
    let request = Request::new().ok()?;
    let response = request.send(address, None).await.ok()??;
    Some((response.status(), in_time(response.text().ok()?).await.ok()??.as_string()?))
}

/// A request that ends when it is dropped.
struct Request {
    options: RequestInit,
    controller: AbortController,
}

impl Request {
    fn new() -> Result<Self, Cause> {
        let controller = AbortController::new().map_err(invalid)?;
        let options = RequestInit::new();
        options.set_signal(Some(&controller.signal()));
        options.set_referrer_policy(ReferrerPolicy::NoReferrer);
        Ok(Self { options, controller })
    }

    /// `None` where the browser gives no answer, for which it never says why.
    async fn send(&self, address: &str, range: Option<&str>) -> Result<Option<Response>, Cause> {
        if let Some(range) = range {
            let headers = Headers::new().map_err(invalid)?;
            headers.set("range", range).map_err(invalid)?;
            self.options.set_headers(&headers);
        }
        Ok(in_time(window().fetch_with_str_and_init(address, &self.options)).await?.map(JsCast::unchecked_into))
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        self.controller.abort();
    }
}

/// A request whose answer the page does not ask to read succeeds wherever the server is there.
async fn why_unanswered(address: &str) -> Cause {
    let is_there = async {
        let probe = Request::new().ok()?;
        probe.options.set_method("HEAD");
        Reflect::set(&probe.options, &"mode".into(), &"no-cors".into()).ok()?;
        probe.send(address, None).await.ok()?
    };
    if is_there.await.is_some() {
        return Cause::Withheld;
    }
    let is_mixed = address.starts_with("http:") && window().location().protocol().is_ok_and(|own| own == "https:");
    let detail = if is_mixed {
        "browsers keep a secure page from reading an http:// address"
    } else if window().navigator().on_line() {
        "it may be down, or its address mistyped or blocked"
    } else {
        "the browser is offline"
    };
    Cause::Unreachable(detail.into())
}

/// What a promise gives, or `None` if it fails.
async fn in_time(promise: Promise) -> Result<Option<JsValue>, Cause> {
    match select(pin!(JsFuture::from(promise)), TimeoutFuture::new(TIMEOUT_SECONDS * 1000)).await {
        Either::Left((outcome, _)) => Ok(outcome.ok()),
        Either::Right(_) => Err(Cause::TimedOut(TIMEOUT_SECONDS)),
    }
}

fn invalid(error: JsValue) -> Cause {
    Cause::Invalid(folsom_browser::describe(&error))
}
