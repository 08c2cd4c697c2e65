//! What the browser keeps between visits: the files that could be read, and the links to them.
//!
//! One task brings storage into line with the page, a step at a time, so no write can overtake a later one.

use std::collections::{BTreeMap, BTreeSet};

use folsom_browser::store;
use folsom_core::settings::Link;
use folsom_outline::linked_files::{Entry, find};
use futures::StreamExt;
use futures_channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use gloo::events::{EventListener, EventListenerOptions};
use gloo::utils::window;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};
use web_sys::Blob;

use super::{Address, Held, Library, Notices, Origin, OwnLinks};
use crate::platform::{ask_to_persist, is_persistent};

const FILES: &str = "file/1/";
const LAST_LINK: &str = "link/1";
const EARLIER_LINKS: &str = "earlier-links/1";
const LISTS: &str = "list/1/";

#[derive(Serialize, Deserialize)]
struct KeptFile {
    name: String,
    origin: Origin,
    tables: Vec<Entry>,
    /// The file as it was given. A derived one is an encoded table, or CSV text in earlier records.
    #[serde(with = "serde_wasm_bindgen::preserve")]
    blob: Blob,
}

/// A file's name or address, and its tables. A record's key cannot stand for it, since another tab may reuse a key.
type Identity = (String, Vec<Entry>);

impl KeptFile {
    fn of(file: &Held) -> Self {
        let Held { name, origin, tables, blob, .. } = file.clone();
        Self { name, origin, tables, blob }
    }

    fn identity(&self) -> Identity {
        let key = match &self.origin {
            Origin::Remote(address) => format!("{FILES}remote/{address}"),
            _ => format!("{FILES}local/{}", self.name),
        };
        (key, self.tables.clone())
    }
}

/// How things stand with the page's files in storage.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Kept {
    pub files: usize,
    pub bytes: u64,
    /// Files that are loaded, and that storage refused.
    pub refused: usize,
}

enum Task {
    KeepFiles,
    KeepLinks,
    KeepList,
    Empty,
}

#[derive(Clone, Copy)]
pub struct Keeper {
    pub kept: RwSignal<Kept>,
    /// The browser has agreed not to clear storage by itself.
    pub is_persistent: RwSignal<bool>,
    /// Why the browser keeps nothing at all, if so.
    pub lack: RwSignal<Option<String>>,
    /// The page's files that are in storage, with their sizes in bytes.
    stored: StoredValue<BTreeMap<Identity, u64>>,
    is_storing: StoredValue<bool>,
    /// A slider changes the link faster than it can be stored, so only one such task waits at a time.
    links_are_due: StoredValue<bool>,
    tasks: StoredValue<UnboundedSender<Task>>,
    address: Address,
    library: Library,
    own_links: OwnLinks,
    notices: Notices,
}

impl Keeper {
    pub fn new(address: Address, library: Library, own_links: OwnLinks, notices: Notices) -> Self {
        let (sender, tasks) = unbounded();
        let keeper = Self {
            kept: RwSignal::default(),
            is_persistent: RwSignal::new(false),
            lack: RwSignal::default(),
            stored: StoredValue::default(),
            is_storing: StoredValue::new(false),
            links_are_due: StoredValue::new(false),
            tasks: StoredValue::new(sender),
            address,
            library,
            own_links,
            notices,
        };
        spawn_local(keeper.work(tasks));
        let files = Memo::new(move |_| {
            library.held.with(|held| held.iter().map(|file| (file.key, file.tables.len())).collect::<Vec<_>>())
        });
        Effect::watch(move || files.get(), move |_, _, _| keeper.ask(Task::KeepFiles), false);
        let links = move || (address.link.track(), own_links.links.track(), files.get(), library.is_restored.get());
        Effect::watch(links, move |_, _, _| keeper.ask(Task::KeepLinks), false);
        Effect::watch(move || library.lists.track(), move |_, _, _| keeper.ask(Task::KeepList), false);
        // The browser then asks before it leaves the page.
        let options = EventListenerOptions::enable_prevent_default();
        EventListener::new_with_options(&window(), "beforeunload", options, move |event| {
            if keeper.is_storing.get_value() {
                event.prevent_default();
            }
        })
        .forget();
        keeper
    }

    /// Empties storage, after any write that is under way.
    pub(super) fn empty(self) {
        self.ask(Task::Empty);
    }

