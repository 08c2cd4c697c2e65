//! Messages that stay until they are dismissed.

use leptos::prelude::*;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Notice {
    pub text: String,
    pub is_warning: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Notices {
    pub list: RwSignal<Vec<Notice>>,
}

/// A link full of mistakes must not bury the page.
const MOST: usize = 8;

impl Notices {
    pub fn tell(self, text: impl Into<String>) {
        self.add(Notice { text: text.into(), is_warning: false });
    }

    pub fn warn(self, text: impl Into<String>) {
        self.add(Notice { text: text.into(), is_warning: true });
    }

    pub fn clear(self) {
        self.list.set(Vec::new());
    }

    fn add(self, notice: Notice) {
        self.list.update(|list| {
            list.retain(|other| *other != notice);
            list.push(notice);
            list.drain(..list.len().saturating_sub(MOST));
        });
    }
}
