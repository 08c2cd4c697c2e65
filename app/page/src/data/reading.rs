//! The dialog that shows how one file was read, and lets that be changed.

use folsom_charts::Block;
use folsom_core::settings::OWN_KEYS;
use folsom_messages::{Answer, Question};
use leptos::html::Dialog;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::own_field::OwnField;
use crate::blocks::Blocks;
use crate::controls::Menu;
use crate::state::{App, Status};

/// What the file's card says.
#[derive(Clone, Default, PartialEq)]
struct Verdict {
    /// What it was taken for, or why it was refused.
    summary: String,
    is_refused: bool,
    warnings: Vec<String>,
    headers: Vec<String>,
}

/// Open from the moment that it is made. `name` is that of a table, which may be an entry of an archive.
#[component]
pub fn ReadingDialog(name: String, #[prop(into)] closed: Callback<()>) -> impl IntoView {
    let app = App::get();
    let name = StoredValue::new(name);
    let dialog = NodeRef::<Dialog>::new();
    dialog.on_load(|dialog| drop(dialog.show_modal()));
    // While the file is read again there is no verdict, and the last one keeps the controls in place.
    let verdict = Memo::new(move |last: Option<&Verdict>| {
        verdict_on(app, &name.get_value()).or(last.cloned()).unwrap_or_default()
    });
    let headers = Memo::new(move |_| verdict.with(|verdict| verdict.headers.clone()));
    let preview = preview_of(app, name.get_value());

    let scopes = scopes(&name.get_value());
    let has_settings = |(path, _): &&(String, String)| {
        app.address.link.with_untracked(|link| link.settings.per_path.iter().any(|own| own.path == *path))
    };
    let path =
        RwSignal::new(scopes.iter().find(has_settings).map_or_else(|| name.get_value(), |(path, _)| path.clone()));
    let scope = (scopes.len() > 1).then(
        || view! { <Menu label="Set these for" choices=scopes value=path choose=move |chosen| path.set(chosen)/> },
    );
    let summary = move || {
        let Verdict { summary, is_refused, warnings, .. } = verdict.get();
        let warnings = warnings.into_iter().map(|text| view! { <p class="notice warning">{text}</p> }).collect_view();
        view! { <p class:notice=is_refused class:warning=is_refused>{summary}</p> {warnings} }
    };
    view! {
        <dialog class="reading" node_ref=dialog aria-labelledby="reading-title" on:close=move |_| closed.run(())>
            <header>
                <h2 id="reading-title">{name.get_value()}</h2>
                <button on:click=move |_| dialog.get().iter().for_each(|dialog| dialog.close())>"Done"</button>
            </header>
            <div class="own-settings">
                {scope}
                {OWN_KEYS.map(|key| view! { <OwnField key path headers/> }).collect_view()}
            </div>
            <div class="understood" aria-live="polite">{summary}<Blocks blocks=preview/></div>
        </dialog>
    }
}

fn verdict_on(app: App, name: &str) -> Option<Verdict> {
    app.library.in_use().into_iter().filter_map(|file| file.reading).find_map(|reading| {
        let refusal = reading.refusals.into_iter().find(|refusal| refusal.table == name);
        let refused = refusal.map(|refusal| Verdict {
            summary: refusal.message,
            is_refused: true,
            warnings: Vec::new(),
            headers: refusal.headers,
        });
        refused.or(reading.cards.into_iter().find(|card| card.name == name).map(|card| Verdict {
            summary: format!("{}. {}.", card.kind, card.facts.join(" · ")),
            is_refused: false,
            warnings: card.warnings,
            headers: card.headers,
        }))
    })
}

/// The engine's preview, asked for again whenever it has looked at the files. A new zone need not change the outline.
fn preview_of(app: App, name: String) -> RwSignal<Vec<Block>> {
    let blocks = RwSignal::new(Vec::new());
    let is_done = Memo::new(move |_| matches!(app.engine.status.get(), Status::Done));
    Effect::new(move || {
        app.engine.outline.track();
        // A memo follows its sources only once it has been read.
        is_done.get();
        let question = Question::Preview(name.clone());
        spawn_local(async move {
            if let Ok(Answer::Blocks(answer)) = app.engine.ask(question).await {
                // The dialog may have been closed by now.
                blocks.try_set(answer);
            }
        });
    });
    blocks
}

/// The file itself, then each folder or archive around it, with their labels.
fn scopes(name: &str) -> Vec<(String, String)> {
    let folders =
        name.rmatch_indices('/').map(|(end, _)| (name[..end].into(), format!("All files in {}", &name[..end])));
    [(name.into(), "This file".into())].into_iter().chain(folders).collect()
}
