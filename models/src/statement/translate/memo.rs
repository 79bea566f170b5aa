//! Values that are worked out once for each key.

use foldhash::HashMap;
use std::hash::Hash;

/// Neighbouring states mostly ask for the same key, so the last one is kept at hand.
pub(super) struct Memo<Key, Value> {
    last: Option<(Key, Value)>,
    all: HashMap<Key, Value>,
}

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self { last: None, all: HashMap::default() }
    }
}

impl<Key: Copy + Eq + Hash, Value: Copy> Memo<Key, Value> {
    #[inline]
    pub(super) fn get(&mut self, key: Key, make: impl FnOnce() -> Value) -> Value {
        match self.last {
            Some((last, value)) if last == key => value,
            _ => self.last.insert((key, *self.all.entry(key).or_insert_with(make))).1,
        }
    }
}
