//! Dropping and picking files and folders. The whole window takes a drop.

use leptos::ev;
use leptos::html::Input;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::DragEvent;

use crate::platform::{dropped_files, picked_files};
use crate::state::App;

#[component]
pub fn DropZone() -> impl IntoView {
    let app = App::get();
    let is_over = RwSignal::new(false);
    let with_files = |event: &DragEvent| event.data_transfer().filter(|all| all.types().includes(&"Files".into(), 0));
    window_event_listener(ev::dragover, move |event| {
        if with_files(&event).is_some() {
            event.prevent_default();
            is_over.set(true);
        }
    });
    window_event_listener(ev::dragleave, move |event| is_over.set(is_over.get() && event.related_target().is_some()));
    window_event_listener(ev::drop, move |event| {
        let Some(files) = with_files(&event).as_ref().map(dropped_files) else { return };
        event.prevent_default();
        is_over.set(false);
        spawn_local(async move {
            match files.await {
                Ok(files) => app.take_in(files).await,
                Err(cause) => app.notices.warn(cause),
            }
        });
    });
    let picker = move |id: &'static str, label: &'static str, takes_folders: bool| {
        let input = NodeRef::<Input>::new();
        let pick = move |_| {
            let Some(input) = input.get() else { return };
            let files = picked_files(input.files());
            // So that the same file can be picked again.
            input.set_value("");
            spawn_local(app.take_in(files));
        };
        view! {
            <button on:click=move |_| input.get().into_iter().for_each(|input| input.click())>{label}</button>
            <input id=id type="file" multiple hidden {..leptos::attr::custom::custom_attribute("webkitdirectory", takes_folders)} node_ref=input on:change=pick/>
        }
    };
    view! {
        <div class="drop-zone" class:over=is_over>
            <p><strong>"Drop your files here"</strong></p>
            <p class="help">"Irradiance as CSV, plain or packed; also Folsom's other files, forecasts, sky images, networks and saved models."</p>
            <div class="row">{picker("files", "Choose files", false)} {picker("folder", "Choose a folder", true)}</div>
        </div>
    }
}
