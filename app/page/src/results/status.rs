//! What the engine is doing, and the messages that wait to be read.

use leptos::prelude::*;

use crate::controls::ProgressBar;
use crate::state::{App, Notice, Status};

#[component]
pub fn EngineStatus() -> impl IntoView {
    let engine = App::get().engine;
    let progress =
        Signal::derive(move || if let Status::Working(progress) = engine.status.get() { Some(progress) } else { None });
    let stopped = Memo::new(move |_| match engine.status.get() {
        Status::Cancelled if engine.sheet.with(Vec::is_empty) => Some("Cancelled. Your files are still loaded.".into()),
        Status::Cancelled => Some("Cancelled, so some models are missing. Those that had finished are kept.".into()),
        Status::Failed(cause) => Some(format!(
            "The worker stopped: {cause}. Your files are still loaded. Remove the largest, choose fewer models, or reload the page."
        )),
        _ => None,
    });
    let notice = move |text: String| {
        view! {
            <div class="notice warning row spread" role="alert"><p>{text}</p><button on:click=move |_| engine.resume()>"Run again"</button></div>
        }
    };
    view! {
        <div class="floating"><ProgressBar progress cancel=move || engine.cancel()/></div>
        {move || stopped.get().map(notice)}
    }
}

#[component]
pub fn NoticeList() -> impl IntoView {
    let list = App::get().notices.list;
    let draw = move |notice: Notice| {
        let Notice { text, is_warning } = notice.clone();
        let dismiss = move |_| list.update(|list| list.retain(|other| *other != notice));
        view! {
            <div class="notice" class:warning=is_warning>
                <p>{text}</p>
                <button class="close" aria-label="Dismiss" on:click=dismiss>"×"</button>
            </div>
        }
    };
    view! { <div class="notices" aria-live="polite"><For each=move || list.get() key=Clone::clone children=draw/></div> }
}
