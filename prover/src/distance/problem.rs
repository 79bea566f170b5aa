//! The question that the reductions leave: two distributions in a system without silent moves,
//! whose weights are not negative.

use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::search::graph::{self, LabelId};
use crate::search::hidden::components::Components;
use distbisim_models::{Branch, LookId, Move, StateId, System};
use std::cmp::Ordering;

/// A group of labels, by its number in the statement.
pub(super) type GroupId = u32;

pub(super) struct Problem<'a> {
    pub(super) system: &'a System,
    /// The system's numbers, by id.
    pub(super) numbers: &'a [Q],
    /// The group of each label.
    pub(super) groups: Vec<GroupId>,
    /// The left and the right distribution.
    pub(super) starts: [Vector; 2],
    pub(super) ratio: Q,
}

impl<'a> Problem<'a> {
    pub(super) fn look(&self, state: State) -> LookId {
        self.system.look(StateId(state))
    }

    pub(super) fn moves(&self, state: State) -> impl ExactSizeIterator<Item = Move<'a>> + use<'a> {
        self.system.moves(StateId(state))
    }

    pub(super) fn weight(&self, branch: &Branch) -> &'a Q {
        &self.numbers[branch.weight.index()]
    }

    pub(super) fn group(&self, label: LabelId) -> GroupId {
        self.groups[label as usize]
    }

    /// The group of a state's first move. As a rule all its moves are in that group.
    pub(super) fn group_of(&self, state: State) -> Option<GroupId> {
        self.moves(state).next().map(|step| self.group(step.label.0))
    }

    /// Whether some state has two moves in one group.
    pub(super) fn has_choices(&self) -> bool {
        self.system.states().filter(|&state| self.system.moves(state).len() > 1).any(|state| {
            let mut groups: Vec<GroupId> =
                self.moves(state.0).map(|step| self.group(step.label.0)).collect();
            groups.sort_unstable();
            groups.windows(2).any(|pair| pair[0] == pair[1])
        })
    }

    /// Whether there is a cycle, other than a state that only loops.
    pub(super) fn has_endless_runs(&self) -> bool {
        let targets =
            |state| self.moves(state).flat_map(|step| step.branches).map(|at| at.target.0);
        let states = self.system.state_count();
        let components = Components::new(states, 0..states as State, targets);
        components.iter().any(|members| match *members {
            [only] => targets(only).any(|to| to == only) && targets(only).any(|to| to != only),
            _ => true,
        })
    }

    /// The distribution that an experiment is to favour, and the other one.
    pub(super) fn sides(&self, mirrored: bool) -> [&Vector; 2] {
        [&self.starts[usize::from(mirrored)], &self.starts[usize::from(!mirrored)]]
    }

    /// μ − Rν, or ν − Rμ.
    pub(super) fn root(&self, mirrored: bool) -> Vector {
        let [favoured, other] = self.sides(mirrored);
        sparse::plus(favoured, &-&self.ratio, other)
    }

    /// The order in which a certificate lists the moves of a state.
    pub(super) fn order(&self, a: &Move<'_>, b: &Move<'_>) -> Ordering {
        let vector = |step: &Move<'_>| graph::vector_of(step.branches, self.numbers);
        a.label.cmp(&b.label).then_with(|| sparse::lexicographic(&vector(a), &vector(b)))
    }

    /// A state's open moves under a test, in a certificate's order.
    pub(super) fn open_moves(&self, state: State, test: &[LabelId]) -> Vec<Move<'a>> {
        let is_open = |step: &Move<'_>| test.binary_search(&step.label.0).is_ok();
        let mut moves: Vec<Move<'a>> = self.moves(state).filter(is_open).collect();
        moves.sort_by(|a, b| self.order(a, b));
        moves.dedup();
        moves
    }

    /// Adds `factor` times a move to entries that are yet to be gathered.
    pub(super) fn add_move(&self, entries: &mut Vec<(State, Q)>, factor: &Q, step: &Move<'_>) {
        let entry = |branch: &Branch| (branch.target.0, factor * self.weight(branch));
        entries.extend(step.branches.iter().map(entry));
    }

    /// Sorts a vector by look, and returns its part for each look.
    pub(super) fn parts<'v>(
        &self,
        vector: &'v mut Vector,
    ) -> impl Iterator<Item = &'v [(State, Q)]> {
        vector.sort_by_key(|(state, _)| self.look(*state));
        vector.chunk_by(|a, b| self.look(a.0) == self.look(b.0))
    }
}

/// The sum of a vector's entries.
pub(super) fn mass(vector: &[(State, Q)]) -> Q {
    vector.iter().fold(Q::ZERO, |sum, (_, weight)| &sum + weight)
}

/// The sum of the positive entries of a vector, and the size of the sum of the negative ones.
pub(super) fn signed_masses(vector: &[(State, Q)]) -> (Q, Q) {
    let (mut positive, mut negative) = (Q::ZERO, Q::ZERO);
    for (_, weight) in vector {
        let sum = if weight.sign().is_gt() { &mut positive } else { &mut negative };
        Exact.add_product(sum, &Q::ONE, weight);
    }
    (positive, -&negative)
}
