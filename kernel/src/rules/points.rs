//! The states of one relation, each with its weight and its points, as the rules of stability
//! see them.

use crate::arithmetic::Exact;
use crate::failure::Result;
use crate::statement::{Label, Rational};
use crate::vector::Vector;
use distbisim_certs::Test;
use std::collections::BTreeSet;

/// A move times the matrix.
pub(super) type Point = (Label, Vector);

/// A state t of the relation.
pub(super) struct Member<'a> {
    /// ρ_t.
    pub(super) weight: &'a Rational,
    /// Sorted by label, then lexicographically, without repeats.
    pub(super) points: Vec<(Label, &'a Vector)>,
}

/// The point of a state that has no move under a test.
static ORIGIN: Vector = Vec::new();

impl Member<'_> {
    pub(super) fn enabled(&self) -> Vec<Label> {
        self.points
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| run[0].0)
            .collect()
    }

    /// The state as a test sees it: one set of points that is not empty, all with one label.
    pub(super) fn under(&self, test: &Test, exact: Exact<'_>) -> Result<Self> {
        exact.0.spend(self.points.len().saturating_add(8), 8)?;
        let taken = self
            .points
            .iter()
            .filter(|(label, _)| test.binary_search(&label.0).is_ok());
        let mut points: Vec<_> = taken.map(|&(_, point)| (Label(0), point)).collect();
        exact.sort(&mut points, |&(label, point)| (label, point))?;
        points.dedup();
        if points.is_empty() {
            points.push((Label(0), &ORIGIN));
        }
        Ok(Self {
            weight: self.weight,
            points,
        })
    }
}

/// The tests within ascending labels: each label; or, with label sets, each non-empty subset.
pub(super) fn tests(labels: &[Label], sets: bool, exact: Exact<'_>) -> Result<BTreeSet<Test>> {
    let mut tests: Vec<Test> = Vec::new();
    for label in labels {
        let extended = if sets { tests.len() } else { 0 };
        exact.0.spend(extended.saturating_add(1), 512)?;
        exact.0.hold(extended.saturating_add(1), 256)?;
        tests.extend_from_within(..extended);
        tests[..extended]
            .iter_mut()
            .for_each(|test| test.push(label.0));
        tests.push(vec![label.0]);
    }
    Ok(tests.into_iter().collect())
}
