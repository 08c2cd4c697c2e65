//! Passing the experiment on: the link, a teacher's additions to it, and the code that embeds it.

use folsom_charts::escape;
use folsom_core::settings::SETTINGS;
use folsom_core::settings::{Link, MAX_LINK_LENGTH};
use folsom_outline::hiding::PARTS;
use gloo::utils::window;
use leptos::prelude::*;

use crate::controls::{CopyButton, Ticks, owned};
use crate::state::App;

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
    view! { <CopyButton label="Copy link" text/> }
}

#[component]
pub fn TeachButton(is_teaching: RwSignal<bool>) -> impl IntoView {
    let app = App::get();
    let open = move |_| {
        is_teaching.set(true);
        window().scroll_to_with_x_and_y(0.0, 0.0);
    };
    view! { <button class="quiet" hidden=move || app.hides("teach") || is_teaching.get() on:click=open>"Teach with this link"</button> }
}

/// It stands above the page, which is then the student's. No link holds it, so nothing that is hidden takes it away.
#[component]
pub fn TeachPanel(is_teaching: RwSignal<bool>) -> impl IntoView {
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
        <section class="teach" aria-label="Teach with this link">
            <div class="row spread"><h2>"Teach with this link"</h2><button on:click=move |_| is_teaching.set(false)>"Close"</button></div>
            <div class="parts">
                <div>
                    <label class="field">
                        <span>"Title"</span>
                        <input type="text" maxlength="200" {..words("title", |link| link.view.title.clone())}/>
                    </label>
                    <label class="field">
                        <span>"Note"</span>
                        <textarea rows="2" maxlength="4000" {..words("note", |link| link.view.note.clone())}></textarea>
                    </label>
                </div>
                <div>
                    <Ticks label="Hide these parts" choices=owned(&PARTS) value=hidden choose=hide/>
                    <details>
                        <summary>"Hide single settings"</summary>
                        <Ticks label="Hide these settings" choices=owned(&settings) value=hidden choose=hide/>
                    </details>
                </div>
                <div>
                    <label class="field"><span>"The student's link"</span><input type="text" readonly prop:value=move || address.url()/></label>
                    <label class="field"><span>"Code for embedding"</span><input type="text" readonly prop:value=frame/></label>
                    <div class="row"><CopyLink/><CopyButton label="Copy code for embedding" text=frame/></div>
                </div>
            </div>
            <p class="eyebrow">"Below is the page as your students will see it"</p>
        </section>
    }
}
