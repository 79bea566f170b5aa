//! Hides steps (`spec/hidden.md`): a last pass over the system, after which hidden moves are
//! silent, or in continuous time part of the waiting.

mod discrete;
mod timed;

use super::vocabulary::{Event, Vocabulary};
use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::model::rows::Branch;
use crate::names::{Table, quoted, suggest};
use distbisim_kernel::{Label, System};
use std::collections::BTreeSet;

/// The actions that are hidden whatever the flags name.
const ALWAYS: [&str; 2] = ["", "tau"];

/// Which actions the flags hide.
pub(super) struct Hiding {
    hidden: BTreeSet<String>,
    /// If given, all others are hidden.
    visible: Option<BTreeSet<String>>,
}

impl Hiding {
    /// `None` unless the flags hide steps. `paired` says whether a POMDP has observations on steps.
    pub(super) fn of(flags: &Flags, paired: bool) -> Result<Option<Self>> {
        if !flags.hidden.is_weak() {
            return Ok(None);
        }
        let refuse = |cause: &str, advice: &str| Err(Error::new(cause, advice));
        if let Some(relation @ (Relation::Exact | Relation::Stay)) = flags.relation {
            let cause = format!("the relation {relation} is not defined with hidden steps");
            return refuse(&cause, "use --relation sets or --relation single");
        } else if flags.observe.as_ref().is_some_and(|seen| seen.contains(&Aspect::Rewards)) {
            let cause = "rewards cannot be observed with hidden steps";
            return refuse(cause, "leave rewards out of --observe, or hide no steps");
        } else if paired {
            let cause = "no step can be hidden in a POMDP that has observations on its steps";
            return refuse(cause, "hide no steps, or hide all actions with --observe labels");
        }
        let named = |flag: &str, lists: &[String]| {
            let lists = lists
                .iter()
                .map(|list| crate::names::lists::list(list).map_err(|e| e.in_file(flag)));
            Ok(lists.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect::<BTreeSet<_>>())
        };
        let (hidden, visible) =
            (named("--hide", &flags.hidden.hide)?, named("--actions", &flags.hidden.actions)?);
        if !(flags.observes(Aspect::Actions) || hidden.is_empty() && visible.is_empty()) {
            let cause = "--hide or --actions is given, but --observe hides all actions";
            return refuse(cause, "add actions to --observe, or give just --weak");
        }
        let torn = visible.iter().find(|&name| hidden.contains(name) || ALWAYS.contains(&&**name));
        if let Some(name) = torn {
            let cause = format!("--actions names {}, which is hidden", quoted(name));
            return refuse(&cause, "take it out of --hide; to see tau, rename it with --rename");
        }
        Ok(Some(Self {
            hidden,
            visible: Some(visible).filter(|_| !flags.hidden.actions.is_empty()),
        }))
    }

    /// Whether the action of this name is hidden. The name is the one after renaming.
    pub(super) fn hides(&self, action: &str) -> bool {
        ALWAYS.contains(&action)
            || self.hidden.contains(action)
            || self.visible.as_ref().is_some_and(|visible| !visible.contains(action))
    }

    /// Hides the steps of a finished system, and carries the distributions of its question along.
    pub(super) fn apply<'s>(
        &self,
        system: &mut System,
        starts: impl Iterator<Item = &'s mut Vec<Branch>>,
        vocabulary: &mut Vocabulary,
        timed: bool,
    ) -> Result<()> {
        self.check_names(vocabulary)?;
        if timed {
            timed::conceal(self, system, starts, vocabulary)?;
        } else {
            discrete::silence(self, system, vocabulary)?;
        }
        // Labels are numbered by first use again, which leaves out the hidden ones.
        let mut used: Table<(u32, u32)> = Table::default();
        let mut numbers: Vec<Option<Label>> = vec![None; vocabulary.labels.len()];
        for label in system.rows.tags.iter_mut().filter(|label| **label != Label::SILENT) {
            let old = label.0 as usize;
            *label = *numbers[old].get_or_insert_with(|| Label(used.id(&vocabulary.labels[old])));
        }
        vocabulary.labels = used.items().to_vec();
        Ok(())
    }

    /// A mistyped name must not leave an action visible, or hide it.
    fn check_names(&self, vocabulary: &Vocabulary) -> Result<()> {
        let known = vocabulary.events.items().iter().filter_map(|event| match event {
            Event::Action(name) if !name.is_empty() => Some(name.as_str()),
            _ => None,
        });
        let known: BTreeSet<&str> = known.collect();
        let visible = self.visible.iter().flatten().map(|name| ("--actions", name));
        let mut named = self.hidden.iter().map(|name| ("--hide", name)).chain(visible);
        let Some((flag, name)) = named.find(|(_, name)| !known.contains(name.as_str())) else {
            return Ok(());
        };
        let advice = match known.is_empty() {
            true => "no action has a name; for a chain, see --chain-actions".to_owned(),
            false => suggest(name, known.iter().copied()),
        };
        Err(Error::new(
            format!("{flag} names {}, but no model has that action", quoted(name)),
            advice,
        ))
    }
}

/// Adds a label to the list. It may be there already: [`Hiding::apply`] merges equal ones.
fn add_label(vocabulary: &mut Vocabulary, marks: u32, event: &Event) -> Label {
    let label = Label(vocabulary.labels.len() as u32);
    vocabulary.labels.push((marks, vocabulary.events.id(event)));
    label
}
