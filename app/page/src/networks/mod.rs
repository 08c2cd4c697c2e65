//! The Networks tab.

use leptos::prelude::*;

#[component]
pub fn NetworksTab() -> impl IntoView {
    view! { <p>"This release runs no networks."</p> }
}
