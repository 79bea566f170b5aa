//! Reduction by a classical bisimulation: the states of a block look alike, and have the same set
//! of moves once targets are replaced by their blocks. A state that can move on silently within
//! its block needs only some of these moves.

use super::blocks::{Blocks, Kept};
use super::goal::Goal;
use crate::failure::{Result, Rule};
use crate::shortcuts::lifted::Lifted;
use crate::statement::{StateId, System};
use distbisim_certs::Index;

pub(crate) fn reduce<'a>(goal: &Goal<'a>, numbers: &[Index]) -> Result<Goal<'a>> {
    let system = &*goal.system;
    let blocks = Blocks::new(goal, numbers)?;
    let any_silent = system.has_silent_moves();

    // A block has the points of its leader.
    let leaders = match any_silent {
        true => first_without_inert_move(&blocks),
        false => blocks.firsts.clone(),
    };
    let mut quotient = system.without_states();
    let mut lifted = Lifted::default();
    for &leader in &leaders {
        let points = blocks.points(leader, &mut lifted, &mut quotient.numbers)?;
        points.push_to(&mut quotient);
        quotient.end_state(system.look(leader));
    }

    for Kept { state, block } in blocks.kept() {
        if state == leaders[block.index()] {
            continue;
        }
        let points = blocks.points(state, &mut lifted, &mut quotient.numbers)?;
        let inert = any_silent && blocks.has_inert_move(state);
        require_moves(points, inert, &quotient, block)
            .map_err(|failure| failure.within("state", state.0))?;
    }
    blocks.finish(quotient)
}

/// For each block, its first state without an inert move. By Termination there is one.
fn first_without_inert_move(blocks: &Blocks<'_, '_>) -> Vec<StateId> {
    let mut leaders = blocks.firsts.clone();
    for Kept { state, block } in blocks.kept().rev() {
        if !blocks.has_inert_move(state) {
            leaders[block.index()] = state;
        }
    }
    leaders
}

/// Rule PartitionMoves: a state has the points of its block, or with an inert move some of them.
#[inline]
fn require_moves(points: &Lifted, inert: bool, quotient: &System, block: StateId) -> Result<()> {
    if inert {
        return Rule::PartitionMoves.require(
            points
                .moves()
                .all(|point| quotient.has_sorted_move(block, point)),
            "it has a move that its block does not have",
        );
    }
    Rule::PartitionMoves.require(
        points.moves().eq(quotient.moves(block)),
        "it does not have the moves of its block",
    )
}
