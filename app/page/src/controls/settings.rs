//! The settings beside the results: the few that most people need, then the rest in folded groups.

use folsom_core::settings::{Group, SETTINGS};
use leptos::prelude::*;

use super::Field;
use crate::state::App;

const FOLDED: [(Group, &str); 5] = [
    (Group::Ranges, "Ranges and horizons"),
    (Group::Fitting, "Fitting and scoring"),
    (Group::ClearSky, "Clear sky"),
    (Group::Reading, "Times and numbers"),
    (Group::Columns, "Columns"),
];

#[component]
pub fn Settings() -> impl IntoView {
    let app = App::get();
    let is_sample =
        move || app.engine.outline.with(|outline| outline.as_ref().is_some_and(|outline| outline.is_sample));
    let folded = move |(group, title): (Group, &'static str)| {
        let changed = move || {
            let changes = app.address.link.with(|link| link.settings.changes());
            let is_changed = |key| changes.iter().any(|(changed, _)| *changed == key);
            let count = SETTINGS.iter().filter(|setting| setting.group == group && is_changed(setting.key)).count();
            (count > 0).then(|| view! { <span class="tag">{count} " changed"</span> })
        };
        view! { <details class="group"><summary>{title} {changed}</summary><Fields group/></details> }
    };
    let reset = move |_| app.address.change(|link| link.settings = Default::default());
    view! {
        <section>
            <h2>"Settings"</h2>
            <div class="site"><Fields group=Group::Site terse=true/><Fields group=Group::Testing terse=true/></div>
            <p class="help">
                "Degrees north and east; west is negative. The years before the test year train the models."
                {move || is_sample().then_some(" The sample stays at Folsom.")}
            </p>
            {FOLDED.map(folded).collect_view()}
            <Show when=move || app.address.link.with(|link| link.settings != Default::default())>
                <button class="quiet" on:click=reset>"Reset all settings"</button>
            </Show>
        </section>
    }
}

#[component]
pub fn Fields(group: Group, #[prop(optional)] terse: bool) -> impl IntoView {
    SETTINGS
        .iter()
        .filter(|setting| setting.group == group)
        .map(|setting| view! { <Field setting terse/> })
        .collect_view()
}
