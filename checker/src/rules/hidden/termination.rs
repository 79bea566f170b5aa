//! Rule Termination: no scheduler can stay silent for ever. Then the equation of W has one solution,
//! which is what the other rules for silent moves rest on.

use crate::budget::Budget;
use crate::failure::{Result, Rule};
use distbisim_models::{Label, System};

/// A state is *free* once each of its silent moves has weight on a free state. All must become so.
pub(in crate::rules) fn verify(system: &System, budget: &Budget) -> Result<()> {
    budget.spend(system.size(), 32)?;
    // Each silent move's source, until the move meets a free state; and who waits for whom, as
    // linked lists of (move, next entry).
    let (mut sources, mut waiting) = (Vec::new(), Vec::new());
    let (mut heads, mut open) = (vec![usize::MAX; system.state_count()], Vec::new());
    for state in system.states() {
        let before = sources.len();
        for step in system.moves(state).filter(|step| step.label == Label::SILENT) {
            for branch in step.branches {
                let next = std::mem::replace(&mut heads[branch.target.index()], waiting.len());
                waiting.push((sources.len(), next));
            }
            sources.push(Some(state));
        }
        open.push(before..sources.len());
    }
    let mut free = Vec::from_iter(system.states().filter(|state| open[state.index()].is_empty()));
    while let Some(state) = free.pop() {
        let entries =
            std::iter::successors(waiting.get(heads[state.index()]), |e| waiting.get(e.1));
        for source in entries.filter_map(|&(step, _)| sources[step].take()) {
            open[source.index()].next();
            free.extend(open[source.index()].is_empty().then_some(source));
        }
    }
    let Some(state) = open.iter().position(|moves| !moves.is_empty()) else { return Ok(()) };
    Err(Rule::Termination.reject("a scheduler can stay silent for ever").within("state", state))
}
