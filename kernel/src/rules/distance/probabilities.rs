//! Whether a goal is probabilistic. Only then do all experiments lie between 0 and 1.

use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::rules::goal::Goal;
use crate::statement::{Group, Rational, StateId};
use crate::vector::{ONE, ZERO};
use dashu_base::Sign;

/// Rules Probabilities and TrialWeights, which demand the same of different goals. The goal has
/// passed rule Silent.
pub(super) fn verify(goal: &Goal<'_>, groups: &[Group], rule: Rule) -> Result<()> {
    for distribution in goal.pair.iter().flat_map(|pair| [&pair.left, &pair.right]) {
        let weights = distribution.iter().map(|(_, weight)| weight);
        rule.require(
            mass(goal, weights, rule)? == ONE,
            "a distribution does not sum to 1",
        )?;
    }
    for state in goal.system.states() {
        let verified = goal
            .exact
            .budget
            .scope(|| verify_state(goal, groups, state, rule));
        verified.map_err(|failure| failure.within("state", state.0))?;
    }
    Ok(())
}

/// The greatest masses of the state's moves in each group sum to at most 1.
fn verify_state(goal: &Goal<'_>, groups: &[Group], state: StateId, rule: Rule) -> Result<()> {
    let Goal { system, exact, .. } = goal;
    exact
        .budget
        .spend(system.moves(state).len().saturating_add(1), 64)?;
    let mut masses = Vec::new();
    for step in system.moves(state) {
        let weights = step
            .branches
            .iter()
            .map(|branch| &system.numbers[branch.weight]);
        let mass = mass(goal, weights, rule)?;
        exact.budget.hold(1, Exact::bytes(&mass))?;
        masses.push((groups[step.label.0 as usize], mass));
    }
    masses.sort_by_key(|(group, _)| *group);
    let mut greatest_masses = Vec::new();
    for of_group in masses.chunk_by(|(a, _), (b, _)| a == b) {
        let mut greatest = &ZERO;
        for (_, mass) in of_group {
            if exact.compare(mass, greatest)?.is_gt() {
                greatest = mass;
            }
        }
        greatest_masses.push(greatest);
    }
    let total = exact.dot(greatest_masses.into_iter().map(|mass| (mass, &ONE)))?;
    rule.require(total <= ONE, "the masses of its groups sum to more than 1")
}

/// The sum of weights, none of which may be negative.
fn mass<'w>(
    goal: &Goal<'_>,
    weights: impl Iterator<Item = &'w Rational> + Clone,
    rule: Rule,
) -> Result<Rational> {
    let is_negative = weights
        .clone()
        .any(|weight| weight.sign() == Sign::Negative);
    rule.require(!is_negative, "a weight is negative")?;
    goal.exact.dot(weights.map(|weight| (weight, &ONE)))
}
