//! Reduction by end components: a scheduler can go silently from any state of a block to any
//! other. So the block has the moves of them all, and a way to fall silent for ever.

use crate::failure::{Result, Rule};
use crate::rules::{blocks::Blocks, goal::Goal, lifted::Lifted, lifted::unit};
use crate::statement::{Label, StateId};
use distbisim_certs::Index;

pub(crate) fn reduce<'a>(goal: &Goal<'a>, blocks: &[Index]) -> Result<Goal<'a>> {
    let (system, blocks) = (&*goal.system, Blocks::new(goal, blocks)?);
    let (mut quotient, mut lifted) = (system.without_states(), Lifted::default());
    let (mut members, mut stuck) = (Vec::from_iter(blocks.kept()), Vec::new());
    members.sort_by_key(|&(_, block)| block);
    for members in members.chunk_by(|a, b| a.1 == b.1) {
        let mut arrows = Vec::new();
        for &(state, _) in members {
            blocks
                .lift(state, &mut lifted, &mut quotient.numbers)?
                .push_to(&mut quotient);
            let inert = system
                .moves(state)
                .filter(|&step| blocks.is_inert(state, step));
            arrows.extend(
                inert
                    .flat_map(|step| step.branches)
                    .map(|b| (state, b.target)),
            );
        }
        let (first, look) = (members[0].0, system.look(members[0].0));
        if !arrows.is_empty() {
            let target = StateId(blocks.firsts.len().saturating_add(stuck.len()) as Index);
            quotient.push_move(Label::SILENT, [unit(target)]);
            stuck.push(look);
        }
        quotient.end_state(look);
        let reversed = arrows.iter().map(|&(from, to)| (to, from)).collect();
        let count = members.len();
        if count > 1 && [arrows, reversed].map(|arrows| reached(first, arrows)) != [count; 2] {
            let failure = Rule::CollapseConnected.reject("silent moves do not connect its block");
            return Err(failure.within("state", first.0));
        }
    }
    stuck.into_iter().for_each(|look| quotient.end_state(look));
    blocks.finish(quotient)
}

/// The number of states that the arrows lead to from `first`, which counts too.
fn reached(first: StateId, mut arrows: Vec<(StateId, StateId)>) -> usize {
    arrows.sort_unstable();
    let (mut seen, mut todo) = (std::collections::HashSet::from([first]), vec![first]);
    while let Some(state) = todo.pop() {
        let own = arrows[arrows.partition_point(|arrow| arrow.0 < state)..].iter();
        todo.extend(
            own.take_while(|a| a.0 == state)
                .map(|a| a.1)
                .filter(|&to| seen.insert(to)),
        );
    }
    seen.len()
}
