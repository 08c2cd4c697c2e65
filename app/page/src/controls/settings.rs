//! The settings beside the results. Only those that bear on the open view and on the loaded data are there.

use folsom_core::Range;
use folsom_core::settings::{Group, PLANT_KEYS, SETTINGS, Setting};
use folsom_outline::hiding;
use leptos::prelude::*;

use super::Field;
use crate::state::App;

const FOLDED: [(Group, &str); 6] = [
    (Group::Ranges, "Ranges and horizons"),
    (Group::Fitting, "Fitting and scoring"),
    (Group::ClearSky, "Clear sky"),
    (Group::Sample, "The sample's weather"),
    (Group::Reading, "Times and numbers"),
    (Group::Columns, "Columns"),
];

/// They belong with the clear sky, but a plant's owner looks for them beside the site.
const OF_THE_ARRAY: [&str; 3] = ["capacity", "tilt", "azimuth"];

#[component]
pub fn Settings(
    /// There is data other than the sample's.
    has_own_data: Memo<bool>,
) -> impl IntoView {
    let app @ App { address, .. } = App::get();
    let changes = move |group: Group| {
        let changes = address.link.with(|link| link.settings.changes());
        SETTINGS.iter().filter(|own| is_listed(own, group) && changes.iter().any(|(key, _)| *key == own.key)).count()
    };
    let applies = move |group: Group| match group {
        // Without data, that view asks for the site and the plant itself.
        _ if address.view().key == "tomorrow" && !has_own_data.get() => false,
        Group::Sample if address.view().key == "tomorrow" => false,
        Group::Site | Group::Reading | Group::Columns => has_own_data.get() || changes(group) > 0,
        Group::Sample => app.engine.outline.with(|outline| outline.as_ref().is_some_and(|outline| outline.is_sample)),
        Group::Testing => address.view().is_of_models(),
        _ => address.view().settings().contains(&group),
    };
    let folded = move |(group, title): (Group, &'static str)| {
        let changed = move || {
            Some(changes(group))
                .filter(|count| *count > 0)
                .map(|count| view! { <span class="tag">{count} " changed"</span> })
        };
        view! { <details class="group" hidden=move || !applies(group)><summary>{title} {changed}</summary><Fields group/></details> }
    };
    let of_the_array = move |setting: &'static Setting| {
        view! { <Show when=move || applies(setting.group) && has_use(app, setting.key)><Field setting terse=true/></Show> }
    };
    let can_reset = move || address.link.with(|link| link.settings != hiding::reset(link));
    let reset = move |_| address.change(|link| link.settings = hiding::reset(link));
    view! {
        <section>
            <h2>"Settings"</h2>
            <div class="site">
                <Show when=move || applies(Group::Site)><Fields group=Group::Site terse=true/></Show>
                <Show when=move || applies(Group::Testing)><Fields group=Group::Testing terse=true/></Show>
                {OF_THE_ARRAY.into_iter().filter_map(Setting::named).map(of_the_array).collect_view()}
            </div>
            <div class="models" hidden=move || !applies(Group::Models)><Fields group=Group::Models terse=true/></div>
            {FOLDED.map(folded).collect_view()}
            <Show when=can_reset><button class="quiet" on:click=reset>"Reset all settings"</button></Show>
        </section>
    }
}

#[component]
fn Fields(group: Group, #[prop(optional)] terse: bool) -> impl IntoView {
    let app = App::get();
    let field = |setting: &'static Setting| view! { <Show when=move || has_use(app, setting.key)><Field setting terse/></Show> };
    SETTINGS.iter().filter(|setting| is_listed(setting, group)).map(field).collect_view()
}

fn is_listed(setting: &Setting, group: Group) -> bool {
    setting.group == group && !OF_THE_ARRAY.contains(&setting.key)
}

/// The settings of a plant, of chosen columns and of the next day stay away until there is such a thing.
fn has_use(app: App, key: &str) -> bool {
    let automatic = |key: &str| app.engine.automatic(key).unwrap_or_default();
    let has_next_day = || automatic("range").contains(Range::NEXT_DAY);
    let is_needed = match key {
        // The next day has only the improved one.
        "protocol" => return !has_next_day(),
        _ if PLANT_KEYS.contains(&key) => !automatic("plant").is_empty(),
        "issue-time" | "local-tz" => !automatic("plant").is_empty() || has_next_day(),
        "input-columns" | "inputs-lead" => {
            app.engine.outline.with(|outline| outline.as_ref().is_some_and(|own| !own.is_sample))
        }
        _ => true,
    };
    is_needed || app.address.link.with(|link| link.settings.changes().iter().any(|(own, _)| *own == key))
}
