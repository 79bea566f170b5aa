//! What remains to be shown. A reduction makes a new goal from the one before it.

use crate::arithmetic::Exact;
use crate::failure::Result;
use crate::statement::{Branch, Label, Question, StateId, Statement, System};
use crate::vector::Vector;
use std::borrow::Cow;

/// The two distributions of a comparison.
#[derive(Clone)]
pub(crate) struct Pair {
    pub(crate) left: Vector,
    pub(crate) right: Vector,
}

pub(crate) struct Goal<'a> {
    pub(crate) system: Cow<'a, System>,
    /// `None` if the question is a matrix.
    pub(crate) pair: Option<Pair>,
    /// For a matrix, how many of the first states are the model's own. In a comparison, 0.
    pub(crate) own_states: usize,
    /// The number of visible labels.
    pub(crate) label_count: usize,
    /// The number of observed vectors.
    pub(crate) observed_count: usize,
    pub(crate) exact: Exact<'a>,
}

impl<'a> Goal<'a> {
    /// The first goal: the statement itself.
    pub(crate) fn of(statement: &'a Statement, exact: Exact<'a>) -> Result<Self> {
        let system = statement.system();
        let (pair, own_states) = match statement.question() {
            Question::Compare { left, right } => {
                let left = exact.row(system, left)?;
                let right = exact.row(system, right)?;
                (Some(Pair { left, right }), 0)
            }
            Question::Matrix { own_states } => (None, *own_states),
        };
        Ok(Self {
            system: Cow::Borrowed(system),
            pair,
            own_states,
            label_count: statement.label_count(),
            observed_count: statement.observed_count(),
            exact,
        })
    }

    pub(crate) fn is_own(&self, state: StateId) -> bool {
        state.index() < self.own_states
    }

    /// The two distributions, if there are any, as `carry` takes them to a reduced system.
    pub(crate) fn carry_pair(
        &self,
        carry: impl Fn(&Vector) -> Result<Vector>,
    ) -> Result<Option<Pair>> {
        let Some(pair) = &self.pair else {
            return Ok(None);
        };
        let left = carry(&pair.left)?;
        let right = carry(&pair.right)?;
        Ok(Some(Pair { left, right }))
    }

    /// The goal on a reduced system, with the same labels and observed vectors.
    pub(crate) fn reduced(&self, system: System, pair: Option<Pair>, own_states: usize) -> Self {
        Self {
            system: Cow::Owned(system),
            pair,
            own_states,
            ..*self
        }
    }

    /// Gives a move to the state that is being added to a reduced system.
    pub(crate) fn push_move(&self, to: &mut System, label: Label, point: &Vector) -> Result<()> {
        let size = point.len().saturating_add(1);
        self.exact.budget.spend(size, 64)?;
        self.exact.budget.hold(size, 16)?;
        let mut branches = Vec::with_capacity(point.len());
        for (state, value) in point {
            branches.push(Branch {
                target: StateId(*state),
                weight: self.exact.intern(value, &mut to.numbers)?,
            });
        }
        to.push_move(label, branches);
        Ok(())
    }
}
