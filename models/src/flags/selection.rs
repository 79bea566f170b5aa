//! The lists of `--labels`, `--block`, `--hide` and `--actions`, held against the names that the
//! models have.

use super::Flags;
use crate::error::{Error, Result};
use crate::names::lists::list;
use crate::names::patterns::{meant_by, parts};
use crate::names::{quoted, suggest};
use std::collections::BTreeSet;

/// The actions that are hidden whatever the flags name.
pub(crate) const ALWAYS_HIDDEN: [&str; 2] = ["", "tau"];

/// What becomes of an entry that stands for no known name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// It is an error, so that a typing slip cannot change the question.
    Refuse,
    /// It may be meant for a model that is not at hand.
    #[cfg_attr(not(feature = "languages"), allow(dead_code))]
    Skip,
}

/// What the flags do to an action.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Fate {
    Blocked,
    Hidden,
    /// It is seen under this name: its own, without the parts that are hidden.
    Seen(String),
}

/// The actions, and parts of multi-actions, that each flag names.
pub(crate) struct ActionRules {
    weak: bool,
    blocked: BTreeSet<String>,
    hidden: BTreeSet<String>,
    /// If given, all others are hidden.
    visible: Option<BTreeSet<String>>,
}

impl ActionRules {
    /// `actions` are those of the models, after renaming.
    pub(crate) fn new<'a>(
        flags: &Flags,
        actions: impl Iterator<Item = &'a str>,
        unknown: Unknown,
    ) -> Result<Self> {
        let mut known: BTreeSet<&str> =
            actions.flat_map(|name| parts(name).chain([name])).collect();
        known.remove("");
        let hidden = select("--hide", &flags.hidden.hide, &known, unknown)?;
        let visible = select("--actions", &flags.hidden.actions, &known, unknown)?;
        if let Some(name) = visible.intersection(&hidden).next() {
            return Err(both_hidden_and_seen(name));
        }
        Ok(Self {
            weak: flags.hidden.is_weak(),
            blocked: select("--block", &flags.part.block, &known, unknown)?,
            hidden,
            visible: (!flags.hidden.actions.is_empty()).then_some(visible),
        })
    }

    pub(crate) fn fate(&self, action: &str) -> Fate {
        if self.blocked.contains(action) || parts(action).any(|part| self.blocked.contains(part)) {
            return Fate::Blocked;
        }
        if !self.weak || self.visible.as_ref().is_some_and(|visible| visible.contains(action)) {
            return Fate::Seen(action.to_owned());
        }
        let is_seen = |part: &&str| {
            !self.hidden.contains(*part)
                && self.visible.as_ref().is_none_or(|visible| visible.contains(*part))
        };
        let rest = parts(action).filter(is_seen).collect::<Vec<_>>().join("|");
        let is_hidden = |name: &str| ALWAYS_HIDDEN.contains(&name) || self.hidden.contains(name);
        if is_hidden(action) || is_hidden(&rest) { Fate::Hidden } else { Fate::Seen(rest) }
    }
}

fn both_hidden_and_seen(name: &str) -> Error {
    Error::new(
        format!("--actions names {}, which is hidden", quoted(name)),
        "take it out of --hide; to see tau, rename it with --rename",
    )
}

/// The known actions that a flag's lists stand for.
fn select(
    flag: &str,
    lists: &[String],
    known: &BTreeSet<&str>,
    unknown: Unknown,
) -> Result<BTreeSet<String>> {
    let mut selected = BTreeSet::new();
    for text in lists {
        for entry in list(text).map_err(|error| error.in_file(flag))? {
            let mut meant = meant_by(&entry, known);
            if flag == "--actions" {
                if ALWAYS_HIDDEN.contains(&entry.as_str()) {
                    return Err(both_hidden_and_seen(&entry));
                }
                meant.retain(|name| !ALWAYS_HIDDEN.contains(name));
            }
            if meant.is_empty() && unknown == Unknown::Refuse {
                let advice = match known.is_empty() {
                    true => "no action has a name; for a chain, see --chain-actions".to_owned(),
                    false => suggest(&entry, known.iter().copied()),
                };
                let cause =
                    format!("{flag} names {}, but no model has that action", quoted(&entry));
                return Err(Error::new(cause, advice));
            }
            selected.extend(meant.into_iter().map(str::to_owned));
        }
    }
    Ok(selected)
}

/// The labels that `--labels` stands for, if it is given. `known` are those of the models, after
/// renaming.
pub(crate) fn chosen_labels(
    flags: &Flags,
    known: &BTreeSet<&str>,
    unknown: Unknown,
) -> Result<Option<BTreeSet<String>>> {
    let Some(entries) = flags.chosen_labels() else { return Ok(None) };
    let mut chosen = BTreeSet::new();
    for entry in entries {
        // Storm's files omit a label that holds nowhere, and these two always exist.
        if entry == "init" || entry == "deadlock" {
            chosen.insert(entry);
            continue;
        }
        let meant = meant_by(&entry, known);
        if meant.is_empty() && unknown == Unknown::Refuse {
            let cause = format!("--labels names {}, but no model has that label", quoted(&entry));
            return Err(Error::new(cause, suggest(&entry, known.iter().copied())));
        }
        chosen.extend(meant.into_iter().map(str::to_owned));
    }
    Ok(Some(chosen))
}

/// What the lists and the shown expressions come to, for models that have been edited.
#[derive(Debug, Clone)]
pub(crate) struct Selection {
    /// The labels of `--labels`, if it is given.
    pub(crate) chosen: Option<BTreeSet<String>>,
    /// The labels that carry the values of shown expressions, under their new names.
    pub(crate) shown: BTreeSet<String>,
    /// The labels that say the same as a paired expression, and so are not observed by default.
    pub(crate) paired: BTreeSet<String>,
    /// The hidden actions.
    pub(crate) hidden: BTreeSet<String>,
}
