//! What a reduction must satisfy, beyond its own rules, to carry each experiment to an experiment.

use crate::failure::{Result, Rule};
use crate::rules::goal::Goal;
use crate::rules::points::tests_within;
use crate::statement::{Group, Label, StateId};
use distbisim_certs::{Index, Offer, Reduction, Term};
use std::collections::{BTreeMap, BTreeSet};

/// Leaves the groups of the reduced goal. The reduction has passed its own rules on `goal`, so its
/// states and labels exist.
pub(super) fn verify(
    goal: &Goal<'_>,
    groups: &mut Vec<Group>,
    reduction: &Reduction,
) -> Result<()> {
    match reduction {
        Reduction::Partition(_) | Reduction::Collapse(_) => {}
        Reduction::Matrix(rows) => {
            for row in rows {
                verify_alike(goal, row.state, &row.coefficients)?;
            }
        }
        Reduction::Skip(rows) => {
            for row in rows {
                verify_alike(goal, row.state, &row.coefficients)?;
            }
        }
        Reduction::Saturate(offers) => *groups = saturated_groups(goal, groups, offers)?,
        _ => return Err(Rule::Format.reject("this kind of reduction is unknown")),
    }
    Ok(())
}

/// Rule AlikeRows: a row stays within the look of its state, which is not 0.
fn verify_alike(goal: &Goal<'_>, state: Index, coefficients: &[Term]) -> Result<()> {
    let system = &goal.system;
    goal.exact
        .budget
        .spend(coefficients.len().saturating_add(1), 8)?;
    let is_blank = system.observed(StateId(state)).is_empty();
    Rule::AlikeRows.require(!is_blank, format_args!("the look of state {state} is 0"))?;
    let look = system.look(StateId(state));
    let is_alike = coefficients
        .iter()
        .all(|term| system.look(StateId(term.index)) == look);
    Rule::AlikeRows.require(
        is_alike,
        format_args!("the row of state {state} uses another look"),
    )
}

/// The new labels are the tests within the offers, in lexicographic order. Each has the group of
/// the labels in it.
fn saturated_groups(goal: &Goal<'_>, groups: &[Group], offers: &[Offer]) -> Result<Vec<Group>> {
    goal.exact
        .budget
        .spend(groups.len().saturating_add(offers.len()), 256)?;
    let mut labels_of: BTreeMap<Group, Vec<Index>> = BTreeMap::new();
    for (label, &group) in (0..).zip(groups) {
        labels_of.entry(group).or_default().push(label);
    }
    let group_of = |label: Index| groups[label as usize];
    let label_sets = goal.system.allows_label_sets();
    let mut new_labels = BTreeSet::new();
    for offered in offers
        .iter()
        .map(|offer| &offer.labels)
        .collect::<BTreeSet<_>>()
    {
        // Rule SaturateGroups. Otherwise a test within a group might be within no offer.
        if label_sets && let Some(&first) = offered.first() {
            let is_group = labels_of.get(&group_of(first)) == Some(offered);
            Rule::SaturateGroups
                .require(is_group, "the labels of an offer are not one whole group")?;
        }
        let labels = Vec::from_iter(offered.iter().copied().map(Label));
        new_labels.extend(tests_within(&labels, label_sets, goal.exact)?);
    }
    Ok(new_labels.iter().map(|test| group_of(test[0])).collect())
}
