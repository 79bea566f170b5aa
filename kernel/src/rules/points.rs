//! The states of one relation, each with its weight and its points, as the rules of stability
//! see them; and the tests that they face.

use crate::arithmetic::Exact;
use crate::failure::Result;
use crate::statement::{Label, Rational};
use crate::vector::Vector;
use distbisim_certs::Test;
use std::borrow::Borrow;
use std::collections::BTreeSet;

/// A move times the matrix. It owns its vector, or borrows it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Point<V = Vector> {
    pub(crate) label: Label,
    pub(crate) vector: V,
}

impl<V: Borrow<Vector> + PartialEq> Point<V> {
    /// Puts points in their order, by label and then lexicographically, and removes repeats.
    pub(crate) fn tidy(points: &mut Vec<Self>, exact: Exact<'_>) -> Result<()> {
        exact.sort(points, |point| (point.label, point.vector.borrow()))?;
        points.dedup();
        Ok(())
    }
}

/// A state t of the relation.
pub(crate) struct Member<'a> {
    /// ρ_t.
    pub(crate) weight: &'a Rational,
    /// In their order, without repeats.
    pub(crate) points: Vec<Point<&'a Vector>>,
}

/// The point of a state that has no move under a test.
static ORIGIN: Vector = Vec::new();

impl<'a> Member<'a> {
    pub(crate) fn new(weight: &'a Rational, points: &'a [Point]) -> Self {
        let points = points.iter().map(|point| Point {
            label: point.label,
            vector: &point.vector,
        });
        Self {
            weight,
            points: points.collect(),
        }
    }

    /// The labels of its points, ascending.
    pub(crate) fn enabled(&self) -> Vec<Label> {
        let mut labels: Vec<Label> = self.points.iter().map(|point| point.label).collect();
        labels.dedup();
        labels
    }

    /// The state as a test sees it: one set of points that is not empty, all with one label.
    pub(crate) fn under(&self, test: &Test, exact: Exact<'_>) -> Result<Self> {
        exact.budget.spend(self.points.len().saturating_add(8), 8)?;
        let unlabelled = |vector| Point {
            label: Label(0),
            vector,
        };
        let taken = self.points.iter().filter(|point| allows(test, point.label));
        let mut points: Vec<_> = taken.map(|point| unlabelled(point.vector)).collect();
        Point::tidy(&mut points, exact)?;
        if points.is_empty() {
            points.push(unlabelled(&ORIGIN));
        }
        Ok(Self {
            weight: self.weight,
            points,
        })
    }
}

/// Whether a test, whose labels ascend, has this label.
#[inline]
pub(crate) fn allows(test: &Test, label: Label) -> bool {
    test.binary_search(&label.0).is_ok()
}

/// The tests within ascending labels: each label; or, with label sets, each non-empty subset.
pub(crate) fn tests_within(
    labels: &[Label],
    label_sets: bool,
    exact: Exact<'_>,
) -> Result<BTreeSet<Test>> {
    let mut tests: Vec<Test> = Vec::new();
    for label in labels {
        // With label sets, each test so far also comes with this label added.
        let extended = if label_sets { tests.len() } else { 0 };
        exact.budget.spend(extended.saturating_add(1), 512)?;
        exact.budget.hold(extended.saturating_add(1), 256)?;
        for position in 0..extended {
            let longer = [tests[position].as_slice(), &[label.0]].concat();
            tests.push(longer);
        }
        tests.push(vec![label.0]);
    }
    Ok(tests.into_iter().collect())
}
