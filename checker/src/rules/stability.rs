//! Stability of one relation ρ: for every test A and direction v,
//! F(v) = Σ_t ρ_t · max { p · v : p a point of t under A } is 0. The checker lists the tests itself.

use super::{cancel, extremal, walls};
use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::vector::Vector;
use distbisim_certs::{Test, Witness};
use distbisim_models::{Label, Rational};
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

impl<'a> Member<'a> {
    pub(super) fn enabled(&self) -> Vec<Label> {
        self.points.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0).collect()
    }

    /// The state as a test sees it: one set of points that is not empty, all with one label.
    fn under(&self, test: &Test, exact: Exact<'_>) -> Result<Self> {
        exact.0.spend(self.points.len() + 8, 8)?;
        let taken = self.points.iter().filter(|(label, _)| test.binary_search(&label.0).is_ok());
        let mut points: Vec<_> = taken.map(|&(_, point)| (Label(0), point)).collect();
        exact.sort(&mut points, |&(label, point)| (label, point))?;
        points.dedup();
        if points.is_empty() {
            points.push((Label(0), &ORIGIN));
        }
        Ok(Self { weight: self.weight, points })
    }
}

/// Rule MatrixTests: every test is settled, and every witness is for one of the tests.
pub(super) fn verify(
    members: &[Member<'_>],
    witnesses: &[(Test, Witness)],
    label_sets: bool,
    exact: Exact<'_>,
) -> Result<()> {
    if label_sets && witnesses.is_empty() && cancel::holds(members, exact)? {
        return Ok(());
    }
    let tests = tests(members, label_sets, exact)?;
    let listed = witnesses.is_sorted_by(|a, b| a.0 < b.0)
        && witnesses.iter().all(|(test, _)| tests.contains(test));
    Rule::MatrixTests.require(listed, "a witness is out of order, or for no test of this row")?;
    for test in &tests {
        let witness =
            witnesses.binary_search_by_key(&test, |(test, _)| test).ok().map(|at| &witnesses[at].1);
        let settled = exact.0.scope(|| {
            let seen = members.iter().map(|member| member.under(test, exact));
            let members = seen.collect::<Result<Vec<_>>>()?;
            match witness {
                None => Rule::Cancel
                    .require(cancel::holds(&members, exact)?, "the points do not cancel"),
                Some(Witness::Extremal(tuples)) => extremal::verify(&members, tuples, exact),
                Some(Witness::Walls) => walls::verify(&members, exact),
                Some(_) => Err(Rule::Format.reject("this kind of witness is unknown")),
            }
        });
        settled.map_err(|failure| failure.within("test", format_args!("{test:?}")))?;
    }
    Ok(())
}

/// Each enabled label; or, with label sets, each non-empty subset of one state's enabled labels.
fn tests(members: &[Member<'_>], label_sets: bool, exact: Exact<'_>) -> Result<BTreeSet<Test>> {
    let mut tests = BTreeSet::new();
    for enabled in members.iter().map(Member::enabled).collect::<BTreeSet<_>>() {
        let mut own: Vec<Test> = Vec::new();
        for label in enabled {
            let extended = if label_sets { own.len() } else { 0 };
            exact.0.spend(extended + 1, 512)?;
            exact.0.hold((extended + 1) * 256)?;
            own.extend_from_within(..extended);
            own[..extended].iter_mut().for_each(|test| test.push(label.0));
            own.push(vec![label.0]);
        }
        tests.extend(own);
    }
    Ok(tests)
}
