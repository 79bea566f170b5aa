//! Policy iteration on one component. It starts from a policy that cannot loop for ever, and
//! switches only where that is strictly better, so it reaches the least solution.

use super::linear::{self, Component, Scalar};
use super::{Aim, Policy};
use crate::algebra::Q;
use crate::monitor::{Meter, Stop, within_budget};
use std::collections::VecDeque;

/// Floats can make two choices take turns, so their search ends after this many policies.
const POLICIES: usize = 200;
/// The work of one elimination in floats: a floor, and so much for each term.
const ELIMINATION: (u64, u64) = (1 << 16, 24);
/// The terms that all sweeps over one component may read, and the fewest sweeps that it gets.
const SWEEPS: (u64, u64) = (1 << 28, 200);

/// Heads for the positive constants by a shortest way. A minimum is positive only if all its
/// choices are, and otherwise keeps the value 0.
pub(super) fn first(component: &Component<Q>) -> Policy {
    let equations = &component.equations;
    let needed = |unknown| match equations.aim(unknown) {
        Aim::Max => 1,
        Aim::Min => equations.choices(unknown).len(),
    };
    let mut missing: Vec<usize> = equations.unknowns().map(needed).collect();
    let mut policy: Policy = vec![None; missing.len()];
    let mut is_positive = vec![false; component.leaks.len()];
    let choices = |unknown| equations.choices(unknown).map(move |choice| (unknown, choice));
    let mut queue: VecDeque<_> = (equations.unknowns().flat_map(choices))
        .filter(|&(_, choice)| equations.constant(choice).sign().is_gt())
        .collect();
    let users = equations.users();
    while let Some((unknown, choice)) = queue.pop_front() {
        if policy[unknown as usize].is_some() || is_positive[choice as usize] {
            continue;
        }
        is_positive[choice as usize] = true;
        missing[unknown as usize] -= 1;
        if missing[unknown as usize] == 0 {
            policy[unknown as usize] = Some(choice);
            let users = users.of(unknown).iter();
            queue.extend(users.filter(|(_, choice)| equations.constant(*choice).sign().is_ge()));
        }
    }
    policy
}

/// Switches the unknowns with this aim to better choices, and says whether there were any. Later
/// unknowns see the new values at once.
fn improve<N: Scalar>(
    component: &Component<N>,
    aim: Aim,
    policy: &mut Policy,
    values: &mut [N],
) -> bool {
    let (equations, mut has_switched) = (&component.equations, false);
    for unknown in equations.unknowns().rev().filter(|&unknown| equations.aim(unknown) == aim) {
        let chosen = &mut policy[unknown as usize];
        let is_fixed = match *chosen {
            None => aim == Aim::Min,
            Some(_) => equations.choices(unknown).len() == 1 && !has_switched,
        };
        if is_fixed {
            continue;
        }
        let mut best = component.value(*chosen, values);
        let current = *chosen;
        for choice in equations.choices(unknown).filter(|&choice| Some(choice) != current) {
            let (value, constant) =
                (component.value(Some(choice), values), equations.constant(choice));
            let is_better = match aim {
                Aim::Max => value.exceeds(&best, constant),
                Aim::Min => best.exceeds(&value, constant),
            };
            if is_better {
                (best, *chosen, has_switched) = (value, Some(choice), true);
            }
        }
        if has_switched {
            values[unknown as usize] = best;
        }
    }
    has_switched
}

/// The maxima switch only once the minima have found their best reply.
fn switch<N: Scalar>(component: &Component<N>, policy: &mut Policy, values: &mut [N]) -> bool {
    improve(component, Aim::Min, policy, values) || improve(component, Aim::Max, policy, values)
}

/// Improves a policy until it is best, and returns its values.
pub(super) fn exactly(
    component: &Component<Q>,
    policy: &mut Policy,
    meter: &mut Meter<'_>,
) -> Result<Vec<Q>, Stop> {
    loop {
        let mut values = linear::eliminate(component, policy, meter)?;
        let longest = values.iter().map(Scalar::cost).max().unwrap_or(1);
        meter.spend(longest.saturating_mul(component.equations.size()) / 4)?;
        if !switch(component, policy, &mut values) {
            return Ok(values);
        }
    }
}

/// The same in floats, starting from approximate `values`. Sweeps take over where elimination
/// fills the equations.
pub(super) fn approximately(
    component: &Component<f64>,
    policy: &mut Policy,
    values: &mut Vec<f64>,
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    let size = component.equations.size();
    let (mut is_sparse, mut sweeps) = (true, (SWEEPS.0 / size).max(SWEEPS.1));
    for _ in 0..POLICIES {
        if is_sparse {
            let mut own = meter.monitor.budget(ELIMINATION.0 + ELIMINATION.1 * size);
            match within_budget(linear::eliminate(component, policy, &mut own))? {
                Some(solved) => *values = solved,
                None => is_sparse = false,
            }
            meter.spend(own.used / 2)?;
        }
        if !is_sparse {
            linear::sweep(component, policy, values, &mut sweeps, meter)?;
        }
        if sweeps == 0 || !switch(component, policy, values) {
            break;
        }
    }
    Ok(())
}
