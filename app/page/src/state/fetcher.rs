//! Gets the files that a link names by address, asking first where the host is a stranger.

use folsom_messages::Progress;
use folsom_outline::download::Cause;
use futures::future::{AbortHandle, abortable};
use gloo::utils::window;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::Url;

use super::Library;
use super::library::Remote;
use crate::platform::Download;

#[derive(Clone, PartialEq)]
pub enum Fetching {
    Idle,
    /// The link wants files from these hosts.
    Asking(Vec<String>),
    Loading(Progress),
    Failed(String),
}

#[derive(Clone, Copy)]
pub struct Fetcher {
    pub state: RwSignal<Fetching>,
    /// The hosts that the user has agreed to.
    allowed: RwSignal<Vec<String>>,
    attempts: RwSignal<u32>,
    under_way: StoredValue<Option<AbortHandle>>,
    /// The address that last failed and what had arrived from it, for "Try again" to go on with.
    unfinished: StoredValue<Option<(String, Download)>, LocalStorage>,
    library: Library,
}

impl Fetcher {
    pub fn new(library: Library) -> Self {
        let fetcher = Self {
            state: RwSignal::new(Fetching::Idle),
            allowed: RwSignal::new(trusted_hosts()),
            attempts: RwSignal::new(0),
            under_way: StoredValue::new(None),
            unfinished: StoredValue::new_local(None),
            library,
        };
        let missing =
            Memo::new(move |_| if library.is_restored.get() { library.missing_remotes() } else { Vec::new() });
        Effect::new(move || {
            fetcher.attempts.track();
            fetcher.abort();
            fetcher.go_on(missing.get());
        });
        fetcher
    }

    /// Lets the page fetch from the hosts of these addresses, for this visit.
    pub fn allow(self, addresses: &[String]) {
        self.allowed.update(|allowed| allowed.extend(addresses.iter().map(|address| host_of(address))));
    }

    pub fn try_again(self) {
        self.attempts.update(|count| *count += 1);
    }

    pub fn cancel(self) {
        self.abort();
        self.state.set(Fetching::Failed("The download was cancelled.".into()));
    }

    pub(super) fn forget(self) {
        self.allowed.set(trusted_hosts());
        self.unfinished.set_value(None);
    }

    fn abort(self) {
        self.under_way.write_value().take().inspect(|download| download.abort());
    }

    /// Fetches the first missing file. Its arrival shortens the list, which starts the next.
    fn go_on(self, missing: Vec<Remote>) {
        let unpublished = missing.iter().filter(|remote| remote.md5.is_none());
        let mut strangers: Vec<String> = unpublished.map(|remote| host_of(&remote.address)).collect();
        strangers.retain(|host| !self.allowed.with(|allowed| allowed.contains(host)));
        strangers.sort();
        strangers.dedup();
        let Some(remote) = missing.first().cloned() else {
            return self.state.set(Fetching::Idle);
        };
        if !strangers.is_empty() {
            return self.state.set(Fetching::Asking(strangers));
        }
        let all = self.library.remotes.with_untracked(Vec::len);
        let place = format!("{} ({} of {all})", remote.name, all - missing.len() + 1);
        let (download, handle) = abortable(self.download(remote, place));
        self.under_way.set_value(Some(handle));
        spawn_local(async { download.await.unwrap_or_default() });
    }

    /// `place` is the file's name and its number among the link's.
    async fn download(self, remote: Remote, place: String) {
        let unfinished = self.unfinished.write_value().take_if(|(address, _)| *address == remote.address);
        let mut download = unfinished.map(|(_, download)| download).unwrap_or_default();
        let show = |label, share| self.state.set(Fetching::Loading(Progress { label, share }));
        let cause = match download.finish(&remote.address, &place, show).await {
            Ok((_, md5)) if remote.md5.as_ref().is_some_and(|published| *published != md5) => Cause::WrongChecksum,
            Ok((blob, _)) => return self.library.add_download(remote, blob),
            Err(cause) => cause,
        };
        self.unfinished.set_value(Some((remote.address, download)));
        self.state.set(Fetching::Failed(cause.describe(&remote.name)));
    }
}

fn trusted_hosts() -> Vec<String> {
    vec!["zenodo.org".into(), window().location().host().unwrap_or_default()]
}

fn host_of(address: &str) -> String {
    Url::new(address).map_or_else(|_| address.into(), |url| url.host())
}
