//! Gives each file in use a name of its own, and tells the user what became of two that shared one.

use std::collections::BTreeSet;

use folsom_outline::namesakes::{Described, Placement, free_name, place};

use super::{Held, Library};

impl Held {
    fn described(&self) -> Described<'_> {
        let cards = self.reading.as_ref().map_or(&[][..], |reading| &reading.cards);
        let span = self.reading.as_ref().and_then(|reading| reading.span);
        Described { name: &self.name, tables: &self.tables, cards, span }
    }
}

impl Library {
    /// Settles what becomes of a new file and any others of its name. `unsettled` are the keys still to come.
    pub(super) fn settle_name(self, held: &mut Vec<Held>, key: u32, unsettled: &[u32]) {
        let Some(new) = held.iter().find(|file| file.key == key && file.is_local()).cloned() else { return };
        let is_earlier = |old: &Held| old.is_local_table() && !unsettled.contains(&old.key);
        held.retain(|old| {
            let is_remade = old.origin.is_derived() && new.origin.is_derived();
            let is_spare_copy = !old.is_in_use && old.tables == new.tables;
            !(old.name == new.name && is_earlier(old) && (is_remade || is_spare_copy))
        });
        let is_rival = |old: &Held| old.name.ends_with(&new.name) && old.is_in_use && is_earlier(old);
        let rivals: Vec<usize> = (0..held.len()).filter(|index| is_rival(&held[*index])).collect();
        let described: Vec<_> = rivals.iter().map(|index| held[*index].described()).collect();
        let name = match place(new.described(), &described) {
            Placement::Alone => return,
            Placement::CopyOf(rival) => held.remove(rivals[rival]).name,
            Placement::Supersedes(rival) => {
                let old = &mut held[rivals[rival]];
                old.is_in_use = false;
                self.notices.tell(format!(
                    "The new {} is taken for a newer version, and is now in use. The earlier one is kept, among the \
                     files that are set aside.",
                    old.name
                ));
                old.name.clone()
            }
            Placement::Beside(name) => {
                self.notices.tell(format!(
                    "Another {} was already loaded, so the new one is called {name}. Both are in use.",
                    new.name
                ));
                name
            }
        };
        if let Some(file) = held.iter_mut().find(|file| file.key == key) {
            self.rename(file, name);
        }
    }

    /// Its new key makes the engine read it again.
    fn rename(self, file: &mut Held, name: String) {
        if file.name != name {
            for (table, _) in &mut file.tables {
                *table = table.replacen(&file.name, &name, 1);
            }
            *file = Held { key: self.new_key(), name, reading: None, ..file.clone() };
        }
    }

    /// Gives each file in use a name of its own. The earlier of two keeps its name.
    pub(super) fn part_namesakes(self, held: &mut [Held]) {
        let mut taken = BTreeSet::new();
        for file in held.iter_mut().filter(|file| file.is_local_table() && file.is_in_use) {
            self.rename(file, free_name(&file.name, |name| taken.contains(name)));
            taken.insert(file.name.clone());
        }
    }
}
