//! The values of a fixed policy, in floats or exactly.
//!
//! Elimination never subtracts: the weight that leaves an unknown is the sum of its other weights
//! and its leak (Grassmann, Taksar and Heyman). So floats stay accurate where a chain mixes slowly.

use super::{Choice, Equations, Policy, Unknown};
use crate::algebra::{Exact, Field, Q};
use crate::monitor::{Meter, Stop};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The arithmetic that policies are found in. The default is 0.
pub(super) trait Scalar: Clone + Default + PartialOrd {
    fn one() -> Self;
    fn add_product(&mut self, a: &Self, b: &Self);
    fn over(&self, divisor: &Self) -> Self;
    /// The rough price of an operation on this number.
    fn cost(&self) -> u64;
    /// Whether it is greater than `other` by more than the noise in sums with this constant.
    fn exceeds(&self, other: &Self, constant: &Self) -> bool;
}

impl Scalar for Q {
    fn one() -> Self {
        Self::ONE
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        Exact.add_product(self, a, b);
    }

    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }

    fn cost(&self) -> u64 {
        Exact::cost(self)
    }

    fn exceeds(&self, other: &Self, _: &Self) -> bool {
        self > other
    }
}

/// The relative error that a sum of floats is taken to have.
pub(super) const NOISE: f64 = 32.0 * f64::EPSILON;

impl Scalar for f64 {
    fn one() -> Self {
        1.0
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }

    fn cost(&self) -> u64 {
        1
    }

    fn exceeds(&self, other: &Self, constant: &Self) -> bool {
        self - other > NOISE * (self.abs() + constant.abs())
    }
}

/// Equations that use no unknown but their own.
#[derive(Default)]
pub(super) struct Component<N> {
    pub(super) equations: Equations<N>,
    /// For each choice, what its weights lack of 1.
    pub(super) leaks: Vec<N>,
}

impl<N: Scalar> Component<N> {
    pub(super) fn push_choice(
        &mut self,
        constant: N,
        terms: impl IntoIterator<Item = (Unknown, N)>,
        leak: N,
    ) {
        self.equations.push_choice(constant, terms);
        self.leaks.push(leak);
    }

    pub(super) fn value(&self, choice: Option<Choice>, values: &[N]) -> N {
        let Some(choice) = choice else { return N::default() };
        let mut sum = self.equations.constant(choice).clone();
        for (used, weight) in self.equations.terms(choice) {
            sum.add_product(weight, &values[*used as usize]);
        }
        sum
    }
}

/// The equation of one unknown under the policy. Its weight on itself is left out.
#[derive(Default)]
struct Row<N> {
    terms: Vec<(Unknown, N)>,
    constant: N,
    leak: N,
}

impl<N: Scalar> Row<N> {
    fn new(component: &Component<N>, unknown: Unknown, choice: Option<Choice>) -> Self {
        let Some(choice) = choice else { return Self { leak: N::one(), ..Self::default() } };
        let mut terms = component.equations.terms(choice).to_vec();
        terms.retain(|(used, _)| *used != unknown);
        terms.sort_by_key(|(used, _)| *used);
        let constant = component.equations.constant(choice).clone();
        Self { terms, constant, leak: component.leaks[choice as usize].clone() }
    }

    fn cost(&self) -> u64 {
        self.terms.iter().map(|(_, weight)| weight.cost()).sum()
    }

    /// Repeats the step until it leaves the unknown. One that never does has the value 0.
    fn leave(&mut self) {
        let mut leaving = self.leak.clone();
        self.terms.iter().for_each(|(_, weight)| leaving.add_product(&N::one(), weight));
        if leaving == N::default() {
            (self.constant, self.leak) = (N::default(), N::one());
            return;
        }
        self.terms.iter_mut().for_each(|(_, weight)| *weight = weight.over(&leaving));
        self.constant = self.constant.over(&leaving);
        self.leak = self.leak.over(&leaving);
    }

