//! The last link to each set of the user's own files, so that files that were set aside come back with their settings.

use folsom_core::settings::Link;
use leptos::prelude::*;

use super::{Address, Library};

/// How many sets of files have their settings remembered.
const MOST: usize = 20;

#[derive(Clone, Copy)]
pub struct OwnLinks {
    /// The oldest comes first. No two name the same file.
    pub(super) links: RwSignal<Vec<Link>>,
    address: Address,
    library: Library,
}

impl OwnLinks {
    pub fn new(address: Address, library: Library) -> Self {
        let own = Self { links: RwSignal::default(), address, library };
        Effect::new(move || {
            library.held.track();
            own.remember(address.link.get());
        });
        own
    }

    /// Makes `link` the one to its files, if they are the user's own and all at hand.
    pub(super) fn remember(self, link: Link) {
        let (files, is_whole) = self.library.named_by(&link);
        let is_own = is_whole && files.iter().any(|key| self.library.is_own(*key));
        let mut links = self.links.get_untracked();
        links.retain(|old| {
            let (old_files, _) = self.library.named_by(old);
            let is_outdated = is_own && old_files.iter().any(|key| files.contains(key));
            !old_files.is_empty() && !is_outdated
        });
        links.extend(is_own.then_some(link));
        links.drain(..links.len().saturating_sub(MOST));
        if self.links.with_untracked(|old| *old != links) {
            self.links.set(links);
        }
    }

    /// Whether there is a set of files to go back to, as against single files beside those in use.
    pub fn can_go_back(self) -> bool {
        self.latest_set_aside().is_some() || !self.library.in_use().iter().any(|file| self.library.is_own(file.key))
    }

    /// Goes back to the user's files, with the settings that they last had.
    pub fn go_back(self) {
        if let Some(link) = untrack(|| self.latest_set_aside()) {
            return self.address.open(link);
        }
        // Their settings are not known, but are surely not a lesson's or the paper's.
        let mut link = self.address.link.get_untracked();
        if !link.view.lesson.is_empty() || !link.source.zenodo.is_empty() || !link.example.is_empty() {
            link = Link::default();
        }
        link.source = Default::default();
        self.library.asked_for.set(Vec::new());
        self.library.put_to_use(|_| true);
        self.address.amend(|shown| {
            link.source.files = std::mem::take(&mut shown.source.files);
            *shown = link;
        });
    }

    fn latest_set_aside(self) -> Option<Link> {
        let aside: Vec<u32> = self.library.set_aside().into_iter().map(|(key, _)| key).collect();
        let names_one = |link: &Link| self.library.named_by(link).0.iter().any(|key| aside.contains(key));
        self.links.get().into_iter().rev().find(names_one)
    }
}
