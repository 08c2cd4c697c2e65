//! The measured column that goes with the images. Simulated and real data never label each other.

use std::sync::Arc;

use folsom_core::Table;
use folsom_core::settings::Settings;
use folsom_sim::Sample;
use folsom_sky::{FrameList, can_label};
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::state::App;

pub fn weather(settings: &Settings) -> Sample {
    Sample { seed: settings.sample_seed, cloudiness: settings.cloudiness, wind: settings.wind }
}

/// The columns that can label these frames.
pub fn columns(app: App, frames: RwSignal<Option<Arc<FrameList>>>) -> Memo<Vec<String>> {
    let is_simulated = Memo::new(move |_| frames.with(|list| list.as_ref().map(|list| list.rig.is_simulated())));
    Memo::new(move |_| match app.engine.outline.get().zip(is_simulated.get()) {
        Some((outline, is_simulated)) if can_label(is_simulated, outline.is_sample) => outline.columns,
        _ => Vec::new(),
    })
}

/// Says so if the link names a column that is not among `columns`. The default column then labels the images.
pub fn unknown_target(app: App, columns: &[String]) -> Option<String> {
    let target = app.address.link.with(|link| link.images.target.clone());
    let is_unknown = !columns.is_empty() && folsom_sky::label_column(columns, &target).is_none();
    is_unknown.then(|| format!("No measured column is named “{target}”, so the default one labels the images."))
}

/// The column that the link chooses, fetched from the engine whenever what it is read from changes.
pub fn label_column(app: App, frames: RwSignal<Option<Arc<FrameList>>>) -> RwSignal<Option<Arc<Table>>> {
    let (column, columns) = (RwSignal::new(None), columns(app, frames));
    let wanted = Memo::new(move |_| {
        let (columns, link) = (columns.get(), app.address.link.get());
        let chosen = |target| folsom_sky::label_column(&columns, target);
        let name = chosen(&link.images.target).or(chosen(""))?.clone();
        let files = app.library.in_use().into_iter().filter(|file| !file.origin.is_derived());
        Some((name, files.map(|file| file.key).collect::<Vec<_>>(), weather(&link.settings), link.settings.read))
    });
    Effect::new(move || {
        column.set(None);
        let Some(asked) = wanted.get() else { return };
        spawn_local(async move {
            // The engine has to hear of the change first.
            TimeoutFuture::new(0).await;
            let table = app.engine.column(&asked.0).await;
            if wanted.get_untracked() == Some(asked) {
                column.set(table.ok().map(Arc::new));
            }
        });
    });
    column
}