    /// Notes that storage has been emptied, or is about to be.
    pub(super) fn forget(self) {
        self.stored.set_value(BTreeMap::new());
    }

    fn ask(self, task: Task) {
        if matches!(task, Task::KeepLinks) && std::mem::replace(&mut *self.links_are_due.write_value(), true) {
            return;
        }
        self.tasks.with_value(|tasks| drop(tasks.unbounded_send(task)));
    }

    async fn work(self, mut tasks: UnboundedReceiver<Task>) {
        self.restore().await;
        let mut has_asked_to_persist = false;
        while let Some(task) = tasks.next().await {
            match task {
                Task::KeepFiles => {
                    if self.keep_files().await && !std::mem::replace(&mut has_asked_to_persist, true) {
                        spawn_local(async move { self.is_persistent.set(ask_to_persist().await) });
                    }
                }
                // Where these fail, so did the files that they name, and the user has been told.
                Task::KeepLinks => drop(self.keep_links().await),
                Task::KeepList => {
                    if let Some(list) = self.library.lists.with_untracked(|lists| lists.last().cloned()) {
                        drop(store::put(&format!("{LISTS}{}", list.0), &list).await);
                    }
                }
                Task::Empty => match store::remove_all("").await {
                    Ok(()) => self.notices.tell("Everything that this page kept in your browser has been forgotten."),
                    Err(cause) => self.notices.warn(format!("The browser's storage could not be emptied: {cause}.")),
                },
            }
        }
    }

    /// Says whether a new file was stored.
    async fn keep_files(self) -> bool {
        let readable = self.library.held.get_untracked().into_iter().filter(|file| !file.tables.is_empty());
        let files = readable.map(|file| KeptFile::of(&file)).map(|file| (file.identity(), file));
        let mut files: BTreeMap<Identity, KeptFile> = files.collect();
        let mut stored = self.stored.get_value();
        let gone: BTreeSet<Identity> =
            stored.extract_if(.., |file, _| !files.contains_key(file)).map(|(file, _)| file).collect();
        files.retain(|file, _| !stored.contains_key(file));
        let sizes: Vec<_> = files.iter().map(|(identity, file)| (identity.clone(), file.blob.size() as u64)).collect();
        let mut refused = 0;
        self.is_storing.set_value(!files.is_empty());
        match change_files(&gone, files).await {
            Ok(()) => stored.extend(sizes.iter().cloned()),
            Err(cause) => {
                refused = sizes.len();
                if refused > 0 {
                    self.notices.warn(format!(
                        "Your files are loaded, but could not all be kept: {cause}. After a reload, add them again."
                    ));
                }
                // A file that the user removed must go all the same, unless it only changed its name.
                let is_renamed = |(_, old): &Identity| sizes.iter().any(|((_, new), _)| shares_content(old, new));
                let (renamed, removed): (BTreeSet<_>, _) = gone.into_iter().partition(is_renamed);
                drop(change_files(&removed, BTreeMap::new()).await);
                self.stored.with_value(|old| {
                    stored.extend(renamed.iter().filter_map(|file| Some((file.clone(), *old.get(file)?))))
                });
            }
        }
        self.is_storing.set_value(false);
        self.kept.set(Kept { files: stored.len(), bytes: stored.values().sum(), refused });
        self.stored.set_value(stored);
        self.use_stored_copies().await;
        sizes.len() > refused
    }

    /// The browser's copy of a file stays readable if the original is moved.
    async fn use_stored_copies(self) {
        let records: Vec<KeptFile> = store::get_all(FILES).await.unwrap_or_default();
        let copies: BTreeMap<Identity, Blob> = records.into_iter().map(|file| (file.identity(), file.blob)).collect();
        self.library.held.update_untracked(|held| {
            for file in held {
                if let Some(copy) = copies.get(&KeptFile::of(file).identity()) {
                    file.blob = copy.clone();
                }
            }
        });
    }

