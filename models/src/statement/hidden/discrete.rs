//! Discrete time: a hidden move becomes silent. Where it changes the marks it leads to a *door*, a
//! helper state that still has the old marks, and one visible move to the target.

use super::{Hiding, add_label};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::numbers::NumberId;
use crate::model::rows::{Branch, StateId};
use crate::names::Table;
use crate::statement::vocabulary::{Event, Vocabulary};
use distbisim_kernel::{Label, LookId, System};
use foldhash::HashMap;

pub(super) fn silence(
    hiding: &Hiding,
    system: &mut System,
    vocabulary: &mut Vocabulary,
) -> Result<()> {
    let hidden = |&(marks, event): &(u32, u32)| match vocabulary.events.get(event) {
        Event::Action(name) if hiding.hides(name) => Some(marks),
        _ => None,
    };
    let hidden: Vec<Option<u32>> = vocabulary.labels.iter().map(hidden).collect();
    let mut doors: Table<(u32, LookId, StateId)> = Table::default();
    let first_door = system.state_count() as u32;
    for state in system.states() {
        // Rewards are not observed, so states look alike exactly when they have the same marks.
        let look = system.look(state);
        for row in system.rows.of(state) {
            let Some(marks) = hidden[system.rows.tags[row as usize].0 as usize] else { continue };
            system.rows.tags[row as usize] = Label::SILENT;
            let span = system.rows.span(row);
            let branches = &mut system.rows.branches[span];
            for branch in branches.iter_mut().filter(|b| system.look_of[b.target.index()] != look) {
                let door = doors.id(&(marks, look, branch.target));
                branch.target = StateId(first_door.saturating_add(door));
            }
            branches.sort_unstable();
        }
        if doors.items().len() > limits::ADDED_ENTRIES {
            let what = "the number of hidden steps that change a label";
            return Err(Error::too_large(what, limits::ADDED_ENTRIES, "observe fewer labels"));
        }
    }
    let mut labels: HashMap<u32, Label> = HashMap::default();
    for &(marks, look, target) in doors.items() {
        let label =
            labels.entry(marks).or_insert_with(|| add_label(vocabulary, marks, &Event::Change));
        system.push_move(*label, [Branch { target, weight: NumberId::ONE }]);
        system.end_state(look);
        vocabulary.doors.push(target);
    }
    Ok(())
}
