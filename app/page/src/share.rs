//! Passing the experiment on: the link, a teacher's additions to it, and the code that embeds it.

use folsom_charts::escape;
use folsom_core::settings::SETTINGS;
use folsom_core::settings::{Link, MAX_LINK_LENGTH};
use leptos::prelude::*;

use crate::controls::{CopyButton, Ticks, owned};
use crate::state::App;

const PARTS: [(&str, &str); 7] = [
    ("data", "Data"),
    ("settings", "Settings"),
    ("tabs", "Tabs"),
    ("downloads", "Downloads"),
    ("lessons", "Lessons"),
    ("header", "Header"),
    ("teach", "This panel"),
];

#[component]
pub fn CopyLink() -> impl IntoView {
    let App { address, notices, .. } = App::get();
    let text = move || {
        let url = address.url();
        if url.len() > MAX_LINK_LENGTH {
            notices.warn("This link is too long to be opened. Shorten the note, or load fewer files by address.");
        }
        url
    };
    view! { <CopyButton label="Copy link" class="primary" text/> }
}

#[component]
pub fn Teach() -> impl IntoView {
    let address = App::get().address;
    let hidden = Signal::derive(move || address.link.with(|link| link.view.hide.join(",")));
    let hide = move |text: String| address.choose(&[("hide", &text)]);
    let settings: Vec<_> = SETTINGS.iter().map(|setting| (setting.key, setting.label)).collect();
    // Words show as they are typed, and become one step of the history when they are done.
    let words = move |key: &'static str, text: fn(&Link) -> String| {
        view! {
            <{..}
                prop:value=move || address.link.with(text)
                on:input=move |event| address.preview(|link| drop(link.set(key, &event_target_value(&event))))
                on:change=move |_| address.change(|_| ())
            />
        }
    };
    let frame = move || {
        format!(
            r#"<iframe src="{}" title="Folsom Lab" width="100%" height="800" allow="clipboard-write"></iframe>"#,
            escape(&address.url())
        )
    };
    view! {
        <details class="group">
            <summary>"Teach with this link"</summary>
            <label class="field">
                <span>"Title"</span>
                <input type="text" maxlength="200" {..words("title", |link| link.view.title.clone())}/>
            </label>
            <label class="field">
                <span>"Note"</span>
                <textarea rows="4" maxlength="4000" {..words("note", |link| link.view.note.clone())}></textarea>
            </label>
            <Ticks label="Hide these parts" choices=owned(&PARTS) value=hidden choose=hide/>
            <details>
                <summary>"Hide single settings"</summary>
                <Ticks label="Hide these settings" choices=owned(&settings) value=hidden choose=hide/>
            </details>
            <p class="help">"Back brings back what you hid. Copy the link before you hide the header."</p>
            <CopyButton label="Copy code for embedding" text=frame/>
        </details>
    }
}
