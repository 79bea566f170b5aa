//! Reduction by a classical bisimulation: the states of a block look alike, and have the same set
//! of moves once targets are replaced by their blocks. A state that can move on silently within
//! its block needs only some of these moves.

use super::{blocks::Blocks, goal::Goal, lifted::Lifted};
use crate::failure::{Result, Rule};
use distbisim_certs::Index;

pub(super) fn reduce<'a>(goal: &Goal<'a>, blocks: &[Index]) -> Result<Goal<'a>> {
    let (system, blocks) = (&*goal.system, Blocks::new(goal, blocks)?);
    let silent = system.has_silent_moves();
    // A block has the moves of its first state without an inert move. By Termination there is one.
    let mut leaders = blocks.firsts.clone();
    for (state, block) in blocks
        .kept()
        .rev()
        .filter(|at| silent && !blocks.has_inert_move(at.0))
    {
        leaders[block.index()] = state;
    }
    let (mut quotient, mut lifted) = (system.without_states(), Lifted::default());
    for &leader in &leaders {
        blocks
            .lift(leader, &mut lifted, &mut quotient.numbers)?
            .push_to(&mut quotient);
        quotient.end_state(system.look(leader));
    }
    for (state, block) in blocks
        .kept()
        .filter(|(state, block)| *state != leaders[block.index()])
    {
        let mut own = blocks
            .lift(state, &mut lifted, &mut quotient.numbers)?
            .moves();
        let agrees = if silent && blocks.has_inert_move(state) {
            own.all(|step| quotient.has_sorted_move(block, step))
        } else {
            own.eq(quotient.moves(block))
        };
        // A different look is the plainer fault, and `finish` reports it.
        if !agrees && system.look(state) == quotient.look(block) {
            let failure = Rule::PartitionMoves.reject("it does not have the moves of its block");
            return Err(failure.within("state", state.0));
        }
    }
    blocks.finish(quotient)
}
