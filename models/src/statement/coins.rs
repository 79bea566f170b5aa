//! Finds out whether the models toss coins that nothing observed depends on. Then they stay
//! equivalent whatever the odds are, which is seldom what was meant.
//!
//! It puts the outcomes of each coin into one class, and then also the targets of the moves of any
//! two states of a class. If the states of each class look alike and have the same labels on their
//! moves, the classes are a classical bisimulation in which no coin has two outcomes. Moves are
//! paired in their order, so a bisimulation may be missed, but none is claimed in error.

use super::reach::reachable;
use super::scope::pairs_observations;
use super::vocabulary::{Event, Vocabulary};
use crate::flags::Flags;
use crate::model::Model;
use crate::model::rows::{Branch, StateId};
use distbisim_kernel::{Label, Move, System};

struct Classes<'a> {
    system: &'a System,
    vocabulary: &'a Vocabulary,
    /// A forest whose trees are the classes.
    parents: Vec<StateId>,
}

/// False where chance picks an action or an observation, which is a coin that is seen, and where a
/// state that was not built may show one.
pub(super) fn can_be_judged(models: &[&Model], flags: &Flags) -> bool {
    models.iter().all(|model| {
        !model.has_outcomes()
            && !pairs_observations(model, flags)
            && model.unbuilt_states().is_empty()
    })
}

/// Whether a coin can be reached from the distributions, and no coin's outcome can be seen.
pub(super) fn are_unseen(system: &System, vocabulary: &Vocabulary, starts: [&[Branch]; 2]) -> bool {
    let mut classes = Classes { system, vocabulary, parents: system.states().collect() };
    let mut tosses = false;
    let mut is_unseen = |classes: &mut Classes<'_>, row: &[Branch]| {
        let outcomes: Vec<StateId> = classes.outcomes(row).collect();
        tosses |= outcomes.len() > 1;
        outcomes.windows(2).all(|pair| classes.join(pair[0], pair[1]))
    };
    if !starts.iter().all(|start| is_unseen(&mut classes, start)) {
        return false;
    }
    for state in reachable(system, starts.concat().iter().map(|start| start.target).collect()) {
        let mut coins = system.moves(state).filter(|step| step.branches.len() > 1);
        if classes.has_seen_race(state) || !coins.all(|c| is_unseen(&mut classes, c.branches)) {
            return false;
        }
    }
    tosses
}

impl<'a> Classes<'a> {
    fn event(&self, step: Move<'_>) -> &'a Event {
        match step.label {
            Label::SILENT => &Event::Silent,
            Label(label) => self.vocabulary.events.get(self.vocabulary.labels[label as usize].1),
        }
    }

    /// Whether a state only collects an action reward.
    fn is_collector(&self, state: StateId) -> bool {
        self.vocabulary.locate(state).is_err() && self.system.moves(state).len() == 0
    }

    fn outcomes<'s>(&'s self, row: &'s [Branch]) -> impl Iterator<Item = StateId> + 's {
        row.iter().map(|branch| branch.target).filter(|&target| !self.is_collector(target))
    }

    /// In continuous time, whether a race decides which action is seen, or when.
    fn has_seen_race(&self, state: StateId) -> bool {
        let moves = self.system.moves(state);
        let is_later =
            |step: &Move<'_>| matches!(self.event(*step), Event::Later(_) | Event::ChangeLater);
        moves.clone().filter(is_later).count() > 1
            || moves.into_iter().any(|m| *self.event(m) == Event::Time && m.branches.len() > 1)
    }

    /// Whether two moves have the same label, earn the same, and take the same time.
    fn look_alike(&self, one: Move<'_>, other: Move<'_>) -> bool {
        let is_earned = |branch: &&Branch| self.is_collector(branch.target);
        let rate = |step: Move<'_>| step.branches.first().map(|branch| branch.weight);
        one.label == other.label
            && one.branches.iter().filter(is_earned).eq(other.branches.iter().filter(is_earned))
            && (*self.event(one) != Event::Time || rate(one) == rate(other))
    }

    fn root(&mut self, mut state: StateId) -> StateId {
        while self.parents[state.index()] != state {
            let grandparent = self.parents[self.parents[state.index()].index()];
            self.parents[state.index()] = grandparent;
            state = grandparent;
        }
        state
    }

    /// Puts two states into one class, with all that follows. False if that joins unlike states.
    fn join(&mut self, one: StateId, other: StateId) -> bool {
        let (system, mut todo) = (self.system, vec![(one, other)]);
        while let Some((one, other)) = todo.pop() {
            let (one, other) = (self.root(one), self.root(other));
            if one == other {
                continue;
            }
            if system.look(one) != system.look(other)
                || system.moves(one).len() != system.moves(other).len()
            {
                return false;
            }
            self.parents[other.index()] = one;
            for (own, theirs) in system.moves(one).zip(system.moves(other)) {
                if !self.look_alike(own, theirs) {
                    return false;
                }
                // One outcome stands for all, since each coin's outcomes are joined in their turn.
                todo.extend(self.outcomes(own.branches).zip(self.outcomes(theirs.branches)).next());
            }
        }
        true
    }
}
