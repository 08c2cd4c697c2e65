//! What goes with the browser's storage: asking that it last, and telling other tabs that it was emptied.

use gloo::events::EventListener;
use js_sys::Promise;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::EventTarget;

// Browsers withhold these from some frames and from pages without HTTPS, so each call may throw.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = ["navigator", "storage"])]
    fn persist() -> Result<Promise, JsValue>;

    #[wasm_bindgen(catch, js_namespace = ["navigator", "storage"])]
    fn persisted() -> Result<Promise, JsValue>;

    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = getItem)]
    fn get_item(key: &str) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = setItem)]
    fn set_item(key: &str, text: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = removeItem)]
    fn remove_item(key: &str) -> Result<(), JsValue>;

    #[wasm_bindgen(extends = EventTarget)]
    type BroadcastChannel;

    #[wasm_bindgen(catch, constructor)]
    fn new(name: &str) -> Result<BroadcastChannel, JsValue>;

    #[wasm_bindgen(catch, method, js_name = postMessage)]
    fn post_message(this: &BroadcastChannel, message: &str) -> Result<(), JsValue>;
}

/// A short text that the browser keeps for this site.
pub fn local_text(key: &str) -> Option<String> {
    get_item(key).ok().flatten()
}

/// Keeps such a text, or removes it. A browser that refuses only forgets it at the end of the visit.
pub fn set_local_text(key: &str, text: Option<&str>) {
    drop(text.map_or_else(|| remove_item(key), |text| set_item(key, text)));
}

/// Asks the browser not to clear this site's storage by itself, and says whether it agreed. It may ask the user.
pub async fn ask_to_persist() -> bool {
    is_yes(persist()).await
}

/// Whether it has agreed before.
pub async fn is_persistent() -> bool {
    is_yes(persisted()).await
}

async fn is_yes(answer: Result<Promise, JsValue>) -> bool {
    let Ok(answer) = answer else { return false };
    JsFuture::from(answer).await.is_ok_and(|answer| answer.is_truthy())
}

/// Carries one piece of news to this site's other tabs.
pub struct OtherTabs(Option<BroadcastChannel>);

impl OtherTabs {
    pub fn listen(news: &str, hear: impl Fn() + 'static) -> Self {
        let channel = BroadcastChannel::new(news).ok();
        if let Some(channel) = &channel {
            EventListener::new(channel, "message", move |_| hear()).forget();
        }
        Self(channel)
    }

    pub fn tell(&self) {
        drop(self.0.as_ref().map(|channel| channel.post_message("")));
    }
}
