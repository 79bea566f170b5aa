//! A long trace that passes few states is far cheaper to follow forwards than to evaluate:
//! μ · Step(A, v) = μ′ · v, where μ′ follows μ under A without a choice.

use super::evaluation::require_test;
use crate::failure::Result;
use crate::rules::goal::{Goal, Pair};
use crate::rules::points::allows;
use crate::statement::StateId;
use crate::vector::{Vector, combine};
use distbisim_certs::{Node, Test};

/// The most states that are followed forwards.
const FEW_STATES: usize = 256;

/// The start of a formula, and two vectors to which its last node gives the values that the whole
/// formula gives to the pair.
pub(crate) fn shorten<'n>(
    goal: &Goal<'_>,
    mut nodes: &'n [Node],
    pair: &Pair,
) -> Result<(&'n [Node], Pair)> {
    let budget = goal.exact.budget;
    let mut pair = pair.clone();
    while let [
        earlier @ ..,
        Node::Step {
            test,
            prefer,
            value,
        },
    ] = nodes
    {
        let uses_previous = (*value as usize).saturating_add(1) == earlier.len();
        if !uses_previous || !prefer.is_empty() {
            break;
        }
        require_test(goal, test)?;
        let Some(left) = budget.scope(|| follow(goal, &pair.left, test))? else {
            break;
        };
        let Some(right) = budget.scope(|| follow(goal, &pair.right, test))? else {
            break;
        };
        pair = Pair { left, right };
        nodes = earlier;
    }
    Ok((nodes, pair))
}

/// Where a test takes a vector, if that has few states and none of them has a choice.
fn follow(goal: &Goal<'_>, from: &Vector, test: &Test) -> Result<Option<Vector>> {
    let exact = goal.exact;
    let mut rows = Vec::new();
    for (state, weight) in from {
        let moves = goal.system.moves(StateId(*state));
        exact.budget.spend(moves.len(), 8)?;
        let mut open = moves.filter(|step| allows(test, step.label));
        let Some(step) = open.next() else {
            continue;
        };
        if open.next().is_some() || from.len() > FEW_STATES {
            return Ok(None);
        }
        rows.push((weight, exact.row(&goal.system, step.branches)?));
    }
    let next = combine(&exact, rows.iter().map(|(weight, row)| (*weight, row)))?;
    Ok(Some(next))
}
