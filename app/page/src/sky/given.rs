//! The user's images. Like their tables, they are set aside, not lost, when a link arrives that does not name them.

use std::collections::HashMap;

use folsom_browser::store;
use folsom_browser::worker::Bytes;
use folsom_core::settings::Link;
use folsom_outline::words::counted;
use folsom_sky::{FileInfo, base_name, is_archive_name};
use folsom_sky_messages::{pack, unpack};
use js_sys::Array;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;
use web_sys::Blob;

use crate::platform::Brought;
use crate::state::App;

const RECORD: &str = "sky-files/1";
const EARLIER: &str = "sky-earlier/1";
/// The last link under which the images were in use. Images that give no table of features are named in no link.
const LAST_LINK: &str = "sky-link/1";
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

    /// The one file's name, or how many there are.
    pub fn title(&self) -> String {
        match &self.list[..] {
            [only] => only.name.clone(),
            all => counted(all.len(), "image file"),
        }
    }

    fn files(&self) -> impl Iterator<Item = (FileInfo, JsValue)> {
        (0..).zip(&self.list).map(|(index, info)| (info.clone(), self.blobs.get(index)))
    }

    /// A file takes the place of one of the same name. Returns those that it displaced, unless they are the same.
    fn add(&mut self, new: &Self) -> Self {
        let mut files: Vec<_> = self.files().collect();
        let places: HashMap<&String, usize> = self.list.iter().map(|file| &file.name).zip(0..).collect();
        let mut displaced = Vec::new();
        for file in new.files() {
            match places.get(&file.0.name) {
                Some(&place) => {
                    let old = std::mem::replace(&mut files[place], file);
                    displaced.extend((old.0 != files[place].0).then_some(old));
                }
                None => files.push(file),
            }
        }
        // The first file decides the camera, so a stray picture must not come before an archive. It also keeps loose
        // images in one run.
        files.sort_by_key(|(info, _)| !is_archive_name(&info.name));
        *self = files.into_iter().collect();
        displaced.into_iter().collect()
    }

    fn without(&self, is_unwanted: impl Fn(&FileInfo) -> bool) -> Self {
        self.files().filter(|(info, _)| !is_unwanted(info)).collect()
    }

    fn kept(&self, with_content: bool) -> Kept {
        let is_small = self.size() <= KEPT_BYTES && self.list.len() <= KEPT_FILES;
        Kept(pack(&self.list), if with_content && is_small { self.blobs.clone() } else { Array::new() })
    }

    fn restored(Kept(list, blobs): Kept) -> Option<Self> {
        Some(Self { list: unpack(&list).ok()?, blobs })
    }
}

impl FromIterator<(FileInfo, JsValue)> for Images {
    fn from_iter<T: IntoIterator<Item = (FileInfo, JsValue)>>(files: T) -> Self {
        let (list, blobs) = files.into_iter().unzip();
        Self { list, blobs }
    }
}

#[derive(Clone, Copy)]
pub struct Given {
    pub images: RwSignal<Images, LocalStorage>,
    pub is_set_aside: RwSignal<bool>,
    /// Sets of images whose place others have taken.
    pub earlier: RwSignal<Vec<Images>, LocalStorage>,
    /// Storage has been looked through.
    pub is_restored: RwSignal<bool>,
    app: App,
}

impl Given {
    pub fn new(app: App) -> Self {
        let images = RwSignal::new_local(Images::default());
        let earlier = RwSignal::new_local(Vec::new());
        let given =
            Self { images, earlier, is_set_aside: RwSignal::new(false), is_restored: RwSignal::new(false), app };
        let kept = RwSignal::new_local(None);
        let is_bare_visit = window().location().hash().is_ok_and(|hash| hash.is_empty());
        spawn_local(async move {
            let sets: Vec<Kept> = store::get(EARLIER).await.ok().flatten().unwrap_or_default();
            let last_link: Option<String> = store::get(LAST_LINK).await.unwrap_or_default();
            let last = store::get(RECORD).await.ok().flatten().and_then(Images::restored).unwrap_or_default();
            earlier.update(|earlier| earlier.extend(sets.into_iter().filter_map(Images::restored)));
            kept.set(Some((last, last_link)));
        });
        // The link of a bare visit is known only once the library has been restored.
        Effect::new(move || {
            if app.library.is_restored.get()
                && !given.is_restored.get_untracked()
                && let Some((kept, last_link)) = kept.get()
            {
                if images.with_untracked(|images| images.list.is_empty()) {
                    images.set(kept);
                    let link = app.address.link.get_untracked();
                    let is_resumed = |last: Link| last == link || (is_bare_visit && last.source == link.source);
                    if !last_link.is_some_and(|last| is_resumed(Link::parse(&last).0)) {
                        given.follow_link();
                    }
                } else {
                    given.put_by(kept);
                    given.keep();
                }
                given.is_restored.set(true);
            }
        });
        Effect::new(move |was_in_use: Option<bool>| {
            let is_in_use = given.is_restored.get() && given.is_in_use();
            if is_in_use {
                let fragment = app.address.link.with(Link::fragment);
                spawn_local(async move { drop(store::put(LAST_LINK, &fragment).await) });
            } else if was_in_use == Some(true) {
                spawn_local(async { drop(store::remove(LAST_LINK).await) });
            }
            is_in_use
        });
        given
    }

