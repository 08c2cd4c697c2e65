//! Everything the page knows. The link says what is wanted, the library holds the files, and the engine turns the
//! two into results.

mod address;
mod engine;
mod fetcher;
mod intake;
mod keeping;
mod library;
mod notices;

use folsom_core::settings::Link;
use folsom_outline::published::Publisher;
use gloo::utils::document;
use leptos::prelude::*;
use leptos::task::spawn_local;

pub use address::Address;
pub use engine::{Engine, Status};
pub use fetcher::{Fetcher, Fetching};
pub use library::{Held, Library, Origin, is_same};
pub use notices::{Notice, Notices};

use crate::platform::Brought;

#[derive(Clone, Copy)]
pub struct App {
    pub address: Address,
    pub library: Library,
    pub engine: Engine,
    pub fetcher: Fetcher,
    pub notices: Notices,
    /// The sky images and archives of the latest drop that had any.
    pub images: RwSignal<Vec<Brought>, LocalStorage>,
    /// The networks and weights of the latest drop that had any.
    pub networks: RwSignal<Vec<Brought>, LocalStorage>,
    /// How often the user has asked to forget everything. Storage is emptied for all who watch this.
    pub forgotten: RwSignal<u32>,
}

impl App {
    /// The one that [`App::start`] made.
    pub fn get() -> Self {
        expect_context()
    }

    pub fn start() -> Self {
        let publisher = publisher();
        let notices = Notices::default();
        let address = Address::new(notices);
        let library = Library::new(address, notices, publisher.clone());
        let app = Self {
            address,
            library,
            engine: Engine::new(address, library, notices, publisher),
            fetcher: Fetcher::new(library),
            notices,
            images: RwSignal::new_local(Vec::new()),
            networks: RwSignal::new_local(Vec::new()),
            forgotten: RwSignal::new(0),
        };
        provide_context(app);
        spawn_local(keeping::restore(address, library));
        Effect::new(move || {
            let link = address.link.get();
            if library.is_restored.get() {
                spawn_local(keeping::keep_link(link));
            }
        });
        app
    }

    /// Whether a teacher's link hides this setting, picker or part of the page.
    pub fn hides(self, key: &str) -> bool {
        self.address.link.with(|link| link.view.hide.iter().any(|hidden| hidden == key))
    }

    /// Empties the page and the browser's storage.
    pub fn forget(self) {
        self.library.clear();
        self.images.set(Vec::new());
        self.networks.set(Vec::new());
        self.forgotten.update(|count| *count += 1);
        self.address.open(Link::default());
        spawn_local(async move {
            match folsom_browser::store::remove_all("").await {
                Ok(()) => self.notices.tell("Everything that this page kept in your browser has been forgotten."),
                Err(cause) => self.notices.warn(format!("The browser's storage could not be emptied: {cause}.")),
            }
        });
    }
}

/// Zenodo, unless the host names a mirror in `meta` elements.
fn publisher() -> Publisher {
    let meta = |name: &str| document().query_selector(&format!("meta[name={name}]")).ok()??.get_attribute("content");
    Publisher::new(meta("folsom-dataset").as_deref(), meta("folsom-checksums").as_deref())
}
