//! The key under a chart. It gives each series' value at the cursor, and hides or highlights the series.

use folsom_charts::live::{KeyEntry, Live};
use leptos::prelude::*;

use super::cursor::Cursor;

#[component]
pub fn Key(
    live: Memo<Live>,
    cursor: Cursor,
    hidden: RwSignal<Vec<String>>,
    highlighted: RwSignal<Option<String>>,
) -> impl IntoView {
    let reading = move |entry: &KeyEntry| live.read().reading(entry, cursor.x()?);
    // An entry keeps its button, and so the focus, when it is hidden.
    let entry = move |label: String| {
        let label = StoredValue::new(label);
        let entry = Memo::new(move |_| live.read().key.iter().find(|own| own.label == *label.read_value()).cloned());
        let toggle = move |_| {
            let Some(KeyEntry { series, is_hidden, .. }) = entry.get() else { return };
            hidden.update(|hidden| {
                hidden.retain(|other| !series.contains(other));
                hidden.extend(series.into_iter().filter(|_| !is_hidden));
            });
        };
        let highlight = move |is_on: bool| _ = highlighted.try_set(label.try_get_value().filter(|_| is_on));
        view! {
            <button
                aria-pressed=move || entry.get().is_some_and(|entry| !entry.is_hidden).to_string()
                on:click=toggle
                on:pointerenter=move |_| highlight(true)
                on:pointerleave=move |_| highlight(false)
                on:focus=move |_| highlight(true)
                on:blur=move |_| highlight(false)
            >
                <span inner_html=move || entry.get().map(|entry| entry.swatch)></span>
                <span class="name">{label.get_value()}</span>
                <span class="value" aria-hidden="true">{move || reading(&entry.get()?)}</span>
            </button>
        }
    };
    let labels = move || live.read().key.iter().map(|entry| entry.label.clone()).collect::<Vec<_>>();
    let spoken = move || {
        let place = cursor.text().filter(|_| cursor.is_own.get())?;
        let key = live.read().key.clone();
        let values = key.iter().filter_map(|entry| Some(format!("{}: {}", entry.label, reading(entry)?)));
        Some([place].into_iter().chain(values).collect::<Vec<_>>().join(". "))
    };
    view! {
        <p class="tip" aria-hidden="true">{move || cursor.text()}</p>
        <p class="unseen spoken" aria-live="polite">{spoken}</p>
        <div class="key" class:valued=move || !live.read().stops.is_empty() role="group" aria-label="Series to show">
            <For each=labels key=Clone::clone children=entry/>
        </div>
    }
}