    /// Otherwise the sample's camera stands in.
    pub fn is_in_use(self) -> bool {
        !self.is_set_aside.get() && self.images.with(|images| !images.list.is_empty())
    }

    /// Whether a file of this name is among the images in use, and at hand.
    pub fn uses(self, name: &str) -> bool {
        let has = |images: &Images| images.files().any(|(info, blob)| info.name == name && !blob.is_undefined());
        self.is_in_use() && self.images.with(has)
    }

    /// Adds to the images in use. Any that were set aside stay so, as a set of their own.
    pub fn add(self, files: Vec<Brought>) {
        let described = |Brought { name, file }| {
            let modified = Some((file.last_modified() / 1000.0) as i64);
            (FileInfo { name, size: file.size() as u64, modified }, file.into())
        };
        self.add_set(files.into_iter().map(described).collect());
    }

    /// Adds the images in a file that a link downloaded.
    pub fn add_download(self, name: String, blob: Blob) {
        self.add_set(
            [(FileInfo { name, size: blob.size() as u64, modified: None }, blob.into())].into_iter().collect(),
        );
    }

    fn add_set(self, new: Images) {
        let mut images = self.images.get_untracked();
        let aside = if self.is_set_aside.get_untracked() { std::mem::take(&mut images) } else { Images::default() };
        let displaced = images.add(&new);
        if !displaced.list.is_empty() {
            let title = displaced.title();
            self.app.notices.tell(format!("New images have the names of earlier ones, which are set aside: {title}."));
        }
        self.images.set(images);
        self.put_by(aside);
        self.put_by(displaced);
        self.is_set_aside.set(false);
        self.keep();
    }

    /// Adds a set to the earlier ones, unless all of it is among the present images.
    fn put_by(self, set: Images) {
        let images = self.images.read_untracked();
        let present: HashMap<&String, &FileInfo> = images.list.iter().map(|file| (&file.name, file)).collect();
        if set.list.iter().any(|file| present.get(&file.name) != Some(&file)) {
            self.earlier.update(|earlier| earlier.push(set));
        }
    }

    /// Uses the earlier set at this index, in exchange for the present images.
    pub fn bring_back(self, index: usize) {
        let Some(set) = self.take_earlier(index) else { return };
        let present = self.images.get_untracked();
        self.images.set(set);
        self.put_by(present);
        self.is_set_aside.set(false);
        self.keep();
    }

    pub fn delete_earlier(self, index: usize) {
        self.take_earlier(index);
        self.keep();
    }

    fn take_earlier(self, index: usize) -> Option<Images> {
        self.earlier.try_update(|earlier| (index < earlier.len()).then(|| earlier.remove(index))).flatten()
    }

    pub fn remove(self, is_unwanted: impl Fn(&FileInfo) -> bool) {
        self.images.update(|images| *images = images.without(is_unwanted));
        self.keep();
    }

    /// Where storage has no room for the images themselves, their names are kept, by which the features are found.
    fn keep(self) {
        let images = self.images.get_untracked();
        let earlier = self.earlier.get_untracked();
        spawn_local(async move {
            let sets = |with_content| earlier.iter().map(|set| set.kept(with_content)).collect::<Vec<_>>();
            // The earlier sets go first, so that images on their way there are never in neither record.
            if earlier.is_empty() {
                drop(store::remove(EARLIER).await);
            } else if store::put(EARLIER, &sets(true)).await.is_err() {
                drop(store::put(EARLIER, &sets(false)).await);
            }
            if images.list.is_empty() {
                drop(store::remove(RECORD).await);
            } else if store::put(RECORD, &images.kept(true)).await.is_err() {
                drop(store::put(RECORD, &images.kept(false)).await);
            }
        });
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
