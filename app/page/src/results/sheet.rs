//! The open view, section by section, as the engine described it.

use folsom_outline::{Action, hiding};
use leptos::prelude::*;

use crate::blocks::Blocks;
use crate::controls::Pickers;
use crate::state::App;

#[component]
pub fn Sheet(
    /// The last section is a lesson's answer.
    #[prop(optional)]
    holds_back_last: bool,
) -> impl IntoView {
    let App { engine, address, .. } = App::get();
    let is_offered = move |action: &Action| {
        address.link.with(|link| !action.changes.iter().any(|(key, _)| hiding::withholds(&link.view, key)))
    };
    let button =
        move |Action { label, changes }| view! { <button on:click=move |_| address.choose(&changes)>{label}</button> };
    let section = move |index: usize| {
        let section = Memo::new(move |_| engine.sheet.with(|sheet| sheet.get(index).cloned().unwrap_or_default()));
        let actions = Memo::new(move |_| {
            section
                .with(|section| section.actions.iter().filter(|action| is_offered(action)).cloned().collect::<Vec<_>>())
        });
        view! {
            <Pickers pickers=Signal::derive(move || section.with(|section| section.pickers.clone()))/>
            <Blocks blocks=Memo::new(move |_| section.with(|section| section.blocks.clone()))/>
            <div class="row actions" hidden=move || actions.with(Vec::is_empty)>
                {move || actions.get().into_iter().map(button).collect_view()}
            </div>
        }
    };
    view! {
        <div class="sheet" aria-busy=move || engine.is_stale.get().to_string()>
            <For each=move || 0..engine.sheet.with(Vec::len).saturating_sub(holds_back_last.into()) key=|index| *index children=section/>
        </div>
    }
}
