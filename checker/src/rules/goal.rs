//! What remains to be shown. A reduction makes a new goal from the one before it.

use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::Result;
use crate::vector::Vector;
use distbisim_models::{Branch, Label, StateId, System};
use std::borrow::Cow;

pub(super) struct Goal<'a> {
    pub(super) system: Cow<'a, System>,
    /// For a comparison, the left and the right distribution.
    pub(super) pair: Option<[Vector; 2]>,
    /// For a matrix, how many of the first states are the model's own. They may not be dropped.
    pub(super) own_states: usize,
    /// The number of visible labels.
    pub(super) labels: usize,
}

impl Goal<'_> {
    /// The goal on a reduced system, to which `lift` carries a distribution.
    pub(super) fn on(
        &self,
        system: System,
        own_states: usize,
        lift: impl Fn(&Vector) -> Result<Vector>,
    ) -> Result<Goal<'static>> {
        let pair = self.pair.as_ref().map(|[left, right]| Ok([lift(left)?, lift(right)?]));
        let (system, labels) = (Cow::Owned(system), self.labels);
        Ok(Goal { system, pair: pair.transpose()?, own_states, labels })
    }
}

/// Gives a move to the state that is being added to a reduced system.
pub(super) fn push_move(
    reduced: &mut System,
    label: Label,
    point: &Vector,
    exact: Exact<'_>,
) -> Result<()> {
    exact.0.spend(point.len().saturating_add(1), 64)?;
    exact.0.hold(point.len().saturating_add(1), 16)?;
    let known = reduced.numbers.values().len();
    let branch =
        |(at, value): &_| Branch { target: StateId(*at), weight: reduced.numbers.id(value) };
    let branches: Vec<Branch> = point.iter().map(branch).collect();
    reduced.push_move(label, branches);
    // The table keeps two copies of each new number.
    exact.0.hold(2, reduced.numbers.values()[known..].iter().map(Exact::bytes).sum())
}
