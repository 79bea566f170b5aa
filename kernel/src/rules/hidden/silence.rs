//! What the rules demand of a goal's silent moves: that there are none, or that they end.

use crate::failure::{Result, Rule};
use crate::rules::goal::Goal;
use crate::shortcuts::free_states::free_states;

/// Rule Silent: matrices, tableaux and steps know nothing of silent moves, so none may be left.
#[cfg_attr(test, track_caller)]
pub(crate) fn require_visible(goal: &Goal<'_>) -> Result<()> {
    Rule::Silent.require(!goal.system.has_silent_moves(), "silent moves are left")
}

/// Rule Termination: no scheduler can stay silent for ever, so the equation of W has one solution.
/// A state is *free* once each of its silent moves has weight on a free state. All must become so.
#[cfg_attr(test, track_caller)]
pub(crate) fn require_termination(goal: &Goal<'_>) -> Result<()> {
    if !goal.system.has_silent_moves() {
        return Ok(());
    }
    goal.exact.budget.spend(goal.system.size(), 32)?;
    for (state, is_free) in free_states(&goal.system).into_iter().enumerate() {
        Rule::Termination.require(
            is_free,
            format_args!("state {state}: a scheduler can stay silent for ever"),
        )?;
    }
    Ok(())
}
