//! Stability of one relation ρ: for every test A and direction x,
//! F(x) = Σ_t ρ_t · max { p · x : p a point of t under A } is 0. The kernel lists the tests itself.

use super::goal::Goal;
use super::points::{Member, tests_within};
use super::{cancel, extremal, walls};
use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use distbisim_certs::{Test, Witness};
use std::collections::BTreeSet;

/// Rule MatrixTests: every witness is for one of the row's tests, and every test is settled.
pub(crate) fn verify(
    goal: &Goal<'_>,
    members: &[Member<'_>],
    witnesses: &[(Test, Witness)],
) -> Result<()> {
    let tests = tests_of_row(goal, members)?;
    Rule::MatrixTests.require(
        witnesses.is_sorted_by(|(a, _), (b, _)| a < b),
        "a witness is out of order",
    )?;
    Rule::MatrixTests.require(
        witnesses.iter().all(|(test, _)| tests.contains(test)),
        "a witness is for no test of this row",
    )?;
    let mut witnesses = witnesses.iter().peekable();
    for test in &tests {
        let listed = witnesses.next_if(|(witnessed, _)| witnessed == test);
        let witness = listed.map(|(_, witness)| witness);
        goal.exact
            .budget
            .scope(|| settle(members, test, witness, goal.exact))
            .map_err(|failure| failure.within("test", format_args!("{test:?}")))?;
    }
    Ok(())
}

/// The tests of which some member enables all labels.
fn tests_of_row(goal: &Goal<'_>, members: &[Member<'_>]) -> Result<BTreeSet<Test>> {
    let label_sets = goal.system.allows_label_sets();
    let enabled: BTreeSet<_> = members.iter().map(Member::enabled).collect();
    let mut tests = BTreeSet::new();
    for labels in &enabled {
        tests.extend(tests_within(labels, label_sets, goal.exact)?);
    }
    Ok(tests)
}

/// F vanishes under one test: by its witness if it has one, and otherwise by Cancel.
fn settle(
    members: &[Member<'_>],
    test: &Test,
    witness: Option<&Witness>,
    exact: Exact<'_>,
) -> Result<()> {
    let members = members.iter().map(|member| member.under(test, exact));
    let members = members.collect::<Result<Vec<_>>>()?;
    match witness {
        None => cancel::verify(&members, exact),
        Some(Witness::Extremal(tuples)) => extremal::verify(&members, tuples, exact),
        Some(Witness::Walls) => walls::verify(&members, exact),
        Some(_) => Err(Rule::Format.reject("this kind of witness is unknown")),
    }
}
