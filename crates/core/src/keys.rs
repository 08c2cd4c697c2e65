//! A table of link keys for one group of settings.

/// How to write a setting as text, and how to read it. The error says what would be valid.
pub(crate) type Access<T> = (fn(&T) -> String, fn(&mut T, &str) -> Result<(), String>);

pub(crate) struct Keys<T: 'static>(pub &'static [(&'static str, Access<T>)]);

impl<T: Default> Keys<T> {
    pub fn find(&self, key: &str) -> Option<Access<T>> {
        self.0.iter().find(|(known, _)| *known == key).map(|(_, access)| *access)
    }

    pub fn get(&self, settings: &T, key: &str) -> Option<String> {
        self.find(key).map(|(get, _)| get(settings))
    }

    pub fn set(&self, settings: &mut T, key: &str, text: &str) -> Result<(), String> {
        let (_, set) = self.find(key).ok_or("there is no such setting")?;
        set(settings, text.trim())
    }

    pub fn changes(&self, settings: &T) -> Vec<(&'static str, String)> {
        let default = T::default();
        let changed = self.0.iter().filter(|(_, (get, _))| get(settings) != get(&default));
        changed.map(|(key, (get, _))| (*key, get(settings))).collect()
    }
}
