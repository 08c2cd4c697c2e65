//! The measured column that goes with the images. Simulated and real data never label each other.

use std::sync::Arc;

use folsom_core::Table;
use folsom_core::settings::Settings;
use folsom_sim::Sample;
use folsom_sky::FrameList;
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::state::{App, Origin};

pub fn weather(settings: &Settings) -> Sample {
    Sample { seed: settings.sample_seed, cloudiness: settings.cloudiness, wind: settings.wind }
}

/// The columns that can label these frames.
pub fn columns(app: App, frames: RwSignal<Option<Arc<FrameList>>>) -> Memo<Vec<String>> {
    let is_simulated = Memo::new(move |_| frames.with(|list| list.as_ref().map(|list| list.rig.is_simulated())));
    Memo::new(move |_| {
        let outline = app.engine.outline.get().filter(|outline| Some(outline.is_sample) == is_simulated.get());
        outline.map(|outline| outline.columns).unwrap_or_default()
    })
}

/// The column that the link chooses, fetched from the engine whenever what it is read from changes.
pub fn label_column(app: App, frames: RwSignal<Option<Arc<FrameList>>>) -> RwSignal<Option<Arc<Table>>> {
    let (column, columns) = (RwSignal::new(None), columns(app, frames));
    let wanted = Memo::new(move |_| {
        let (columns, link) = (columns.get(), app.address.link.get());
        let chosen = |target| folsom_sky::label_column(&columns, target);
        let name = chosen(&link.images.target).or(chosen(""))?.clone();
        let files = app.library.in_use().into_iter().filter(|file| file.origin != Origin::Derived);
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
