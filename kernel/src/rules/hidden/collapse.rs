//! Reduction by end components: a scheduler can go silently from any state of a block to any
//! other. So the block has the moves of them all, and a way to fall silent for ever.

use crate::failure::{Result, Rule};
use crate::rules::blocks::{Blocks, Kept};
use crate::rules::goal::Goal;
use crate::shortcuts::lifted::{Lifted, unit};
use crate::statement::{Label, StateId};
use distbisim_certs::Index;
use std::collections::HashSet;

/// From a state to a target of one of its inert moves.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrow {
    from: StateId,
    to: StateId,
}

pub(crate) fn reduce<'a>(goal: &Goal<'a>, numbers: &[Index]) -> Result<Goal<'a>> {
    let system = &*goal.system;
    let blocks = Blocks::new(goal, numbers)?;
    let mut kept: Vec<Kept> = blocks.kept().collect();
    kept.sort_by_key(|kept| kept.block);

    let mut quotient = system.without_states();
    let mut lifted = Lifted::default();
    // The looks of the new states without moves, which stand for staying silent for ever.
    let mut stuck_looks = Vec::new();
    for members in kept.chunk_by(|a, b| a.block == b.block) {
        let first = members[0].state;
        let mut arrows = Vec::new();
        for &Kept { state, .. } in members {
            let points = blocks.points(state, &mut lifted, &mut quotient.numbers)?;
            points.push_to(&mut quotient);
            for inert in system.moves(state).filter(|&it| blocks.is_inert(state, it)) {
                let targets = inert.branches.iter().map(|branch| branch.target);
                arrows.extend(targets.map(|to| Arrow { from: state, to }));
            }
        }
        if !arrows.is_empty() {
            let stuck = blocks.firsts.len().saturating_add(stuck_looks.len());
            quotient.push_move(Label::SILENT, [unit(StateId(stuck as Index))]);
            stuck_looks.push(system.look(first));
        }
        quotient.end_state(system.look(first));
        if members.len() > 1 {
            require_connected(first, members.len(), arrows)
                .map_err(|failure| failure.within("state", first.0))?;
        }
    }
    for look in stuck_looks {
        quotient.end_state(look);
    }
    blocks.finish(quotient)
}

/// Rule CollapseConnected: a block's arrows lead from its first state to all, and from all to it.
fn require_connected(first: StateId, member_count: usize, arrows: Vec<Arrow>) -> Result<()> {
    let reversed = arrows.iter().map(|arrow| Arrow {
        from: arrow.to,
        to: arrow.from,
    });
    let reversed = reversed.collect();
    Rule::CollapseConnected.require(
        count_reached(first, arrows) == member_count,
        "silent moves do not lead from it to all of its block",
    )?;
    Rule::CollapseConnected.require(
        count_reached(first, reversed) == member_count,
        "silent moves do not lead to it from all of its block",
    )
}

/// The number of states that the arrows lead to from `first`, which counts too.
fn count_reached(first: StateId, mut arrows: Vec<Arrow>) -> usize {
    arrows.sort_unstable();
    let mut reached = HashSet::from([first]);
    let mut pending = vec![first];
    while let Some(state) = pending.pop() {
        let start = arrows.partition_point(|arrow| arrow.from < state);
        for arrow in arrows[start..]
            .iter()
            .take_while(|arrow| arrow.from == state)
        {
            if reached.insert(arrow.to) {
                pending.push(arrow.to);
            }
        }
    }
    reached.len()
}
