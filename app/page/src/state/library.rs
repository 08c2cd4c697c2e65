//! The files that the page holds. The link decides which are in use; the rest are set aside, not lost.

use folsom_core::settings::{LINK_HASH_DIGITS, Link, file_name_of};
use folsom_messages::{Input, Reading};
use folsom_outline::published::{Publisher, prepared_files};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};
use web_sys::Blob;

use super::{Address, Notices, keeping};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    Dropped,
    /// The page made it from real sky images.
    Derived,
    /// The page made it from the sample's. It joins the sample, and lasts as long as the sample's weather does.
    DerivedFromSimulated,
    /// Downloaded from this address.
    Remote(String),
}

impl Origin {
    pub fn is_derived(&self) -> bool {
        matches!(self, Self::Derived | Self::DerivedFromSimulated)
    }
}

#[derive(Clone, PartialEq)]
pub struct Held {
    pub key: u32,
    pub name: String,
    pub blob: Blob,
    pub origin: Origin,
    /// The name and MD5 of each table in it; empty until one has been read.
    pub tables: Vec<(String, String)>,
    /// What the engine last made of it.
    pub reading: Option<Reading>,
    pub is_in_use: bool,
}

impl Held {
    fn is_local(&self) -> bool {
        !matches!(self.origin, Origin::Remote(_))
    }
}

/// A file that the link wants from a server.
#[derive(Clone, PartialEq)]
pub struct Remote {
    pub name: String,
    pub address: String,
    /// Known for the published files alone.
    pub md5: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Library {
    pub held: RwSignal<Vec<Held>, LocalStorage>,
    /// What the browser kept has been looked through.
    pub is_restored: RwSignal<bool>,
    /// The files of a link that arrived without all of them at hand: names and starts of their MD5.
    pub asked_for: RwSignal<Vec<(String, String)>>,
    pub remotes: Memo<Vec<Remote>>,
    next_key: StoredValue<u32>,
    address: Address,
    notices: Notices,
}

impl Library {
    pub fn new(address: Address, notices: Notices, publisher: Publisher) -> Self {
        let library = Self {
            held: RwSignal::new_local(Vec::new()),
            is_restored: RwSignal::new(false),
            asked_for: RwSignal::default(),
            remotes: Memo::new(move |_| address.link.with(|link| remotes(link, &publisher))),
            next_key: StoredValue::new(0),
            address,
            notices,
        };
        Effect::watch(move || address.arrivals.get(), move |_, _, _| library.follow_link(), false);
        // What was made from one simulated sky says nothing about another.
        let weather = Memo::new(move |_| {
            address.link.with(|Link { settings, .. }| (settings.sample_seed, settings.cloudiness, settings.wind))
        });
        let on_change = move |now: &(_, u32), before: Option<&(_, u32)>, _| {
            if before.is_some_and(|before| before.0 != now.0 && before.1 == now.1) {
                library.remove_simulated();
            }
        };
        Effect::watch(move || (weather.get(), address.arrivals.get()), on_change, false);
        library
    }

    /// Takes a file in. It replaces one of the same name once it has been read.
    pub fn add(self, name: String, blob: Blob, origin: Origin) {
        self.hold(Held { key: 0, name, blob, origin, tables: Vec::new(), reading: None, is_in_use: true });
    }

    pub(super) fn hold(self, file: Held) {
        self.next_key.update_value(|key| *key += 1);
        self.held.update(|held| held.push(Held { key: self.next_key.get_value(), ..file }));
    }

    pub fn in_use(self) -> Vec<Held> {
        let is_wanted = |file: &&Held| match &file.origin {
            Origin::Remote(address) => self.remotes.with(|all| all.iter().any(|remote| remote.address == *address)),
            _ => file.is_in_use,
        };
        self.held.with(|held| held.iter().filter(is_wanted).cloned().collect())
    }

    pub fn set_aside(self) -> Vec<String> {
        let is_aside = |file: &&Held| file.is_local() && !file.is_in_use && !file.tables.is_empty();
        self.held.with(|held| held.iter().filter(is_aside).map(|file| file.name.clone()).collect())
    }

    /// The link's downloads that have yet to arrive.
    pub fn missing_remotes(self) -> Vec<Remote> {
        let is_held = |remote: &Remote| {
            self.held.with(|held| held.iter().any(|file| file.origin == Origin::Remote(remote.address.clone())))
        };
        self.remotes.get().into_iter().filter(|remote| !is_held(remote)).collect()
    }

    /// The link names files of the user's, and none has been given.
    pub fn awaits_files(self) -> bool {
        let is_given = |file: &Held| file.is_local() && file.is_in_use && !file.tables.is_empty();
        !self.asked_for.with(Vec::is_empty) && !self.held.with(|held| held.iter().any(is_given))
    }

