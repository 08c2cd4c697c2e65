//! The files that the page holds. The link decides which are in use; the rest are set aside, not lost.

mod naming;
mod remote;

use folsom_core::Target;
use folsom_core::columns::matches;
use folsom_core::settings::{Link, PathSetting};
use folsom_messages::{Input, Reading};
use folsom_outline::linked_files::{Comparison, Entry, compare, entries_for, find, summarised_count};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use web_sys::Blob;

use super::{Address, Notices};
pub use remote::{Hosts, Remote};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    Dropped,
    /// The page made it from real sky images, or from a weather service's answer.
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
    pub tables: Vec<Entry>,
    /// What the engine last made of it.
    pub reading: Option<Reading>,
    pub is_in_use: bool,
}

impl Held {
    fn is_local(&self) -> bool {
        !matches!(self.origin, Origin::Remote(_))
    }

    /// It is no download, and has been read.
    fn is_local_table(&self) -> bool {
        self.is_local() && !self.tables.is_empty()
    }
}

#[derive(Clone, Copy)]
pub struct Library {
    pub held: RwSignal<Vec<Held>, LocalStorage>,
    /// What the browser kept has been looked through.
    pub is_restored: RwSignal<bool>,
    /// The files of a link that arrived without all of them at hand: names and starts of their MD5.
    pub asked_for: RwSignal<Vec<Entry>>,
    /// The files in use beside those.
    pub comparison: Memo<Comparison>,
    /// For each link that only sums its files up, that sum and the files' MD5s.
    pub(super) lists: RwSignal<Vec<(String, Vec<String>)>>,
    pub remotes: Memo<Vec<Remote>>,
    /// Refusals that the user has closed, each with the key of its archive.
    dismissed: StoredValue<Vec<(u32, String)>>,
    next_key: StoredValue<u32>,
    address: Address,
    notices: Notices,
}

