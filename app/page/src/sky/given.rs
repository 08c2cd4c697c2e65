//! The user's images. Like their tables, they are set aside, not lost, when a link arrives that does not name them.

use std::collections::HashMap;

use folsom_browser::store;
use folsom_browser::worker::Bytes;
use folsom_sky::{FileInfo, base_name, is_archive_name};
use folsom_sky_messages::{pack, unpack};
use js_sys::Array;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use crate::platform::Brought;
use crate::state::App;

const RECORD: &str = "sky-files/1";
/// Up to this many bytes and files, the browser keeps the images themselves, and not only what was read of them.
const KEPT_BYTES: u64 = 200 << 20;
const KEPT_FILES: usize = 1000;

#[derive(Clone, Default)]
pub struct Images {
    pub list: Vec<FileInfo>,
    /// One for each of `list`; `undefined` where it was too large to keep.
    pub blobs: Array,
}

#[derive(Serialize, Deserialize)]
struct Kept(Bytes, #[serde(with = "serde_wasm_bindgen::preserve")] Array);

impl Images {
    pub fn size(&self) -> u64 {
        self.list.iter().map(|file| file.size).sum()
    }

    /// The names of the files that have to be dropped again.
    pub fn absent(&self) -> Vec<&str> {
        let is_absent = |(index, _): &(u32, &FileInfo)| self.blobs.get(*index).is_undefined();
        (0..).zip(&self.list).filter(is_absent).map(|(_, file)| base_name(&file.name)).collect()
    }

    /// The name of the table of their features.
    pub fn features_name(&self) -> String {
        folsom_sky::features_name(&self.list)
    }

    /// A file takes the place of one of the same name. Archives go first, so that loose images stay one run.
    fn add(&mut self, mut files: Vec<Brought>) {
        files.sort_by_key(|file| !is_archive_name(&file.name));
        let places: HashMap<String, usize> = self.list.iter().map(|file| file.name.clone()).zip(0..).collect();
        for Brought { name, file } in files {
            let place = places.get(&name).copied().unwrap_or(self.list.len());
            let info =
                FileInfo { name, size: file.size() as u64, modified: Some((file.last_modified() / 1000.0) as i64) };
            match self.list.get_mut(place) {
                Some(old) => *old = info,
                None => self.list.push(info),
            }
            self.blobs.set(place as u32, file.into());
        }
    }
}

#[derive(Clone, Copy)]
pub struct Given {
    pub images: RwSignal<Images, LocalStorage>,
    pub is_set_aside: RwSignal<bool>,
    /// Storage has been looked through.
    pub is_restored: RwSignal<bool>,
    app: App,
}

impl Given {
    pub fn new(app: App) -> Self {
        let images = RwSignal::new_local(Images::default());
        let given = Self { images, is_set_aside: RwSignal::new(false), is_restored: RwSignal::new(false), app };
        let kept = RwSignal::new_local(None);
        spawn_local(async move { kept.set(Some(restore().await.unwrap_or_default())) });
        // The link of a bare visit is known only once the library has been restored.
        Effect::new(move || {
            if app.library.is_restored.get()
                && !given.is_restored.get_untracked()
                && let Some(kept) = kept.get()
            {
                if images.with_untracked(|images| images.list.is_empty()) {
                    images.set(kept);
                    given.follow_link();
                }
                given.is_restored.set(true);
            }
        });
        given
    }

    /// Otherwise the sample's camera stands in.
    pub fn is_in_use(self) -> bool {
        !self.is_set_aside.get() && self.images.with(|images| !images.list.is_empty())
    }

    pub fn add(self, files: Vec<Brought>) {
        let is_aside = self.is_set_aside.get_untracked();
        self.images.update(|images| {
            if is_aside {
                *images = Images::default();
            }
            images.add(files);
        });
        self.is_set_aside.set(false);
        spawn_local(keep(self.images.get_untracked()));
    }

    pub fn remove(self) {
        self.images.set(Images::default());
        spawn_local(async { drop(store::remove(RECORD).await) });
    }

    /// Uses the images only if the link names the table of their features.
    pub fn follow_link(self) {
        let name = self.images.with_untracked(Images::features_name);
        let is_named = self.app.address.link.with_untracked(|link| link.source.files.iter().any(|file| file.0 == name));
        if self.is_set_aside.get_untracked() == is_named {
            self.is_set_aside.set(!is_named);
        }
    }
}

/// Where storage fails, the worker says so.
async fn keep(images: Images) {
    let is_small = images.size() <= KEPT_BYTES && images.list.len() <= KEPT_FILES;
    if !is_small || store::put(RECORD, &Kept(pack(&images.list), images.blobs)).await.is_err() {
        drop(store::put(RECORD, &Kept(pack(&images.list), Array::new())).await);
    }
}

async fn restore() -> Option<Images> {
    let Kept(list, blobs) = store::get(RECORD).await.ok()??;
    Some(Images { list: unpack(&list).ok()?, blobs })
}
