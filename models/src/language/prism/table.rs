//! Things by name: a name that comes twice is a fault, and so is one that is unknown.

use crate::language::fault::{self, Fault, Result};
use crate::language::notation::Token;
use crate::names::excerpt;
use std::collections::BTreeMap;

/// A table of things by name, which refuses a name that comes twice.
pub(super) fn index<'a, T>(
    what: &str,
    entries: impl IntoIterator<Item = (Token<'a>, T)>,
) -> Result<BTreeMap<&'a str, T>> {
    let mut table = BTreeMap::new();
    for (name, entry) in entries {
        if table.insert(name.text, entry).is_some() {
            let cause = format!("there is a second {what} {}", excerpt(name.text));
            return Err(Fault::new(name.at, cause, "remove or rename one of them"));
        }
    }
    Ok(table)
}

pub(super) fn unknown<'a>(
    what: &str,
    name: Token<'_>,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Fault {
    fault::unknown(what, name.text, name.at, known)
}
