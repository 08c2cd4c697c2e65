//! What the browser keeps between visits: the files that could be read, and the last link to them.

use folsom_browser::store;
use folsom_core::settings::Link;
use gloo::utils::window;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use web_sys::Blob;

use super::{Address, Held, Library, Origin};

const FILES: &str = "file/1/";
const LAST_LINK: &str = "link/1";

#[derive(Serialize, Deserialize)]
struct KeptFile {
    name: String,
    origin: Origin,
    tables: Vec<(String, String)>,
    /// The file as it was given. A derived one is an encoded table, or CSV text in earlier records.
    #[serde(with = "serde_wasm_bindgen::preserve")]
    blob: Blob,
}

fn key_of(file: &Held) -> String {
    match &file.origin {
        Origin::Remote(address) => format!("{FILES}remote/{address}"),
        _ => format!("{FILES}local/{}", file.name),
    }
}

/// Returns the browser's own copy.
pub async fn keep_file(file: &Held) -> Result<Blob, String> {
    let Held { name, origin, tables, blob, .. } = file.clone();
    store::put(&key_of(file), &KeptFile { name, origin, tables, blob }).await?;
    Ok(store::get(&key_of(file)).await?.map_or_else(|| file.blob.clone(), |kept: KeptFile| kept.blob))
}

// Where storage fails, the user was told when a file could not be kept, and there is nothing to discard or restore.

pub async fn discard_file(file: Held) {
    drop(store::remove(&key_of(&file)).await);
}

/// Only a link with data of its own is worth coming back to.
pub async fn keep_link(link: Link) {
    let fragment = link.fragment();
    drop(if link.source.is_sample() { store::remove(LAST_LINK).await } else { store::put(LAST_LINK, &fragment).await });
}

pub async fn restore(address: Address, library: Library) {
    let kept: Vec<KeptFile> = store::get_all(FILES).await.unwrap_or_default();
    let last_link: Option<String> = store::get(LAST_LINK).await.unwrap_or_default();
    let dropped_meanwhile = library.held.get_untracked();
    for KeptFile { name, origin, tables, blob } in kept {
        // Earlier records told a table of the sample's only by its name.
        let is_of_sample = origin == Origin::Derived && folsom_core::Origin::of_name(&name).is_simulated();
        let origin = if is_of_sample { Origin::DerivedFromSimulated } else { origin };
        if dropped_meanwhile.iter().all(|file| file.name != name) {
            library.hold(Held { key: 0, name, blob, origin, tables, reading: None, is_in_use: false });
        }
    }
    let is_bare_visit = window().location().hash().is_ok_and(|hash| hash.is_empty());
    if let Some(fragment) = last_link.filter(|_| is_bare_visit && !library.held.with_untracked(Vec::is_empty)) {
        address.amend(|link| *link = Link::parse(&fragment).0);
    }
    library.follow_link();
    library.held.update(|held| {
        held.iter_mut().for_each(|file| file.is_in_use |= dropped_meanwhile.iter().any(|new| new.key == file.key));
    });
    library.is_restored.set(true);
}
