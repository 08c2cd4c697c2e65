//! The Sky camera tab.

use leptos::prelude::*;

#[component]
pub fn SkyTab() -> impl IntoView {
    view! { <p>"This release reads no sky images."</p> }
}
