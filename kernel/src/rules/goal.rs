//! What remains to be shown. A reduction makes a new goal from the one before it.

use crate::arithmetic::Exact;
use crate::failure::Result;
use crate::statement::{Branch, Label, StateId, System};
use crate::vector::Vector;
use std::borrow::Cow;

pub(crate) struct Goal<'a> {
    pub(super) system: Cow<'a, System>,
    /// For a comparison, the left and the right distribution.
    pub(super) pair: Option<[Vector; 2]>,
    /// For a matrix, how many of the first states are the model's own. They may not be dropped.
    pub(super) own_states: usize,
    /// The numbers of visible labels, and of observed vectors.
    pub(super) labels: usize,
    pub(super) observed: usize,
    pub(super) exact: Exact<'a>,
}

impl Goal<'_> {
    /// The goal on a reduced system with `own` own states, to which `lift` carries a distribution.
    pub(super) fn on(&self, system: System, own: usize, lift: Lift<'_>) -> Result<Self> {
        let pair = self
            .pair
            .as_ref()
            .map(|[left, right]| Ok([lift(left)?, lift(right)?]));
        Ok(Self {
            system: Cow::Owned(system),
            pair: pair.transpose()?,
            own_states: own,
            ..*self
        })
    }

    /// Gives a move to the state that is being added to a reduced system.
    pub(super) fn push_move(&self, to: &mut System, label: Label, point: &Vector) -> Result<()> {
        self.exact.0.spend(point.len().saturating_add(1), 64)?;
        self.exact.0.hold(point.len().saturating_add(1), 16)?;
        let mut branches = Vec::with_capacity(point.len());
        for (at, value) in point {
            let weight = self.exact.intern(value, &mut to.numbers)?;
            branches.push(Branch {
                target: StateId(*at),
                weight,
            });
        }
        to.push_move(label, branches);
        Ok(())
    }
}

type Lift<'a> = &'a dyn Fn(&Vector) -> Result<Vector>;
