//! A result that is kept for as long as what it was made from stays the same.

use std::ops::Deref;
use std::sync::Arc;

pub struct Stage<K, V> {
    key: K,
    value: Arc<V>,
}

impl<K: PartialEq, V: Default> Stage<K, V> {
    /// Shares the value of an earlier stage with the same key, or starts empty.
    pub fn new<'a>(key: K, earlier: impl IntoIterator<Item = &'a Self>) -> Self
    where
        Self: 'a,
    {
        let same = earlier.into_iter().find(|stage| stage.key == key);
        Self { value: same.map(|stage| stage.value.clone()).unwrap_or_default(), key }
    }

    pub fn key(&self) -> &K {
        &self.key
    }

    /// Stands for this value in the keys of later stages.
    pub fn identity(&self) -> Identity {
        Identity::of(&self.value)
    }
}

impl<K: Clone, V> Clone for Stage<K, V> {
    fn clone(&self) -> Self {
        Self { key: self.key.clone(), value: self.value.clone() }
    }
}

impl<K, V> Deref for Stage<K, V> {
    type Target = Arc<V>;

    fn deref(&self) -> &Arc<V> {
        &self.value
    }
}

/// A shared value's address. Keys are only compared while both backtests hold their values, so it is never reused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Identity(usize);

impl Identity {
    pub fn of<V>(value: &Arc<V>) -> Self {
        Self(Arc::as_ptr(value) as usize)
    }
}
