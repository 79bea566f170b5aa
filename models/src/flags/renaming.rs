//! The lists of `--rename` and `--rename-right`, held against the names that the models have.

use super::edit::RenameList;
use super::selection::Unknown;
use crate::error::{Error, Result};
use crate::names::lists::list_item;
use crate::names::patterns::matches;
use crate::names::{excerpt, quoted, suggest};
use std::collections::{BTreeMap, BTreeSet};

/// A kind of name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sort {
    Action,
    Label,
    Reward,
    Observation,
}

const SORTS: [(Sort, &str); 4] = [
    (Sort::Action, "action"),
    (Sort::Label, "label"),
    (Sort::Reward, "reward"),
    (Sort::Observation, "observation"),
];

/// The names of one model.
#[derive(Default)]
pub(crate) struct Known<'a> {
    pub(crate) file: &'a str,
    pub(crate) names: BTreeMap<Sort, BTreeSet<&'a str>>,
}

/// One `[sort:]old=new`.
struct Entry {
    sort: Option<(Sort, &'static str)>,
    old: String,
    new: String,
}

/// A name of some sort, in the model at some position.
struct Holder<'a> {
    model: usize,
    sort: Sort,
    name: &'a str,
}

type NewNames = BTreeMap<Sort, BTreeMap<String, String>>;

/// The new names in one model.
#[derive(Default)]
pub(crate) struct Renaming {
    /// From the entries that spell out a name. They go before the patterns.
    spelled: NewNames,
    matched: NewNames,
}

fn entries(mut text: &str) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    loop {
        let advice = "write it like a=b,label:c=d; put a name that has , or = in double quotes";
        let bad = move || Error::new(format!("expected old=new, found {}", excerpt(text)), advice);
        let prefix = text.split_once(':').and_then(|(word, rest)| {
            let word = word.trim().to_ascii_lowercase();
            let fits = |(_, name): &(Sort, &str)| *name == word.trim_end_matches('s');
            Some((SORTS.into_iter().find(fits)?, rest))
        });
        let (old, rest) = list_item(prefix.map_or(text, |(_, rest)| rest), ",=")?;
        let (new, rest) = list_item(rest.strip_prefix('=').ok_or_else(bad)?, ",=")?;
        entries.push(Entry { sort: prefix.map(|(sort, _)| sort), old, new });
        if rest.is_empty() {
            return Ok(entries);
        }
        text = rest.strip_prefix(',').ok_or_else(bad)?;
    }
}

impl Entry {
    /// The sets of names that the entry is about, each with its model's position and its sort.
    fn scope<'k, 'a>(
        &self,
        models: &'k [Known<'a>],
    ) -> impl Iterator<Item = (usize, Sort, &'k BTreeSet<&'a str>)> {
        let wanted = self.sort.map(|(sort, _)| sort);
        let all = models.iter().enumerate().flat_map(|(model, known)| {
            known.names.iter().map(move |(&sort, names)| (model, sort, names))
        });
        all.filter(move |&(_, sort, _)| wanted.is_none_or(|only| only == sort))
    }

    fn spelled<'a>(&self, models: &[Known<'a>]) -> Vec<Holder<'a>> {
        let holder = |(model, sort, names): (usize, Sort, &BTreeSet<&'a str>)| {
            Some(Holder { model, sort, name: names.get(self.old.as_str())? })
        };
        self.scope(models).filter_map(holder).collect()
    }

    fn matched<'a>(&self, models: &[Known<'a>]) -> Result<Vec<Holder<'a>>> {
        let mut holders = Vec::new();
        for (model, sort, names) in self.scope(models) {
            let fitting = names.iter().filter(|name| matches(&self.old, name));
            holders.extend(fitting.map(|name| Holder { model, sort, name }));
        }
        if !holders.is_empty() && self.old.contains('*') && self.new.contains('*') {
            return Err(Error::new(
                format!("the new name {} is a pattern", quoted(&self.new)),
                "all that a pattern matches gets one name; to keep names apart, list each of them",
            ));
        }
        Ok(holders)
    }

    fn unknown(&self, models: &[Known<'_>]) -> Error {
        let what = self.sort.map_or("action, label, reward or observation", |(_, name)| name);
        let files: Vec<&str> = models.iter().map(|model| model.file).collect();
        let names: BTreeSet<&str> =
            self.scope(models).flat_map(|(.., names)| names).copied().collect();
        Error::new(
            format!("there is no {what} {} in {}", quoted(&self.old), files.join(" or ")),
            suggest(&self.old, names.iter().copied()),
        )
    }
}

impl Renaming {
    /// One renaming for each model.
    pub(crate) fn of(
        lists: &[RenameList<'_>],
        models: &[Known<'_>],
        unknown: Unknown,
    ) -> Result<Vec<Self>> {
        let mut all: Vec<Self> = models.iter().map(|_| Self::default()).collect();
        for list in lists {
            let first = usize::from(list.right_only);
            if models.len() <= first {
                let cause = format!("{} is given, but there is no second model", list.flag);
                return Err(Error::new(cause, format!("use {}", list.flag.replace("-right", ""))));
            }
            let added = Self::add(list.text, &models[first..], &mut all[first..], unknown);
            added.map_err(|error| list.blame(error))?;
        }
        Ok(all)
    }

    fn add(
        list: &str,
        models: &[Known<'_>],
        renamings: &mut [Self],
        unknown: Unknown,
    ) -> Result<()> {
        for entry in entries(list)? {
            let spelled = entry.spelled(models);
            let is_pattern = spelled.is_empty();
            let holders = if is_pattern { entry.matched(models)? } else { spelled };
            if holders.is_empty() && unknown == Unknown::Refuse {
                return Err(entry.unknown(models));
            }
            for Holder { model, sort, name } in holders {
                let Self { spelled, matched } = &mut renamings[model];
                let new_names = if is_pattern { matched } else { spelled };
                let earlier =
                    new_names.entry(sort).or_default().insert(name.to_owned(), entry.new.clone());
                if let Some(other) = earlier.filter(|other| *other != entry.new) {
                    let [old, other, new] = [name, &other, &entry.new].map(quoted);
                    let cause = format!("{old} is renamed to both {other} and {new}");
                    return Err(Error::new(cause, "keep one of the two"));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.spelled.is_empty() && self.matched.is_empty()
    }

    /// What a name is called afterwards.
    pub(crate) fn name<'a>(&'a self, sort: Sort, old: &'a str) -> &'a str {
        let find = |new_names: &'a NewNames| new_names.get(&sort)?.get(old);
        find(&self.spelled).or_else(|| find(&self.matched)).map_or(old, String::as_str)
    }
}
