//! The weather forecast from Open-Meteo. The browser keeps the last one, and that it holds one for a site is the user's
//! consent to ask about that site again. No link can give that consent.

use folsom_browser::blob_of;
use folsom_core::Range;
use folsom_core::open_meteo::{self, Request};
use folsom_core::solar::Site;
use folsom_core::time::{MINUTE, Time};
use gloo::utils::document;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Address, Library, Origin};
use crate::platform::{fetch_text, local_text, set_local_text};

/// Its number is the version of the text under it.
const STORAGE_KEY: &str = "folsom-lab/weather/1";
/// Parts the time of fetching, and each file's name and content, in that text.
const SEPARATOR: &str = "\n---\n";
/// A forecast that is younger than this many seconds is not fetched again unasked.
const FRESH: i64 = 30 * MINUTE;

#[derive(Clone, Copy)]
pub struct Weather {
    pub is_fetching: RwSignal<bool>,
    /// Why the last attempt gave no new forecast.
    pub failure: RwSignal<Option<String>>,
    kept: RwSignal<Kept>,
    /// How often the forecast has been forgotten. An answer that was asked for before that is dropped.
    forgotten: StoredValue<u32>,
    address: Address,
    library: Library,
}

#[derive(Clone, Default)]
struct Kept {
    fetched: Time,
    /// Names and contents: the latest run, and then the recent ones if they came.
    files: Vec<(String, String)>,
}

impl Kept {
    fn parse(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.split(SEPARATOR).collect();
        let (fetched, files) = parts.split_first()?;
        let files = files.chunks_exact(2).map(|file| (file[0].into(), file[1].into()));
        Some(Self { fetched: fetched.parse().ok()?, files: files.collect() })
    }

    fn text(&self) -> String {
        self.files.iter().fold(self.fetched.to_string(), |text, (name, csv)| [text.as_str(), name, csv].join(SEPARATOR))
    }
}

impl Weather {
    pub fn new(address: Address, library: Library) -> Self {
        Self {
            is_fetching: RwSignal::new(false),
            failure: RwSignal::new(None),
            kept: RwSignal::new(local_text(STORAGE_KEY).and_then(|text| Kept::parse(&text)).unwrap_or_default()),
            forgotten: StoredValue::new(0),
            address,
            library,
        }
    }

    /// The names and contents of the kept files, if they are of this site.
    pub fn files_for(self, site: Site) -> Vec<(String, String)> {
        let latest = Request::latest(site).file_name();
        self.kept.with(|kept| {
            if kept.files.first().is_some_and(|(name, _)| *name == latest) { kept.files.clone() } else { Vec::new() }
        })
    }

    /// Fetches the forecast anew, if the user has agreed to that for this site and the kept one is not fresh.
    pub fn refresh(self, site: Site) {
        if !untrack(|| self.files_for(site)).is_empty() && now() - self.kept.read_untracked().fetched > FRESH {
            self.fetch(site, None);
        }
    }

    /// Fetches the latest and the recent runs, and any past ones for `training`. What fails stays as it was.
    pub fn fetch(self, site: Site, training: Option<Request>) {
        if self.is_fetching.get_untracked() {
            return;
        }
        self.is_fetching.set(true);
        spawn_local(async move {
            let failure = self.fetch_all(site, training).await.err();
            let has_earlier = !untrack(|| self.files_for(site)).is_empty();
            let ending = if has_earlier { " The forecast below rests on the last answer that came." } else { "" };
            self.failure.set(failure.map(|cause| cause + ending));
            self.is_fetching.set(false);
        });
    }

    pub fn forget(self) {
        self.forgotten.update_value(|count| *count += 1);
        self.kept.set(Kept::default());
        self.failure.set(None);
        set_local_text(STORAGE_KEY, None);
    }

    async fn fetch_all(self, site: Site, training: Option<Request>) -> Result<(), String> {
        let forgotten = self.forgotten.get_value();
        let mut files = vec![ask(Request::latest(site)).await?];
        if let Some(recent) = Request::recent(site, now()) {
            // A forecast can do without them.
            files.extend(ask(recent).await.ok());
        }
        let past = match training {
            Some(request) => Some(ask(request).await),
            None => None,
        };
        if self.forgotten.get_value() != forgotten {
            return Ok(());
        }
        let kept = Kept { fetched: now(), files };
        set_local_text(STORAGE_KEY, Some(&kept.text()));
        self.kept.set(kept);
        past.map_or(Ok(()), |past| self.train_on(past?))
    }

    /// Holds the past runs as a file, and makes them the next day's inputs.
    fn train_on(self, (name, csv): (String, String)) -> Result<(), String> {
        let blob =
            blob_of(csv.as_bytes(), "text/csv").map_err(|error| format!("{name} could not be made: {error}."))?;
        self.library.remove(|file| open_meteo::is_file(&file.name));
        self.library.add(name, blob, Origin::Derived);
        self.address.change(|link| {
            // Other forecasts would be lacking for tomorrow.
            link.settings.input_columns = vec![open_meteo::COLUMNS.into()];
            link.settings.ranges = vec![Range::NEXT_DAY.into()];
            link.settings.block = None;
            link.settings.horizons.clear();
        });
        Ok(())
    }
}

pub fn now() -> Time {
    (js_sys::Date::now() / 1000.0) as Time
}

/// A file's name and content. A `meta` element of the page can name a server to ask in place of Open-Meteo's.
async fn ask(request: Request) -> Result<(String, String), String> {
    let mirror = document()
        .query_selector("meta[name=folsom-weather]")
        .ok()
        .flatten()
        .and_then(|meta| meta.get_attribute("content"));
    let answer = fetch_text(&request.address(mirror.as_deref())).await;
    let (status, text) = answer.ok_or("Open-Meteo gave no answer. Check the connection, and try again.")?;
    Ok((request.file_name(), request.to_csv(status, &text, now()).map_err(|error| error.to_string())?))
}
