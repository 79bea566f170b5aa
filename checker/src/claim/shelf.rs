//! Keeps models that several claims or instances share, so that each is built once.

use distbisim_models::{Flags, Model, ReadFlags, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// All that a model depends on: its file, its position, and the flags for reading.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    path: PathBuf,
    position: usize,
    model_count: usize,
    /// Every field of the flags is in this text, also one that is added later.
    flags: String,
}

impl Key {
    /// The key of one of `model_count` models.
    pub fn new(path: &Path, position: usize, model_count: usize, flags: &ReadFlags) -> Self {
        let mut flags = flags.clone();
        // No model depends on the constants that are for the other one.
        match position {
            0 => flags.source.right_constants.clear(),
            _ => flags.source.left_constants.clear(),
        }
        Self { path: path.to_owned(), position, model_count, flags: format!("{flags:?}") }
    }

    /// The keys of these models under these flags, once for each instance.
    pub fn of_all_instances(paths: &[PathBuf], flags: &Flags) -> Vec<Self> {
        let of = |flags: &Flags| -> Vec<Self> {
            let reading = flags.reading();
            let key = |(position, path): (usize, &PathBuf)| {
                Self::new(path, position, paths.len(), &reading)
            };
            paths.iter().enumerate().map(key).collect()
        };
        match flags.family() {
            Ok(Some(family)) => family.instances.iter().flat_map(|one| of(&one.flags)).collect(),
            Ok(None) => of(flags),
            Err(_) => Vec::new(),
        }
    }

    /// Those keys that occur more than once.
    pub fn repeated(mut keys: Vec<Self>) -> Vec<Self> {
        keys.sort();
        let groups = keys.chunk_by(|one, other| one == other);
        groups.filter_map(|group| group.get(1).cloned()).collect()
    }
}

/// A model stays on the shelf for as long as someone holds its key. Other models pass through.
#[derive(Default)]
pub struct Shelf(Mutex<BTreeMap<Key, Entry>>);

#[derive(Default)]
struct Entry {
    holders: usize,
    model: Arc<Mutex<Option<Model>>>,
}

/// Keys that are held until this is dropped.
pub struct Hold<'a> {
    shelf: &'a Shelf,
    keys: Vec<Key>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shelf {
    /// Keeps the models with these keys, once they are read.
    pub fn hold(&self, keys: Vec<Key>) -> Hold<'_> {
        let mut entries = locked(&self.0);
        for key in &keys {
            let entry = entries.entry(key.clone()).or_default();
            entry.holders = entry.holders.saturating_add(1);
        }
        Hold { shelf: self, keys }
    }

    /// The model with this key. A thread that asks while another reads it waits for that one.
    pub fn get(&self, key: &Key, read: impl FnOnce() -> Result<Model>) -> Result<Model> {
        let place = locked(&self.0).get(key).map(|entry| Arc::clone(&entry.model));
        let Some(place) = place else { return read() };
        let mut place = locked(&place);
        match &*place {
            Some(model) => Ok(model.clone()),
            None => Ok(place.insert(read()?).clone()),
        }
    }

    /// As [`Model::read_all`].
    pub(super) fn read_all(&self, paths: &[PathBuf], flags: &ReadFlags) -> Result<Vec<Model>> {
        Model::gather(paths.len(), flags, |position, read| {
            let path = &paths[position];
            self.get(&Key::new(path, position, paths.len(), flags), || read(path))
        })
    }
}

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        let mut entries = locked(&self.shelf.0);
        for key in &self.keys {
            match entries.get_mut(key) {
                Some(entry) if entry.holders > 1 => entry.holders = entry.holders.saturating_sub(1),
                _ => _ = entries.remove(key),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use distbisim_models::Format;
    use std::cell::Cell;

    #[test]
    fn a_model_is_read_once_while_its_key_is_held() {
        let (shelf, flags, reads) = (Shelf::default(), ReadFlags::default(), Cell::new(0u32));
        let key = Key::new(Path::new("a.pa"), 0, 2, &flags);
        let get = || {
            let read = || {
                reads.set(reads.get().saturating_add(1));
                Model::parse(b"init s\ns -a-> s", Format::Pa, &flags)
            };
            shelf.get(&key, read).unwrap();
            reads.get()
        };
        let (first, second) = (shelf.hold(vec![key.clone()]), shelf.hold(vec![key.clone()]));
        assert_eq!([get(), get()], [1, 1]);
        drop(first);
        assert_eq!(get(), 1);
        drop(second);
        assert_eq!([get(), get()], [2, 3]);
    }

    #[test]
    fn a_key_has_the_constants_of_its_own_side_only() {
        let key = |position, left: &str, right: &str| {
            let mut flags = ReadFlags::default();
            flags.source.left_constants.push(left.to_owned());
            flags.source.right_constants.push(right.to_owned());
            Key::new(Path::new("a.prism"), position, 2, &flags)
        };
        assert_eq!(key(0, "N=1", "N=2"), key(0, "N=1", "N=3"));
        assert_ne!(key(0, "N=1", "N=2"), key(0, "N=3", "N=2"));
        assert_ne!(key(1, "N=1", "N=2"), key(1, "N=1", "N=3"));
        assert_ne!(key(0, "N=1", "N=1"), key(1, "N=1", "N=1"));
    }
}
