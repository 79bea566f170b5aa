//! Solves x = Px + b for a chain that is left with probability 1, by eliminating one state after
//! the other, the least connected first.

use crate::algebra::{Exact, Q, Vector, sparse};
use crate::monitor::{Meter, Stop};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// One unknown, as a combination of the unknowns plus a known vector.
#[derive(Clone, Default)]
pub(super) struct Equation {
    pub(super) inner: Vector,
    pub(super) known: Vector,
}

pub(super) fn solve(
    mut equations: Vec<Equation>,
    meter: &mut Meter<'_>,
) -> Result<Vec<Vector>, Stop> {
    let mut users: Vec<BTreeSet<u32>> = vec![BTreeSet::new(); equations.len()];
    for (user, equation) in (0..).zip(&equations) {
        equation.inner.iter().for_each(|(used, _)| _ = users[*used as usize].insert(user));
    }
    // The fill-in that a state would cause. Long numbers wait too, so a path is halved in rounds.
    let price = |equation: &Equation, users: &BTreeSet<u32>| {
        sparse::cost::<Exact>(&equation.inner).saturating_mul(users.len() as u64)
    };
    let priced = |at: usize| Reverse((price(&equations[at], &users[at]), at as u32));
    let mut queue: BinaryHeap<_> = (0..equations.len()).map(priced).collect();
    let mut order = Vec::with_capacity(equations.len());
    while let Some(Reverse((queued, at))) = queue.pop() {
        let now = price(&equations[at as usize], &users[at as usize]);
        if now > queued {
            queue.push(Reverse((now, at)));
            continue;
        }
        let mut own = std::mem::take(&mut equations[at as usize]);
        if let Some(staying) = take(&mut own.inner, at) {
            let factor = (&Q::ONE - &staying).inverse();
            own.inner = sparse::scaled(Exact, &factor, &own.inner);
            own.known = sparse::scaled(Exact, &factor, &own.known);
        }
        own.inner.iter().for_each(|(used, _)| _ = users[*used as usize].remove(&at));
        for user in std::mem::take(&mut users[at as usize]) {
            let equation = &mut equations[user as usize];
            let Some(share) = take(&mut equation.inner, at) else { continue };
            equation.inner = sparse::plus(&equation.inner, &share, &own.inner);
            equation.known = sparse::plus(&equation.known, &share, &own.known);
            meter.spend(
                sparse::cost::<Exact>(&equation.inner) + sparse::cost::<Exact>(&equation.known) + 1,
            )?;
            own.inner.iter().for_each(|(used, _)| _ = users[*used as usize].insert(user));
        }
        order.push((at, own));
    }
    let mut values: Vec<Vector> = vec![Vec::new(); equations.len()];
    for (at, Equation { inner, known }) in order.into_iter().rev() {
        let parts = inner.iter().map(|(used, share)| (share, &values[*used as usize]));
        meter.spend(parts.clone().map(|(_, value)| sparse::cost::<Exact>(value) + 1).sum())?;
        values[at as usize] = sparse::combination(Exact, parts.chain([(&Q::ONE, &known)]));
    }
    Ok(values)
}

fn take(vector: &mut Vector, index: u32) -> Option<Q> {
    let at = vector.binary_search_by_key(&index, |entry| entry.0).ok()?;
    Some(vector.remove(at).1)
}
