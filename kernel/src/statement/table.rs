//! Tables that give each distinct value a small number.

use foldhash::HashMap;
use std::borrow::Borrow;
use std::hash::Hash;

/// Numbers distinct values from 0, in the order of their first use.
#[derive(Debug, Clone)]
pub struct Table<T> {
    items: Vec<T>,
    index: HashMap<T, u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            index: HashMap::default(),
        }
    }
}

impl<T: Hash + Eq + Clone> Table<T> {
    /// The number of a value, which is added if it is new.
    pub fn id<K>(&mut self, key: &K) -> u32
    where
        T: Borrow<K>,
        K: Hash + Eq + ToOwned<Owned = T> + ?Sized,
    {
        if let Some(id) = self.find(key) {
            return id;
        }
        let id = narrow(self.items.len());
        self.items.push(key.to_owned());
        self.index.insert(key.to_owned(), id);
        id
    }

    /// The number of a value, if the table has it.
    pub fn find<K: Hash + Eq + ?Sized>(&self, key: &K) -> Option<u32>
    where
        T: Borrow<K>,
    {
        self.index.get(key).copied()
    }

    /// The values, by their numbers.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The values, by their numbers.
    pub fn into_items(self) -> Vec<T> {
        self.items
    }

    /// The value with a number.
    pub fn get(&self, id: u32) -> &T {
        &self.items[id as usize]
    }
}

/// The length of a list as an index. The limits keep every list short enough; should one ever be
/// missed, this stops the program in any build profile, where a cast would wrap.
#[inline]
pub fn narrow(length: usize) -> u32 {
    assert!(
        length < u32::MAX as usize,
        "a list has outgrown its 32-bit indices"
    );
    length as u32
}