    /// Only a link to files that the page holds is kept. So Back cannot store again what has been forgotten.
    async fn keep_links(self) -> Result<(), String> {
        self.links_are_due.set_value(false);
        let mut earlier = self.links_of_other_tabs().await?;
        let link = self.address.link.get_untracked();
        earlier.extend(self.own_links.links.get_untracked().iter().filter(|own| **own != link).map(Link::fragment));
        let names_held_files = untrack(|| self.library.in_use()).iter().any(|file| !file.tables.is_empty());
        if earlier.is_empty() {
            store::remove(EARLIER_LINKS).await?;
        } else {
            store::put(EARLIER_LINKS, &earlier).await?;
        }
        if names_held_files { store::put(LAST_LINK, &link.fragment()).await } else { store::remove(LAST_LINK).await }
    }

    /// The stored links to files that have been stored since this tab was opened, and that it knows nothing of.
    async fn links_of_other_tabs(self) -> Result<Vec<String>, String> {
        let mut links: Vec<String> = store::get(EARLIER_LINKS).await?.unwrap_or_default();
        links.extend(store::get(LAST_LINK).await?);
        links.retain(|fragment| self.library.named_by(&Link::parse(fragment).0).0.is_empty());
        if !links.is_empty() {
            let files: Vec<KeptFile> = store::get_all(FILES).await?;
            let tables: Vec<Entry> = files.into_iter().flat_map(|file| file.tables).collect();
            links.retain(|fragment| find(&Link::parse(fragment).0.source.files, &tables).iter().any(Option::is_some));
        }
        Ok(links)
    }

    /// Where storage fails there is nothing to restore.
    async fn restore(self) {
        let Self { address, library, .. } = self;
        let kept = store::get_all::<KeptFile>(FILES).await;
        self.lack.set(kept.as_ref().err().cloned());
        let kept = kept.unwrap_or_default();
        let last_link: Option<String> = store::get(LAST_LINK).await.unwrap_or_default();
        let earlier: Option<Vec<String>> = store::get(EARLIER_LINKS).await.unwrap_or_default();
        let lists = store::get_all(LISTS).await.unwrap_or_default();
        library.lists.update_untracked(|known| *known = lists);
        self.stored.set_value(kept.iter().map(|file| (file.identity(), file.blob.size() as u64)).collect());
        let is_bare_visit = window().location().hash().is_ok_and(|hash| hash.is_empty());
        if let Some(fragment) = last_link.as_ref().filter(|_| is_bare_visit && !kept.is_empty()) {
            address.amend(|link| *link = Link::parse(fragment).0);
        }
        let dropped_meanwhile: Vec<u32> = library.held.get_untracked().iter().map(|file| file.key).collect();
        for KeptFile { name, origin, tables, blob } in kept {
            // Earlier records told a table of the sample's only by its name.
            let is_of_sample = origin == Origin::Derived && folsom_core::Origin::of_name(&name).is_simulated();
            let origin = if is_of_sample { Origin::DerivedFromSimulated } else { origin };
            library.hold(Held { key: 0, name, blob, origin, tables, reading: None, is_in_use: false });
        }
        library.follow_link();
        library.held.update(|held| {
            held.iter_mut().for_each(|file| file.is_in_use |= dropped_meanwhile.contains(&file.key));
        });
        for fragment in earlier.iter().flatten().chain(&last_link) {
            self.own_links.remember(Link::parse(fragment).0);
        }
        library.is_restored.set(true);
        spawn_local(async move { self.is_persistent.set(is_persistent().await) });
    }
}

/// Removes the records of some files and adds those of others, in one step. No other record is written over.
async fn change_files(gone: &BTreeSet<Identity>, mut new: BTreeMap<Identity, KeptFile>) -> Result<(), String> {
    if gone.is_empty() && new.is_empty() {
        return Ok(());
    }
    let mut removed = Vec::new();
    let mut taken = BTreeSet::new();
    for (key, record) in store::entries::<KeptFile>(FILES).await? {
        let identity = record.identity();
        if gone.contains(&identity) {
            removed.push(key);
        } else {
            new.remove(&identity);
            taken.insert(key);
        }
    }
    let mut records = Vec::new();
    for ((first_choice, _), file) in new {
        let numbered = (2..).map(|number| format!("{first_choice}~{number}"));
        let key = std::iter::once(first_choice.clone()).chain(numbered).find(|key| taken.insert(key.clone()));
        records.extend(key.map(|key| (key, file)));
    }
    store::change(&removed, &records).await
}

fn shares_content(some: &[Entry], others: &[Entry]) -> bool {
    some.iter().any(|(_, md5)| others.iter().any(|(_, other)| md5 == other))
}
