//! Work under way, with a way to stop it.

use folsom_messages::Progress;
use leptos::prelude::*;

/// It stays in place while its progress changes, so that Cancel can be hit.
#[component]
pub fn ProgressBar(
    #[prop(into)] progress: Signal<Option<Progress>>,
    #[prop(into)] cancel: Callback<()>,
) -> impl IntoView {
    let label = move || progress.get().map(|progress| progress.label + "…");
    let share = move || progress.get().and_then(|progress| progress.share);
    view! {
        <Show when=move || progress.with(Option::is_some)>
            <div class="progress">
                <span>{label}</span>
                <progress aria-label="Progress" max="1" value=share></progress>
                <button on:click=move |_| cancel.run(())>"Cancel"</button>
            </div>
        </Show>
    }
}
