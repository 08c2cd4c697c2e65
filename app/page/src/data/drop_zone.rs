//! Dropping and picking files and folders. The whole window takes a drop.

use leptos::ev;
use leptos::html::Input;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::DragEvent;

use crate::platform::{dropped_files, picked_files};
use crate::state::App;

/// The page's one way in for files, whichever of its buttons is pressed.
#[derive(Clone, Copy, Default)]
pub struct FileInputs {
    files: NodeRef<Input>,
    folder: NodeRef<Input>,
    /// Files are being dragged over the window.
    is_over: RwSignal<bool>,
}

impl FileInputs {
    pub fn view(self, app: App) -> impl IntoView {
        self.take_drops(app);
        let input = move |id: &'static str, input: NodeRef<Input>, takes_folders: bool| {
            let pick = move |_| {
                let Some(input) = input.get() else { return };
                let files = picked_files(input.files());
                // So that the same file can be picked again.
                input.set_value("");
                spawn_local(app.take_in(files));
            };
            view! { <input id=id type="file" multiple hidden {..leptos::attr::custom::custom_attribute("webkitdirectory", takes_folders)} node_ref=input on:change=pick/> }
        };
        (input("files", self.files, false), input("folder", self.folder, true))
    }

    fn take_drops(self, app: App) {
        let is_over = self.is_over;
        let with_files =
            |event: &DragEvent| event.data_transfer().filter(|all| all.types().includes(&"Files".into(), 0));
        window_event_listener(ev::dragover, move |event| {
            if with_files(&event).is_some() {
                event.prevent_default();
                is_over.set(true);
            }
        });
        window_event_listener(ev::dragleave, move |event| {
            is_over.set(is_over.get() && event.related_target().is_some())
        });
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
    }
}

#[component]
pub fn ChooseButtons() -> impl IntoView {
    let inputs = expect_context::<FileInputs>();
    let open = |input: NodeRef<Input>| move |_| input.get().into_iter().for_each(|input| input.click());
    view! {
        <button on:click=open(inputs.files)>"Choose files"</button>
        <button on:click=open(inputs.folder)>"Choose a folder"</button>
    }
}

#[component]
pub fn DropZone() -> impl IntoView {
    let is_over = expect_context::<FileInputs>().is_over;
    view! {
        <div class="drop-zone" class:over=is_over>
            <p><strong>"Drop your files here"</strong></p>
            <div class="row"><ChooseButtons/></div>
        </div>
    }
}
