//! One model of a statement, with the rows and starts that the translation takes from it. They
//! are the model's own unless `unfold` has replaced them.

use crate::model::numbers::{Numbers, Rational};
use crate::model::rows::{Rows, StateId};
use crate::model::{ActionId, ChoiceId, Kind, Model, ObservationId};
use std::borrow::Cow;

/// A distribution over the states of one model.
pub(super) type Distribution = Vec<(StateId, Rational)>;

/// When a row of an abstraction fires.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Timing {
    /// At once, with these probabilities.
    Now,
    /// At these rates, with an action.
    Later,
    /// At these rates, unseen: a phase ends and no edge fires.
    Hidden,
}

/// What an unfolding adds to the rows. Every list is empty where it does not apply.
#[derive(Default)]
pub(super) struct Unfolding {
    pub(super) names: Vec<String>,
    /// For each state, the model's state that gives it its labels and rewards.
    pub(super) origins: Vec<StateId>,
    /// For each state, the last observation; `None` is the blank one.
    pub(super) seen: Vec<Option<ObservationId>>,
    /// For each row, the model's choice that gives it its rewards.
    pub(super) choices: Vec<ChoiceId>,
    /// For each helper of a tossed chain, the choice that it stands for.
    pub(super) outcomes: Vec<ChoiceId>,
    /// For each row, when it fires.
    pub(super) timings: Vec<Timing>,
}

pub(super) struct Side<'a> {
    pub(super) original: &'a Model,
    pub(super) rows: Cow<'a, Rows<ActionId>>,
    pub(super) numbers: Cow<'a, Numbers>,
    pub(super) unfolding: Unfolding,
    /// For each distribution that the question takes from this model, its alternatives.
    pub(super) starts: Vec<Vec<Distribution>>,
}

impl<'a> Side<'a> {
    pub(super) fn new(model: &'a Model, starts: Vec<Vec<Distribution>>) -> Self {
        Self {
            original: model,
            rows: Cow::Borrowed(&model.rows),
            numbers: Cow::Borrowed(&model.numbers),
            unfolding: Unfolding::default(),
            starts,
        }
    }

    pub(super) fn origin(&self, state: StateId) -> StateId {
        self.unfolding.origins.get(state.index()).copied().unwrap_or(state)
    }

    pub(super) fn choice(&self, row: u32) -> ChoiceId {
        self.unfolding.choices.get(row as usize).copied().unwrap_or(ChoiceId(row))
    }

    /// The states that a matrix counts. They come first.
    pub(super) fn own_states(&self) -> usize {
        if self.original.kind == Kind::Clocked {
            self.rows.state_count()
        } else {
            self.original.state_count()
        }
    }
}
