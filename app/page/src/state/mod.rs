//! Everything the page knows. The link says what is wanted, the library holds the files, and the engine turns the
//! two into results.

mod address;
mod engine;
mod fetcher;
mod intake;
mod keeping;
mod library;
mod notices;
mod own_links;
mod weather;

use folsom_core::settings::Link;
use folsom_outline::hiding;
use folsom_read::LocalTime;
use leptos::prelude::*;

pub use address::Address;
pub use engine::{Engine, Status};
pub use fetcher::{Fetcher, Fetching};
pub use intake::role_of_content;
pub use keeping::{Keeper, Kept};
pub use library::{Held, Hosts, Library, Origin};
pub use notices::{Notice, Notices};
pub use own_links::OwnLinks;
pub use weather::{Weather, now};

use crate::platform::{Brought, OtherTabs};

#[derive(Clone, Copy)]
pub struct App {
    pub address: Address,
    pub library: Library,
    pub engine: Engine,
    pub fetcher: Fetcher,
    pub keeper: Keeper,
    pub own_links: OwnLinks,
    pub notices: Notices,
    pub weather: Weather,
    /// The sky images and archives of the latest drop that had any.
    pub images: RwSignal<Vec<Brought>, LocalStorage>,
    /// The networks and weights of the latest drop that had any.
    pub networks: RwSignal<Vec<Brought>, LocalStorage>,
    /// How often the user has asked to forget everything. Storage is emptied for all who watch this.
    pub forgotten: RwSignal<u32>,
    other_tabs: StoredValue<Option<OtherTabs>, LocalStorage>,
}

impl App {
    /// The one that [`App::start`] made.
    pub fn get() -> Self {
        expect_context()
    }

    pub fn start() -> Self {
        let hosts = library::Hosts::of_page();
        let notices = Notices::default();
        let address = Address::new(notices);
        let library = Library::new(address, notices, hosts.clone());
        let own_links = OwnLinks::new(address, library);
        let app = Self {
            address,
            library,
            engine: Engine::new(address, library, notices, hosts.publisher),
            fetcher: Fetcher::new(library),
            keeper: Keeper::new(address, library, own_links, notices),
            own_links,
            notices,
            weather: Weather::new(address, library),
            images: RwSignal::new_local(Vec::new()),
            networks: RwSignal::new_local(Vec::new()),
            forgotten: RwSignal::new(0),
            other_tabs: StoredValue::new_local(None),
        };
        provide_context(app);
        let other_tabs = OtherTabs::listen("folsom-lab/forgotten", move || {
            app.empty_page();
            notices.tell("“Forget my data” was chosen in another tab, so this one has forgotten it too.");
        });
        app.other_tabs.set_value(Some(other_tabs));
        app
    }

    /// Whether a teacher's link hides this setting, picker or part of the page.
    pub fn hides(self, key: &str) -> bool {
        self.address.link.with(|link| hiding::names(&link.view, key))
    }

    /// The zone that times are shown in.
    pub fn zone(self) -> LocalTime {
        if self.address.link.with(|link| link.view.in_utc) { LocalTime::default() } else { self.engine.site_zone.get() }
    }

    /// Empties the browser's storage, and the page in every tab: any of them would store its own again.
    pub fn forget(self) {
        self.other_tabs.with_value(|tabs| tabs.iter().for_each(OtherTabs::tell));
        self.empty_page();
        self.keeper.empty();
    }

    fn empty_page(self) {
        self.engine.forget();
        self.library.clear();
        self.keeper.forget();
        self.fetcher.forget();
        self.weather.forget();
        self.images.set(Vec::new());
        self.networks.set(Vec::new());
        self.forgotten.update(|count| *count += 1);
        // This step of the history names the files too.
        self.address.amend(|link| *link = Link::default());
        self.address.open(Link::default());
    }
}
