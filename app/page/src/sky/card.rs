//! The images' card among those of the other files.

use folsom_core::time::format_date;
use folsom_outline::words::{counted, size};
use leptos::prelude::*;

use super::reading::describe;
use super::state::use_sky;

#[component]
pub fn ImagesCard() -> impl IntoView {
    let sky = use_sky();
    let given = sky.given;
    let title = move || {
        given.images.with(|images| match &images.list[..] {
            [only] => only.name.clone(),
            all => counted(all.len(), "image file"),
        })
    };
    let facts = move || {
        let span = sky.frames.with(|list| {
            let times = &list.as_ref()?.times;
            Some(format!("{} to {} · ", format_date(*times.first()?), format_date(*times.last()?)))
        });
        span.unwrap_or_default() + &size(given.images.with(|images| images.size()))
    };
    let progress = move || sky.is_current.get().then(|| sky.status.with(|status| describe(status, sky.intent.get())));
    let remove = move |_| {
        sky.wake();
        given.remove();
    };
    let bring_back = move |_| {
        given.is_set_aside.set(false);
        sky.wake();
    };
    view! {
        <Show when=move || given.is_in_use()>
            <div class="card images">
                <h3>{title}</h3>
                <button class="close" aria-label="Remove the images" on:click=remove>"×"</button>
                <p class="kind">"Sky images"</p>
                <p>{facts}</p>
                <p>{progress}</p>
            </div>
        </Show>
        <Show when=move || given.is_set_aside.get() && given.images.with(|images| !images.list.is_empty())>
            <p class="help">"Set aside for this link: " {title} ". " <button class="quiet" on:click=bring_back>"Use my images again"</button></p>
        </Show>
    }
}
