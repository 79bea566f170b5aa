//! Solves a component with cycles. Floats find the policy. The values are then guessed as short
//! fractions, or computed exactly, or else rounded to the safe side: whichever works first.

use super::linear::Component;
use super::{Accuracy, Aim, Equations, Policy, Solution, Unknown, policy, slack};
use crate::algebra::{Exact, Field, Q};
use crate::distance::rounding::{short_fraction, to_float};
use crate::monitor::{Meter, Stop, within_budget};

/// The work that exact arithmetic gets in any case, for each term.
const EXACT: u64 = 40;

/// `members` ascend, and all that they use besides is in `solution`. `exact_work` is the allowance
/// that all components share.
pub(super) fn solve(
    all: &Equations,
    members: &[Unknown],
    accuracy: Accuracy,
    exact_work: &mut u64,
    solution: &mut Solution,
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    let exact = restricted(all, members, &solution.values);
    let size = exact.equations.size();
    meter.spend(4 * size)?;
    let floats = in_floats(&exact);
    let (mut policy, mut approximate) = (policy::first(&exact), vec![0.0; members.len()]);
    policy::approximately(&floats, &mut policy, &mut approximate, meter)?;
    let mut values = guessed(&exact, &policy, &approximate);
    if values.is_none() {
        let mut own = meter.monitor.budget(exact_work.saturating_add(EXACT * size));
        let mut best = policy.clone();
        values = within_budget(policy::exactly(&exact, &mut best, &mut own))?;
        if values.is_some() {
            policy = best;
        }
        *exact_work = exact_work.saturating_sub(own.used.saturating_sub(EXACT * size));
        meter.spend(own.used)?;
    }
    let values = match values {
        Some(values) => values,
        None => {
            solution.is_exact = false;
            slack::rounded(&exact, &floats, &policy, &approximate, accuracy.rounding, meter)?
        }
    };
    for ((own, &unknown), value) in (0..).zip(members).zip(values) {
        let position = |choice| choice - exact.equations.choices(own).start;
        solution.policy[unknown as usize] =
            policy[own as usize].map(|choice| all.choices(unknown).start + position(choice));
        solution.values[unknown as usize] = value;
    }
    Ok(())
}

/// The equations of the members, with the values of all other unknowns put in.
fn restricted(all: &Equations, members: &[Unknown], values: &[Q]) -> Component<Q> {
    let (mut component, mut inner) = (Component::default(), Vec::new());
    for &unknown in members {
        for choice in all.choices(unknown) {
            let (mut constant, mut staying) = (all.constant(choice).clone(), Q::ZERO);
            for (used, weight) in all.terms(choice) {
                match members.binary_search(used) {
                    Ok(position) => {
                        staying = &staying + weight;
                        inner.push((position as Unknown, weight.clone()));
                    }
                    Err(_) => Exact.add_product(&mut constant, weight, &values[*used as usize]),
                }
            }
            component.push_choice(constant, inner.drain(..), &Q::ONE - &staying);
        }
        component.equations.end_unknown(all.aim(unknown));
    }
    component
}

fn in_floats(exact: &Component<Q>) -> Component<f64> {
    let Equations { aims, first_choices, constants, first_terms, terms } = &exact.equations;
    let equations = Equations {
        aims: aims.clone(),
        first_choices: first_choices.clone(),
        constants: constants.iter().map(to_float).collect(),
        first_terms: first_terms.clone(),
        terms: terms.iter().map(|(used, weight)| (*used, to_float(weight))).collect(),
    };
    Component { equations, leaks: exact.leaks.iter().map(to_float).collect() }
}

/// Short fractions near the floats, if they solve the equations by the policy's choices.
fn guessed(exact: &Component<Q>, policy: &Policy, approximate: &[f64]) -> Option<Vec<Q>> {
    let values: Vec<Q> =
        approximate.iter().map(|&value| short_fraction(value)).collect::<Option<_>>()?;
    let is_solved = |unknown: Unknown| {
        let (own, chosen) = (&values[unknown as usize], policy[unknown as usize]);
        let is_no_better = |choice| {
            let order = exact.value(Some(choice), &values).cmp(own);
            match exact.equations.aim(unknown) {
                _ if Some(choice) == chosen => order.is_eq(),
                Aim::Max => order.is_le(),
                Aim::Min => order.is_ge(),
            }
        };
        (chosen.is_some() || own.is_zero()) && exact.equations.choices(unknown).all(is_no_better)
    };
    exact.equations.unknowns().all(is_solved).then_some(values)
}
