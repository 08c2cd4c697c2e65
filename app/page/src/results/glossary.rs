//! One line on each term. The manual's glossary is the source.

use folsom_core::registry::MODELS;
use leptos::prelude::*;

const MANUAL: &str = include_str!("../../../../docs/glossary.md");

/// The term and the meaning of each row `| **term** | meaning |`.
fn terms() -> impl Iterator<Item = (&'static str, &'static str)> {
    MANUAL.lines().filter_map(|line| line.strip_prefix("| **")?.strip_suffix(" |")?.split_once("** | "))
}

#[component]
pub fn Glossary() -> impl IntoView {
    let entries = terms().chain(MODELS.iter().map(|model| (model.id, model.help)));
    view! {
        <details class="group glossary">
            <summary>"What the terms mean"</summary>
            <dl>{entries.map(|(term, meaning)| view! { <dt>{term}</dt><dd>{meaning}</dd> }).collect_view()}</dl>
        </details>
    }
}
