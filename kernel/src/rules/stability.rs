//! Stability of one relation ρ: for every test A and direction v,
//! F(v) = Σ_t ρ_t · max { p · v : p a point of t under A } is 0. The checker lists the tests itself.

use super::points::{self, Member};
use super::{cancel, extremal, goal::Goal, walls};
use crate::failure::{Result, Rule};
use distbisim_certs::{Test, Witness};
use std::collections::BTreeSet;

type Witnesses = [(Test, Witness)];

/// Rule MatrixTests: every test is settled, and every witness is for one of the tests.
pub(super) fn verify(goal: &Goal<'_>, members: &[Member<'_>], witnesses: &Witnesses) -> Result<()> {
    let (label_sets, exact) = (goal.system.allows_label_sets(), goal.exact);
    if label_sets && witnesses.is_empty() && cancel::holds(members, exact)? {
        return Ok(());
    }
    let mut tests = BTreeSet::new();
    for enabled in members.iter().map(Member::enabled).collect::<BTreeSet<_>>() {
        tests.extend(points::tests(&enabled, label_sets, exact)?);
    }
    let listed = witnesses.is_sorted_by(|a, b| a.0 < b.0)
        && witnesses.iter().all(|(test, _)| tests.contains(test));
    Rule::MatrixTests.require(
        listed,
        "a witness is out of order, or for no test of this row",
    )?;
    for test in &tests {
        let witness = witnesses
            .binary_search_by_key(&test, |(test, _)| test)
            .ok()
            .map(|at| &witnesses[at].1);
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