    fn position(&self, used: Unknown) -> Result<usize, usize> {
        self.terms.binary_search_by_key(&used, |term| term.0)
    }
}

/// Eliminates one unknown after the other, the one that fills in least first. Long numbers wait
/// too, so a path is halved in rounds.
pub(super) fn eliminate<N: Scalar>(
    component: &Component<N>,
    policy: &Policy,
    meter: &mut Meter<'_>,
) -> Result<Vec<N>, Stop> {
    let unknowns = component.equations.unknowns();
    let row = |unknown| Row::new(component, unknown, policy[unknown as usize]);
    let mut rows: Vec<Row<N>> = unknowns.clone().map(row).collect();
    // Eliminated users stay in the lists, but not in the counts.
    let mut users: Vec<Vec<Unknown>> = vec![Vec::new(); rows.len()];
    for (user, row) in (0..).zip(&rows) {
        row.terms.iter().for_each(|(used, _)| users[*used as usize].push(user));
    }
    let mut user_counts: Vec<u64> = users.iter().map(|users| users.len() as u64).collect();
    let priced = |at: Unknown| Reverse((rows[at as usize].cost() * user_counts[at as usize], at));
    let mut queue: BinaryHeap<_> = unknowns.map(priced).collect();
    let (mut order, mut is_eliminated) = (Vec::new(), vec![false; rows.len()]);
    while let Some(Reverse((queued, at))) = queue.pop() {
        let price = rows[at as usize].cost() * user_counts[at as usize];
        if price > queued {
            queue.push(Reverse((price, at)));
            continue;
        }
        let mut own = std::mem::take(&mut rows[at as usize]);
        own.leave();
        is_eliminated[at as usize] = true;
        own.terms.iter().for_each(|(used, _)| user_counts[*used as usize] -= 1);
        for user in std::mem::take(&mut users[at as usize]) {
            let row = &mut rows[user as usize];
            let (false, Ok(position)) = (is_eliminated[user as usize], row.position(at)) else {
                continue;
            };
            let (_, share) = row.terms.remove(position);
            row.constant.add_product(&share, &own.constant);
            row.leak.add_product(&share, &own.leak);
            for (used, weight) in own.terms.iter().filter(|(used, _)| *used != user) {
                let position = row.position(*used).unwrap_or_else(|position| {
                    row.terms.insert(position, (*used, N::default()));
                    users[*used as usize].push(user);
                    user_counts[*used as usize] += 1;
                    position
                });
                row.terms[position].1.add_product(&share, weight);
            }
            let shifting = row.terms.len() as u64 / 16;
            meter.spend(own.cost() + share.cost() + row.constant.cost() + shifting)?;
        }
        rows[at as usize] = own;
        order.push(at);
    }
    let mut values = vec![N::default(); rows.len()];
    for at in order.into_iter().rev() {
        let Row { terms, constant: mut value, .. } = std::mem::take(&mut rows[at as usize]);
        terms.iter().for_each(|(used, weight)| value.add_product(weight, &values[*used as usize]));
        meter.spend((terms.len() as u64 + 1) * value.cost())?;
        values[at as usize] = value;
    }
    Ok(values)
}

/// Improves approximate values by Gauss–Seidel sweeps, until they stand still or the sweeps are used up.
pub(super) fn sweep(
    component: &Component<f64>,
    policy: &Policy,
    values: &mut [f64],
    sweeps: &mut u64,
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    let mut has_moved = true;
    while has_moved && *sweeps > 0 {
        has_moved = false;
        for unknown in (0..values.len()).rev() {
            let value = component.value(policy[unknown], values);
            has_moved |= (value - values[unknown]).abs() > NOISE / 8.0 * value.abs();
            values[unknown] = value;
        }
        *sweeps -= 1;
        meter.spend(component.equations.size() / 32 + 1)?;
    }
    Ok(())
}