    /// What the engine should run on; `None` while that is not yet at hand.
    pub fn inputs(self) -> Option<Vec<Input>> {
        let input =
            |Held { key, name, blob, origin, .. }: Held| Input { key, name, blob, is_derived: origin.is_derived() };
        let inputs: Vec<Input> = self.in_use().into_iter().map(input).collect();
        let is_ready = self.is_restored.get() && self.missing_remotes().is_empty();
        (is_ready && !(inputs.is_empty() && self.awaits_files())).then_some(inputs)
    }

    /// Notes what the engine made of the files, and keeps those that it could read.
    pub(super) fn accept(self, readings: Vec<Reading>) {
        let mut held = self.held.get_untracked();
        for reading in readings {
            let Some(file) = held.iter_mut().find(|file| file.key == reading.key) else { continue };
            let is_first_success = file.tables.is_empty() && !reading.cards.is_empty();
            if is_first_success {
                file.tables = reading.cards.iter().map(|card| (card.name.clone(), card.md5.clone())).collect();
            }
            if is_first_success && reading.is_model {
                self.address.choose(&[("view", "latest")]);
            }
            file.reading = Some(reading);
            if is_first_success {
                let file = file.clone();
                held.retain(|old| old.key >= file.key || old.name != file.name || !old.is_local() || !file.is_local());
                spawn_local(self.keep(file));
            }
        }
        if self.held.with_untracked(|old| *old != held) {
            self.held.set(held);
            self.name_files_in_link();
        }
    }

    async fn keep(self, file: Held) {
        match keeping::keep_file(&file).await {
            // The browser's copy stays readable if the original is moved.
            Ok(copy) => self.held.update_untracked(|held| {
                held.iter_mut().filter(|other| other.key == file.key).for_each(|same| same.blob = copy.clone());
            }),
            Err(cause) => self.notices.warn(format!(
                "Your files are loaded, but could not all be kept: {cause}. After a reload, add them again."
            )),
        }
    }

    pub fn remove(self, is_unwanted: impl Fn(&Held) -> bool) {
        let (gone, kept): (Vec<_>, Vec<_>) = self.held.get_untracked().into_iter().partition(is_unwanted);
        if gone.is_empty() {
            return;
        }
        self.held.set(kept);
        for file in gone {
            if let Origin::Remote(address) = &file.origin {
                self.address.change(|link| {
                    link.source.urls.retain(|url| url != address);
                    link.source.zenodo.retain(|range| !prepared_files(range).contains(&file.name));
                });
            }
            if !file.tables.is_empty() {
                spawn_local(keeping::discard_file(file));
            }
        }
        self.name_files_in_link();
    }

    /// Removes what was derived from the sample's sky images.
    pub(super) fn remove_simulated(self) {
        self.remove(|file| file.is_in_use && file.origin == Origin::DerivedFromSimulated);
    }

    /// Puts the files that were set aside back to use, in place of the link's data.
    pub fn bring_back(self) {
        self.asked_for.set(Vec::new());
        self.held.update(|held| held.iter_mut().for_each(|file| file.is_in_use |= !file.tables.is_empty()));
        self.address.add_step();
        self.address.amend(|link| link.source = Default::default());
        self.name_files_in_link();
    }

    pub(super) fn clear(self) {
        self.held.set(Vec::new());
    }

    /// Uses just the files that the link names, and notes whether any is lacking.
    pub(super) fn follow_link(self) {
        let named = self.address.link.with_untracked(|link| link.source.files.clone());
        let holds = |file: &Held, hash: &str| file.is_local() && file.tables.iter().any(|(_, md5)| is_same(md5, hash));
        self.held.update(|held| {
            held.iter_mut().for_each(|file| file.is_in_use = named.iter().any(|(_, hash)| holds(file, hash)));
        });
        let is_held = |hash: &str| self.held.with_untracked(|held| held.iter().any(|file| holds(file, hash)));
        self.asked_for.set(if named.iter().all(|(_, hash)| is_held(hash)) { Vec::new() } else { named });
    }

    fn name_files_in_link(self) {
        if untrack(|| self.awaits_files()) {
            return;
        }
        let short = |(name, md5): (String, String)| (name, md5.chars().take(LINK_HASH_DIGITS).collect());
        let local = untrack(|| self.in_use()).into_iter().filter(Held::is_local);
        let files: Vec<_> = local.flat_map(|file| file.tables).map(short).collect();
        if self.address.link.with_untracked(|link| link.source.files != files) {
            self.address.amend(|link| link.source.files = files);
        }
    }
}

/// Whether a link's hash is the start of this MD5.
pub fn is_same(md5: &str, hash: &str) -> bool {
    !hash.is_empty() && md5.starts_with(hash)
}

fn remotes(link: &Link, publisher: &Publisher) -> Vec<Remote> {
    let published = link.source.zenodo.iter().flat_map(|range| prepared_files(range)).map(|name| Remote {
        address: publisher.address_of(&name),
        md5: Some(publisher.md5_of(&name).unwrap_or_default().into()),
        name,
    });
    let others = link.source.urls.iter().map(|url| Remote { name: file_name_of(url), address: url.clone(), md5: None });
    published.chain(others).collect()
}
