//! Lets instances with the same setup share one copy of each table, for as long as any of them holds it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

pub(crate) struct Cache<Key, Value>(Mutex<Vec<(Key, Weak<Value>)>>);

impl<Key: PartialEq, Value> Cache<Key, Value> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// The lock is held while a value is made, so instances that start together make it once.
    pub fn get(&self, key: Key, make: impl FnOnce() -> Value) -> Arc<Value> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|(_, value)| value.strong_count() > 0);
        if let Some(value) = entries.iter().filter(|(known, _)| *known == key).find_map(|(_, value)| value.upgrade()) {
            return value;
        }
        let value = Arc::new(make());
        entries.push((key, Arc::downgrade(&value)));
        value
    }
}
