//! Offers without memory, one for each look. They let the run go on until it does something that
//! only one side does in a coupling, such as raising an alarm. That finds what a local change leads to.

use super::{OfferId, Term, Trial, score};
use crate::algebra::State;
use crate::distance::problem::{GroupId, Problem};
use crate::distance::upper::{Bounded, Conduct, NodeId};
use crate::search::graph::LabelId;
use distbisim_models::LookId;
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Watch {
    offers: BTreeMap<LookId, OfferId>,
}

/// All that the states of one look do in one group.
#[derive(Default)]
struct Moves {
    /// How many nodes decided on each label.
    votes: BTreeMap<LabelId, usize>,
    /// A state for each look that can follow.
    targets: BTreeMap<LookId, State>,
}

impl Watch {
    pub(super) fn new(
        problem: &Problem<'_>,
        bounded: &Bounded,
        friend: bool,
        trial: &mut Trial,
    ) -> Self {
        let verdicts = verdicts(problem, bounded);
        let mut offers = BTreeMap::new();
        for state in problem.system.states() {
            let look = problem.look(state.0);
            offers.entry(look).or_insert_with(|| {
                let says_yes = verdicts.get(&(look, None)) == Some(&true);
                trial.add(state.0, score(says_yes), Vec::new())
            });
        }
        for ((look, group), Moves { votes, targets }) in moves(problem, bounded) {
            let test = match problem.system.allows_label_sets() {
                true => Vec::from_iter(votes.into_keys()),
                false => Vec::from_iter(votes.into_iter().max_by_key(|vote| vote.1).map(|v| v.0)),
            };
            let next: Vec<OfferId> = match verdicts.get(&(look, Some(group))) {
                None => targets.keys().map(|look| offers[look]).collect(),
                Some(true) => targets.values().map(|&like| trial.yes(problem, like)).collect(),
                Some(false) => Vec::new(),
            };
            let next = next.into_iter().map(|offer| trial.whole(problem, offer)).collect();
            trial.offers[offers[&look] as usize].terms.push(Term { test, friend, next });
        }
        Self { offers }
    }

    pub(super) fn offer(&self, look: LookId) -> Option<OfferId> {
        self.offers.get(&look).copied()
    }
}

/// Yes or no for each conduct that was left unpaired and that no pair shows.
fn verdicts(problem: &Problem<'_>, bounded: &Bounded) -> BTreeMap<Conduct, bool> {
    let states = bounded.covering.nodes.iter().flat_map(|node| node.vector.iter());
    let mut paired = BTreeSet::new();
    for (state, _) in states {
        paired.extend(problem.group_of(*state).map(|group| (problem.look(*state), Some(group))));
    }
    let unpaired = bounded.covering.unpaired.iter().filter(|(own, _)| !paired.contains(own));
    unpaired.map(|(conduct, surplus)| (*conduct, *surplus > 0.0)).collect()
}

fn moves(problem: &Problem<'_>, bounded: &Bounded) -> BTreeMap<(LookId, GroupId), Moves> {
    let mut all: BTreeMap<(LookId, GroupId), Moves> = BTreeMap::new();
    for state in problem.system.states() {
        for step in problem.moves(state.0) {
            let own = all.entry((problem.look(state.0), problem.group(step.label.0))).or_default();
            own.votes.entry(step.label.0).or_default();
            for branch in step.branches {
                own.targets.entry(problem.look(branch.target.0)).or_insert(branch.target.0);
            }
        }
    }
    if problem.system.allows_label_sets() {
        return all;
    }
    for (node, own) in (0 as NodeId..).zip(&bounded.covering.nodes) {
        for answer in bounded.decision(node).into_iter().flat_map(|made| made.challenges) {
            let moves = all.entry((problem.look(own.vector[0].0), answer.group)).or_default();
            *moves.votes.entry(bounded.covering.tests[answer.test as usize][0]).or_default() += 1;
        }
    }
    all
}
