//! A map from a state and a key to a number. Most states have one key, which lies in an array, so
//! that work on neighbouring states stays in the cache.

use foldhash::HashMap;
use std::hash::Hash;

/// No value. It is no number of a state or a block.
const NONE: u32 = u32::MAX;

pub(crate) struct Slots<Key> {
    /// The first key of each state keeps its place, also when its value is removed.
    firsts: Vec<Option<(Key, u32)>>,
    others: HashMap<(u32, Key), u32>,
}

impl<Key> Default for Slots<Key> {
    fn default() -> Self {
        Self { firsts: Vec::new(), others: HashMap::default() }
    }
}

impl<Key: Copy + Eq + Hash> Slots<Key> {
    #[inline]
    pub(crate) fn get(&self, state: u32, key: Key) -> Option<u32> {
        let (first, value) = (*self.firsts.get(state as usize)?)?;
        let value = if first == key { value } else { *self.others.get(&(state, key))? };
        (value != NONE).then_some(value)
    }

    #[inline]
    fn slot(&mut self, state: u32, key: Key) -> &mut u32 {
        if self.firsts.len() <= state as usize {
            self.firsts.resize(state as usize + 1, None);
        }
        match self.firsts[state as usize].get_or_insert((key, NONE)) {
            (first, value) if *first == key => value,
            _ => self.others.entry((state, key)).or_insert(NONE),
        }
    }

    /// The value, which is this one unless there was one before.
    #[inline]
    pub(crate) fn get_or_insert(&mut self, state: u32, key: Key, value: u32) -> u32 {
        let slot = self.slot(state, key);
        if *slot == NONE {
            *slot = value;
        }
        *slot
    }

    pub(crate) fn set(&mut self, state: u32, key: Key, value: Option<u32>) {
        *self.slot(state, key) = value.unwrap_or(NONE);
    }
}
