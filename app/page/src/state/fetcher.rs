//! Gets the files that a link names by address, asking first where the host is a stranger.

use folsom_messages::Progress;
use folsom_outline::published::{Failure, LARGEST_DOWNLOAD};
use folsom_outline::words::size;
use gloo::utils::window;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::{AbortController, Url};

use super::library::Remote;
use super::{Library, Origin};
use crate::platform::{Unfetched, fetch};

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
    under_way: StoredValue<Option<AbortController>, LocalStorage>,
    library: Library,
}

impl Fetcher {
    pub fn new(library: Library) -> Self {
        let fetcher = Self {
            state: RwSignal::new(Fetching::Idle),
            allowed: RwSignal::new(vec!["zenodo.org".into(), window().location().host().unwrap_or_default()]),
            attempts: RwSignal::new(0),
            under_way: StoredValue::new_local(None),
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

    fn abort(self) {
        self.under_way.write_value().take().inspect(|controller| controller.abort());
    }

    /// Fetches the first missing file. Its arrival shortens the list, which starts the next.
    fn go_on(self, missing: Vec<Remote>) {
        let unpublished = missing.iter().filter(|remote| remote.md5.is_none());
        let mut strangers: Vec<String> = unpublished.map(|remote| host_of(&remote.address)).collect();
        strangers.retain(|host| !self.allowed.with(|allowed| allowed.contains(host)));
        strangers.sort();
        strangers.dedup();
        let (Some(remote), Ok(controller)) = (missing.first().cloned(), AbortController::new()) else {
            return self.state.set(Fetching::Idle);
        };
        if !strangers.is_empty() {
            return self.state.set(Fetching::Asking(strangers));
        }
        let signal = controller.signal();
        self.under_way.set_value(Some(controller));
        let all = self.library.remotes.with_untracked(Vec::len);
        let place = format!("{} ({} of {all})", remote.name, all - missing.len() + 1);
        let progress = move |bytes: u64, share: Option<f64>| {
            self.state
                .set(Fetching::Loading(Progress { label: format!("Downloading {place}: {}", size(bytes)), share }));
        };
        spawn_local(async move {
            let fetched = fetch(&remote.address, &signal, progress).await.and_then(|(blob, md5)| {
                if remote.md5.as_ref().is_none_or(|published| *published == md5) {
                    Ok(blob)
                } else {
                    Err(Failure::WrongChecksum.into())
                }
            });
            match fetched {
                _ if signal.aborted() => {}
                Ok(blob) => self.library.add(remote.name, blob, Origin::Remote(remote.address)),
                Err(Unfetched::Failed(Failure::Unreachable)) if remote.md5.is_none() => {
                    let message = Failure::Unreachable.describe(&remote.name);
                    self.state.set(Fetching::Failed(message + " Or its host does not let other sites read it (CORS)."));
                }
                Err(Unfetched::Failed(failure)) => self.state.set(Fetching::Failed(failure.describe(&remote.name))),
                Err(Unfetched::TooLarge) => self.state.set(Fetching::Failed(format!(
                    "{} was not downloaded: it is over the limit of {} GiB.",
                    remote.name,
                    LARGEST_DOWNLOAD >> 30
                ))),
            }
        });
    }
}

fn host_of(address: &str) -> String {
    Url::new(address).map_or_else(|_| address.into(), |url| url.host())
}
