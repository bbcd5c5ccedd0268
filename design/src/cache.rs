//! Lets instances with the same setup share one copy of each table, for as long as any of them holds it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

/// It is locked while its value is made.
type Slot<Value> = Arc<Mutex<Weak<Value>>>;

/// Values by key, each of which lives for as long as someone holds it.
pub struct Cache<Key, Value>(Mutex<Vec<(Key, Slot<Value>)>>);

impl<Key: PartialEq, Value> Cache<Key, Value> {
    /// An empty cache, for a `static`.
    #[expect(clippy::new_without_default, reason = "a static needs a const function")]
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Instances that start together make a value once, and those with another key do not wait for it.
    pub fn get(&self, key: Key, make: impl FnOnce() -> Value) -> Arc<Value> {
        let slot = self.slot(key);
        let mut known = slot.lock().unwrap_or_else(PoisonError::into_inner);
        known.upgrade().unwrap_or_else(|| {
            let value = Arc::new(make());
            *known = Arc::downgrade(&value);
            value
        })
    }

    fn slot(&self, key: Key) -> Slot<Value> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|(_, slot)| Arc::strong_count(slot) > 1 || slot.lock().is_ok_and(|it| it.strong_count() > 0));
        if let Some((_, slot)) = entries.iter().find(|(known, _)| *known == key) {
            return slot.clone();
        }
        let slot = Slot::default();
        entries.push((key, slot.clone()));
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_shared_while_it_is_held_and_blocks_no_other_key() {
        let cache = Cache::new();
        let outer = cache.get("outer", || *cache.get("inner", || 1) + 1);
        assert_eq!((*outer, *cache.get("outer", || 7), *cache.get("inner", || 8)), (2, 2, 8));
    }
}
