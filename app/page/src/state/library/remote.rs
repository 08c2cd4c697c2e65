//! The files that a link wants from a server.

use folsom_core::settings::{Link, file_name_of};
use folsom_outline::gallery::{self, Example, example_of};
use folsom_outline::linked_files::{Entry, entries_for};
use folsom_outline::published::{Publisher, prepared_files};
use gloo::utils::document;
use leptos::prelude::*;

use super::{Held, Library, Origin};

#[derive(Clone, PartialEq)]
pub struct Remote {
    pub name: String,
    pub address: String,
    /// Known for the published files and the gallery's alone.
    pub md5: Option<String>,
}

/// Where the Folsom dataset and the gallery come from.
#[derive(Clone)]
pub struct Hosts {
    pub publisher: Publisher,
    gallery: String,
    pub skippd: String,
}

impl Hosts {
    /// Zenodo, GitHub and Hugging Face, unless the page names mirrors in `meta` elements.
    pub fn of_page() -> Self {
        let meta =
            |name: &str| document().query_selector(&format!("meta[name={name}]")).ok()??.get_attribute("content");
        Self {
            publisher: Publisher::new(meta("folsom-dataset").as_deref(), meta("folsom-checksums").as_deref()),
            gallery: meta("folsom-gallery").unwrap_or_else(|| gallery::HOST.into()),
            skippd: meta("folsom-hugging-face").unwrap_or_else(|| gallery::skippd::HOST.into()),
        }
    }

    pub(super) fn remotes(&self, link: &Link) -> Vec<Remote> {
        let published = link.source.zenodo.iter().flat_map(|range| prepared_files(range)).map(|name| Remote {
            address: self.publisher.address_of(&name),
            md5: Some(self.publisher.md5_of(&name).unwrap_or_default().into()),
            name,
        });
        let of_example = example_of(link).into_iter().flat_map(|example| {
            example.files.iter().map(|file| Remote {
                name: file.name.into(),
                address: example.address_of(file, &self.gallery),
                md5: Some(file.md5.into()),
            })
        });
        let others =
            link.source.urls.iter().map(|url| Remote { name: file_name_of(url), address: url.clone(), md5: None });
        published.chain(of_example).chain(others).collect()
    }
}

impl Library {
    /// The link's downloads that have yet to arrive.
    pub fn missing_remotes(self) -> Vec<Remote> {
        let is_held = |remote: &Remote| {
            self.held.with(|held| held.iter().any(|file| file.origin == Origin::Remote(remote.address.clone())))
        };
        self.remotes.get().into_iter().filter(|remote| !is_held(remote)).collect()
    }

    /// Whether all of an example's files have been downloaded.
    pub fn holds(self, example: &Example) -> bool {
        let held = self.held.read();
        let downloads = || held.iter().filter(|file| !file.is_local()).flat_map(|file| &file.tables);
        example.files.iter().all(|file| downloads().any(|(_, md5)| md5 == file.md5))
    }

    /// Gives up the link's downloads that have not arrived, for the files of these `names` that are brought by hand.
    /// Those that have arrived stay in use.
    pub(in crate::state) fn give_up_downloads(self, names: &[&str]) {
        let mut missing = untrack(|| self.missing_remotes());
        let base = |name: &str| name.rsplit('/').next().map(String::from);
        let is_brought = |remote: &Remote| names.iter().any(|name| base(name) == base(&remote.name));
        if !missing.is_empty() && !missing.iter().any(is_brought) {
            self.leave_example();
            missing = untrack(|| self.missing_remotes());
        }
        let mut link = self.address.link.get_untracked();
        link.source.urls.retain(|url| missing.iter().all(|remote| remote.address != *url));
        if missing.iter().any(|remote| remote.md5.is_some()) {
            let published: Vec<Remote> = self.remotes.get_untracked().into_iter().filter(|r| r.md5.is_some()).collect();
            let arrived = untrack(|| self.in_use())
                .into_iter()
                .filter(|file| published.iter().any(|remote| file.origin == Origin::Remote(remote.address.clone())));
            arrived.for_each(|file| self.add(file.name, file.blob, Origin::Dropped));
            let entries: Vec<Entry> =
                published.into_iter().map(|remote| (remote.name, remote.md5.unwrap_or_default())).collect();
            link.settings = gallery::spelled_out(&link).settings;
            link.example.clear();
            link.source.zenodo.clear();
            link.source.files.extend(entries_for(&entries));
            self.asked_for.set(link.source.files.clone());
        }
        self.address.amend(|shown| *shown = link);
    }

    /// Another station's measurements must not mix with an example's, or take its site.
    pub(super) fn leave_example(self) {
        if let Some(example) = self.address.link.with_untracked(example_of) {
            self.address.amend(|link| link.example.clear());
            self.notices.tell(format!("Your files have taken the place of “{}”. Back returns to it.", example.title));
        }
    }

    /// Takes a download that has been removed out of the link, which would fetch it again.
    pub(super) fn unlink(self, file: &Held) {
        let Origin::Remote(address) = &file.origin else { return };
        self.address.change(|link| {
            link.source.urls.retain(|url| url != address);
            link.source.zenodo.retain(|range| !prepared_files(range).contains(&file.name));
            if example_of(link).is_some_and(|example| example.files.iter().any(|own| own.name == file.name)) {
                link.example.clear();
            }
        });
    }
}
