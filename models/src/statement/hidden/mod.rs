//! Hides steps (`spec/hidden.md`): a last pass over the system, after which hidden moves are
//! silent, or in continuous time part of the waiting.

mod discrete;
mod timed;

use super::vocabulary::{Event, Vocabulary};
use crate::error::{Error, Result};
use crate::flags::selection::ALWAYS_HIDDEN;
use crate::flags::{Aspect, Flags, Relation};
use crate::model::rows::Branch;
use crate::names::Table;
use distbisim_kernel::{Label, System};
use std::collections::BTreeSet;

/// Which actions the flags hide.
pub(super) struct Hiding {
    hidden: BTreeSet<String>,
}

impl Hiding {
    /// `None` unless the flags, which must be settled, hide steps.
    /// `paired` says whether a POMDP has observations on steps.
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
        let hidden = flags.selection.iter().flat_map(|selection| &selection.hidden);
        Ok(Some(Self { hidden: hidden.cloned().collect() }))
    }

    /// Whether the action of this name is hidden. The name is the one after renaming.
    pub(super) fn hides(&self, action: &str) -> bool {
        ALWAYS_HIDDEN.contains(&action) || self.hidden.contains(action)
    }

    /// Hides the steps of a finished system, and carries the distributions of its question along.
    pub(super) fn apply<'s>(
        &self,
        system: &mut System,
        starts: impl Iterator<Item = &'s mut Vec<Branch>>,
        vocabulary: &mut Vocabulary,
        timed: bool,
    ) -> Result<()> {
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
}

/// Adds a label to the list. It may be there already: [`Hiding::apply`] merges equal ones.
fn add_label(vocabulary: &mut Vocabulary, marks: u32, event: &Event) -> Label {
    let label = Label(vocabulary.labels.len() as u32);
    vocabulary.labels.push((marks, vocabulary.events.id(event)));
    label
}
