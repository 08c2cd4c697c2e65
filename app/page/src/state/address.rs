//! The link, kept in step with the address bar and the history.

use folsom_core::settings::Link;
use folsom_outline::course::{lesson_of, with_lessons_view};
use folsom_outline::gallery::example_of;
use folsom_outline::{VIEWS, ViewInfo, view_named};
use gloo::events::EventListener;
use gloo::utils::{history, window};
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::Notices;

#[derive(Clone, Copy)]
pub struct Address {
    pub link: RwSignal<Link>,
    /// How often a whole link has arrived: by loading, Back, Forward or a click on one.
    pub arrivals: RwSignal<u32>,
    /// The user has changed nothing since then.
    pub(super) is_as_arrived: StoredValue<bool>,
    notices: Notices,
}

impl Address {
    pub fn new(notices: Notices) -> Self {
        let address = Self {
            link: RwSignal::default(),
            arrivals: RwSignal::new(0),
            is_as_arrived: StoredValue::new(true),
            notices,
        };
        address.read();
        EventListener::new(&window(), "hashchange", move |_| address.read()).forget();
        address
    }

    /// The open view.
    pub fn view(self) -> &'static ViewInfo {
        self.link.with(|link| view_named(&link.view.tab)).unwrap_or(&VIEWS[0])
    }

    /// Opens a view, as a step that Back undoes. What belonged to the last one is left behind.
    pub fn show(self, key: &str) {
        self.change(|link| {
            link.view.tab = if key == VIEWS[0].key { String::new() } else { key.into() };
            link.view.lesson.clear();
            link.view.trial.clear();
            link.view.zoom = None;
            link.view.trains_latest = false;
        });
    }

    /// Sets one key, as a step that Back undoes. The error says what would be valid.
    pub fn set(self, key: &str, text: &str) -> Result<(), String> {
        let mut link = self.link.get_untracked();
        link.set(key, text)?;
        self.change(|old| *old = link);
        Ok(())
    }

    /// Sets keys to values that the page itself offered.
    pub fn choose<S: AsRef<str>>(self, choices: &[(S, S)]) {
        self.change(|link| {
            for (key, text) in choices {
                if let Err(demand) = link.set(key.as_ref(), text.as_ref()) {
                    self.notices.warn(format!("“{}” cannot be used: {demand}.", text.as_ref()));
                }
            }
        });
    }

    /// Changes the link, as a step that Back undoes.
    pub fn change(self, edit: impl FnOnce(&mut Link)) {
        self.is_as_arrived.set_value(false);
        self.link.update(edit);
        if window().location().hash().is_ok_and(|shown| shown != self.hash()) {
            self.add_step();
        }
    }

    /// Changes the link while a control is dragged. The address follows at the next [`Self::change`].
    pub fn preview(self, edit: impl FnOnce(&mut Link)) {
        self.link.update(edit);
    }

    /// Changes the link without a step in the history.
    pub fn amend(self, edit: impl FnOnce(&mut Link)) {
        self.link.update(edit);
        // A sandboxed frame may have no history; the page works without.
        drop(history().replace_state_with_url(&JsValue::NULL, "", Some(&self.hash())));
    }

    /// Makes the present state one that Back returns to.
    pub fn add_step(self) {
        drop(history().push_state_with_url(&JsValue::NULL, "", Some(&self.hash())));
    }

    /// Goes to another link, whose data takes the place of what is loaded.
    pub fn open(self, link: Link) {
        self.notices.clear();
        self.change(|old| *old = link);
        self.arrivals.update(|count| *count += 1);
    }

    /// The page's address without a fragment.
    pub fn page() -> String {
        let address = window().location().href().unwrap_or_default();
        address.split('#').next().unwrap_or_default().into()
    }

    /// The whole address of the present state.
    pub fn url(self) -> String {
        format!("{}#{}", Self::page(), self.link.with(Link::fragment))
    }

    fn hash(self) -> String {
        format!("#{}", self.link.with_untracked(Link::fragment))
    }

    fn read(self) {
        let hash = window().location().hash().unwrap_or_default();
        let (mut link, mut notices) = Link::parse(if hash.is_empty() { "view=start" } else { &hash });
        let is_lesson = link.view.lesson.is_empty() || lesson_of(&link.view).is_some();
        let is_example = link.example.is_empty() || example_of(&link).is_some();
        let is_view = view_named(&link.view.tab).is_some();
        for (key, text, is_known) in [
            ("view", &mut link.view.tab, is_view),
            ("lesson", &mut link.view.lesson, is_lesson),
            ("data", &mut link.example, is_example),
        ] {
            if !is_known {
                let shown: String = std::mem::take(text).chars().take(60).collect();
                notices.push(format!("The link's “{key}={shown}” was left at its default: there is no such {key}."));
            }
        }
        self.notices.clear();
        notices.into_iter().for_each(|notice| self.notices.warn(notice));
        self.is_as_arrived.set_value(true);
        self.link.set(with_lessons_view(link));
        self.arrivals.update(|count| *count += 1);
    }
}
