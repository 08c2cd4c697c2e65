//! Where the data is from, when it is not the user's own.

use folsom_outline::gallery::example_of;
use folsom_outline::published::LICENCE;
use leptos::prelude::*;

use crate::state::App;

#[component]
pub fn SourceCard() -> impl IntoView {
    let App { engine, library, address, .. } = App::get();
    // Today and tomorrow are forecast for a stated plant or a saved model, and never for the sample.
    let is_sample = move || {
        !library.awaits_files()
            && address.view().key != "tomorrow"
            && engine.outline.get().is_some_and(|outline| outline.is_sample)
    };
    let example = move || {
        let example = address.link.with(example_of)?;
        let source = example.source;
        Some(
            view! { <div class="card example"><h3>{example.title}</h3><p>{source.credit} ". " {source.licence} "."</p></div> },
        )
    };
    view! {
        {example}
        <Show when=move || address.link.with(|link| !link.source.zenodo.is_empty())>
            <div class="card example"><h3>"The Folsom dataset"</h3><p>{LICENCE}</p></div>
        </Show>
        <Show when=is_sample>
            <div class="card sample">
                <h3>"The sample " <span class="tag simulated">"simulated"</span></h3>
                <p>
                    {move || match address.link.with(|link| link.settings.sample_roof) {
                        true => "Two years of a made-up roof in California, with a tree to its south-west. ",
                        false => "Three years of made-up weather in California. ",
                    }}
                    <button class="quiet" on:click=move |_| address.show("gallery")>"Try real data instead"</button>
                </p>
            </div>
        </Show>
    }
}
