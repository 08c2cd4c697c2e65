//! Every term in one list.

use folsom_outline::glossary::entries;
use leptos::prelude::*;

#[component]
pub fn Glossary() -> impl IntoView {
    view! {
        <details class="group glossary">
            <summary>"What the terms mean"</summary>
            <dl>{entries().map(|(term, meaning)| view! { <dt>{term}</dt><dd>{meaning}</dd> }).collect_view()}</dl>
        </details>
    }
}
