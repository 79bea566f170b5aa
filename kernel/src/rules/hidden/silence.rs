//! What the rules demand of a goal's silent moves: that there are none, or that they end.

use crate::failure::{Result, Rule};
use crate::rules::goal::Goal;
use crate::statement::Label;

/// Rule Silent: matrices, tableaux and steps know nothing of silent moves, so none may be left.
pub(crate) fn visible<'g, 'a>(goal: &'g Goal<'a>) -> Result<&'g Goal<'a>> {
    Rule::Silent
        .require(!goal.system.has_silent_moves(), "silent moves are left")
        .map(|()| goal)
}

/// Rule Termination: no scheduler can stay silent for ever, so the equation of W has one solution.
/// A state is *free* once each of its silent moves has weight on a free state. All must become so.
pub(crate) fn terminating<'g, 'a>(goal: &'g Goal<'a>) -> Result<&'g Goal<'a>> {
    let Some(system) = Some(&*goal.system).filter(|s| s.has_silent_moves()) else {
        return Ok(goal);
    };
    goal.exact.0.spend(system.size(), 32)?;
    // The source of each silent move, until the move meets a free state; and the moves with weight
    // on each state, as linked lists of (move, next entry).
    let (mut sources, mut waiting) = (Vec::new(), Vec::new());
    let (mut heads, mut open) = (vec![usize::MAX; system.state_count()], Vec::new());
    for state in system.states() {
        let before = sources.len();
        for step in system
            .moves(state)
            .filter(|step| step.label == Label::SILENT)
        {
            for branch in step.branches {
                let next = std::mem::replace(&mut heads[branch.target.index()], waiting.len());
                waiting.push((sources.len(), next));
            }
            sources.push(Some(state));
        }
        open.push(before..sources.len());
    }
    let mut free = Vec::from_iter(
        system
            .states()
            .filter(|state| open[state.index()].is_empty()),
    );
    while let Some(state) = free.pop() {
        let list = std::iter::successors(waiting.get(heads[state.index()]), |at| waiting.get(at.1));
        for source in list.filter_map(|&(step, _)| sources[step].take()) {
            open[source.index()].next();
            free.extend(open[source.index()].is_empty().then_some(source));
        }
    }
    let Some(state) = open.iter().position(|moves| !moves.is_empty()) else {
        return Ok(goal);
    };
    Err(Rule::Termination
        .reject("a scheduler can stay silent for ever")
        .within("state", state))
}