impl Library {
    pub fn new(address: Address, notices: Notices, hosts: Hosts) -> Self {
        let held = RwSignal::new_local(Vec::new());
        let asked_for = RwSignal::<Vec<Entry>>::default();
        let library = Self {
            held,
            is_restored: RwSignal::new(false),
            asked_for,
            comparison: Memo::new(move |_| compare(&asked_for.get(), &held.with(|held| tables_in_use(held)))),
            lists: RwSignal::default(),
            remotes: Memo::new(move |_| address.link.with(|link| hosts.remotes(link))),
            dismissed: StoredValue::default(),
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

    /// Takes a file in. What becomes of another of the same name is settled once it has been read.
    pub fn add(self, name: String, blob: Blob, origin: Origin) {
        self.hold(Held { key: 0, name, blob, origin, tables: Vec::new(), reading: None, is_in_use: true });
    }

    /// A published file is known by its checksum, and so can be kept before the rest arrive.
    pub(super) fn add_download(self, Remote { name, address, md5 }: Remote, blob: Blob) {
        let tables = md5.map(|md5| (name.clone(), md5)).into_iter().collect();
        self.hold(Held { key: 0, name, blob, origin: Origin::Remote(address), tables, reading: None, is_in_use: true });
    }

    pub(super) fn hold(self, file: Held) {
        self.held.update(|held| held.push(Held { key: self.new_key(), ..file }));
    }

    fn new_key(self) -> u32 {
        self.next_key.update_value(|key| *key += 1);
        self.next_key.get_value()
    }

    pub fn in_use(self) -> Vec<Held> {
        let is_wanted = |file: &&Held| match &file.origin {
            Origin::Remote(address) => self.remotes.with(|all| all.iter().any(|remote| remote.address == *address)),
            _ => file.is_in_use,
        };
        self.held.with(|held| held.iter().filter(is_wanted).cloned().collect())
    }

    /// Each one's key and name.
    pub fn set_aside(self) -> Vec<(u32, String)> {
        let is_aside = |file: &&Held| file.is_local_table() && !file.is_in_use;
        self.held.with(|held| held.iter().filter(is_aside).map(|file| (file.key, file.name.clone())).collect())
    }

    /// Whether a file is the user's, as against a download or something made from the sample.
    pub(super) fn is_own(self, key: u32) -> bool {
        let is_own = |file: &Held| file.key == key && matches!(file.origin, Origin::Dropped | Origin::Derived);
        self.held.with_untracked(|held| held.iter().any(is_own))
    }

    /// The link names files of the user's, and not all have been given. Meanwhile the link stays as it is, and no
    /// score is shown.
    pub fn awaits_files(self) -> bool {
        self.comparison.with(|comparison| comparison.is_incomplete)
    }

    /// Makes do with the files that have been given.
    pub fn stop_waiting(self) {
        self.address.add_step();
        self.asked_for.set(Vec::new());
        self.name_files_in_link();
    }

    /// What the engine should run on; `None` while that is not yet at hand.
    pub fn inputs(self) -> Option<Vec<Input>> {
        let input =
            |Held { key, name, blob, origin, .. }: Held| Input { key, name, blob, is_derived: origin.is_derived() };
        let inputs: Vec<Input> = self.in_use().into_iter().map(input).collect();
        let is_ready = self.is_restored.get() && self.missing_remotes().is_empty();
        (is_ready && !(inputs.is_empty() && self.awaits_files())).then_some(inputs)
    }

    /// Notes what the engine made of the files.
    pub(super) fn accept(self, readings: Vec<Reading>) {
        let mut held = self.held.get_untracked();
        let mut newly_read = Vec::new();
        for mut reading in readings {
            let Some(file) = held.iter_mut().find(|file| file.key == reading.key) else { continue };
            if file.reading.is_none() && file.origin == Origin::Dropped && reading.has_measurements {
                self.leave_example();
            }
            if file.tables.is_empty() && !reading.cards.is_empty() {
                newly_read.push(file.key);
                if reading.is_model {
                    self.address.choose(&[("view", if reading.is_live_model { "tomorrow" } else { "latest" })]);
                }
            }
            // With other settings, more of an archive can be read.
            for card in &reading.cards {
                if !file.tables.iter().any(|(_, md5)| *md5 == card.md5) {
                    file.tables.push((card.name.clone(), card.md5.clone()));
                }
            }
            let dismissed = self.dismissed.read_value();
            reading.refusals.retain(|refusal| !dismissed.contains(&(file.key, refusal.message.clone())));
            file.reading = Some(reading);
        }
        for (index, key) in newly_read.iter().enumerate() {
            self.settle_name(&mut held, *key, &newly_read[index..]);
        }
        if self.held.with_untracked(|old| *old != held) {
            self.held.set(held);
            self.name_files_in_link();
        }
    }

    /// Takes a refusal off an archive's cards, or the file away if that is all there is to it.
    pub fn dismiss(self, key: u32, message: &str) {
        let mut has_more = false;
        self.held.update(|held| {
            let reading = held.iter_mut().find(|file| file.key == key).and_then(|file| file.reading.as_mut());
            if let Some(reading) = reading {
                reading.refusals.retain(|refusal| refusal.message != message);
                has_more = !reading.cards.is_empty() || !reading.refusals.is_empty();
            }
        });
        if has_more {
            self.dismissed.update_value(|dismissed| dismissed.push((key, message.into())));
        } else {
            self.remove(|file| file.key == key);
        }
    }

    pub fn remove(self, is_unwanted: impl Fn(&Held) -> bool) {
        let (gone, kept): (Vec<_>, Vec<_>) = self.held.get_untracked().into_iter().partition(is_unwanted);
        if gone.is_empty() {
            return;
        }
        // Who removes one of a link's files does not want to be asked for it.
        if !untrack(|| self.awaits_files()) {
            self.asked_for.set(Vec::new());
        }
        // A file that comes later under the same name must not be read as this one was.
        let is_orphan = |own: &PathSetting| {
            gone.iter().any(|file| own.touches(&file.name)) && !kept.iter().any(|file| own.touches(&file.name))
        };
        if self.address.link.with_untracked(|link| link.settings.per_path.iter().any(is_orphan)) {
            self.address.amend(|link| link.settings.per_path.retain(|own| !is_orphan(own)));
        }
        self.forget_columns(&gone, &kept);
        self.held.set(kept);
        gone.iter().for_each(|file| self.unlink(file));
        self.name_files_in_link();
    }

    /// Takes out of the settings the power column and the inputs that only files which are `gone` had. They would
    /// otherwise be missed in whatever is loaded next.
    fn forget_columns(self, gone: &[Held], kept: &[Held]) {
        let has = |files: &[Held], pattern: &str| {
            let cards = files
                .iter()
                .filter(|file| file.is_in_use)
                .filter_map(|file| file.reading.as_ref())
                .flat_map(|reading| &reading.cards);
            cards.flat_map(|card| &card.headers).any(|header| matches(pattern, header))
        };
        let is_lost = |pattern: &str| has(gone, pattern) && !has(kept, pattern);
        let mut settings = self.address.link.with_untracked(|link| link.settings.clone());
        settings.input_columns.retain(|pattern| !is_lost(pattern));
        settings.read.columns.retain(|(role, header)| *role != Target::POWER.name || !is_lost(header));
        if self.address.link.with_untracked(|link| link.settings != settings) {
            self.address.amend(|link| link.settings = settings);
        }
    }

    /// Removes what was derived from the sample's sky images.
    pub(super) fn remove_simulated(self) {
        self.remove(|file| file.is_in_use && file.origin == Origin::DerivedFromSimulated);
    }

    /// Adds files that were set aside to those in use.
    pub fn put_to_use(self, is_wanted: impl Fn(&Held) -> bool) {
        self.address.add_step();
        self.held.update(|held| {
            let is_brought = |file: &mut Held| file.is_local_table() && !file.is_in_use && is_wanted(file);
            let brought: Vec<Held> = held.extract_if(.., is_brought).collect();
            held.extend(brought.into_iter().map(|file| Held { is_in_use: true, ..file }));
            self.part_namesakes(held);
        });
        self.name_files_in_link();
    }

    pub(super) fn clear(self) {
        self.held.set(Vec::new());
        self.lists.set(Vec::new());
    }

    /// The keys of the files that a link names, in its order, and whether that is all of them.
    pub(super) fn named_by(self, link: &Link) -> (Vec<u32>, bool) {
        let mut named = link.source.files.clone();
        if summarised_count(&named).is_some()
            && let Some((_, list)) = self.lists.read_untracked().iter().find(|(sum, _)| *sum == named[0].1)
        {
            named = list.iter().map(|md5| (String::new(), md5.clone())).collect();
        }
        let held = self.held.read_untracked();
        let local = held.iter().filter(|file| file.is_local());
        let tables = local.flat_map(|file| file.tables.iter().map(|table| (file.key, table.clone())));
        let (keys, tables): (Vec<u32>, Vec<Entry>) = tables.unzip();
        let found = find(&named, &tables);
        (found.iter().flatten().map(|index| keys[*index]).collect(), found.iter().all(Option::is_some))
    }

    /// Uses just the files that the link names, and notes whether any is lacking.
    pub(super) fn follow_link(self) {
        let link = self.address.link.get_untracked();
        let (keys, is_whole) = self.named_by(&link);
        self.held.update(|held| {
            held.iter_mut().for_each(|file| file.is_in_use = keys.contains(&file.key));
            held.sort_by_cached_key(|file| keys.iter().position(|key| *key == file.key).unwrap_or(keys.len()));
            self.part_namesakes(held);
        });
        self.asked_for.set(if is_whole { Vec::new() } else { link.source.files });
    }

    fn name_files_in_link(self) {
        if untrack(|| self.awaits_files()) {
            return;
        }
        let tables = self.held.with_untracked(|held| tables_in_use(held));
        let files = entries_for(&tables);
        if summarised_count(&files).is_some() && self.lists.read_untracked().iter().all(|list| list.0 != files[0].1) {
            let list = (files[0].1.clone(), tables.into_iter().map(|(_, md5)| md5).collect());
            self.lists.update(|lists| lists.push(list));
        }
        if self.address.link.with_untracked(|link| link.source.files != files) {
            self.address.amend(|link| link.source.files = files);
        }
    }
}

fn tables_in_use(held: &[Held]) -> Vec<Entry> {
    held.iter().filter(|file| file.is_local() && file.is_in_use).flat_map(|file| file.tables.clone()).collect()
}
