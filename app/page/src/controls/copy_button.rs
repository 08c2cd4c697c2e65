//! A button that copies text, and says that it has.

use gloo::timers::future::TimeoutFuture;
use gloo::utils::window;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::copy;

#[component]
pub fn CopyButton(
    label: &'static str,
    #[prop(into)] text: Callback<(), String>,
    #[prop(optional)] class: &'static str,
) -> impl IntoView {
    let is_copied = RwSignal::new(false);
    let click = move |_| {
        let text = text.run(());
        spawn_local(async move {
            if copy(&text).await {
                is_copied.try_set(true);
                TimeoutFuture::new(1800).await;
                is_copied.try_set(false);
            } else {
                drop(window().prompt_with_message_and_default("The browser did not allow copying. Copy this:", &text));
            }
        });
    };
    view! {
        <button class=format!("copy {class}") data-copied=move || is_copied.get() on:click=click>{label}</button>
        <span class="unseen" role="status">{move || is_copied.get().then_some("Copied")}</span>
    }
}
