//! The best way out of a component of silent moves, by exact policy iteration. Floats pick the
//! policy to start from; they only add, multiply and compare, so every machine picks the same.

use super::eliminate::{self, Equation};
use crate::algebra::{Exact, Field, Q, Vector};
use crate::monitor::{Meter, Stop};

/// The most sweeps of value iteration. It only picks a start, and exact iteration corrects that.
const SWEEPS: usize = 2000;

/// An open move of a member: its weights on the members, and what it yields besides.
pub(super) struct Choice {
    pub(super) inner: Vector,
    pub(super) yields: Q,
}

/// A choice in floats.
type Rough = (Vec<(usize, f64)>, f64);

/// The best choice of each member, and its value. Every member has a choice, and every policy
/// leaves the component with probability 1.
pub(super) fn best(
    members: &[Vec<Choice>],
    meter: &mut Meter<'_>,
) -> Result<(Vec<usize>, Vec<Q>), Stop> {
    let mut policy = guess(members, meter)?;
    loop {
        let equation = |(choices, &at): (&Vec<Choice>, &usize)| {
            let Choice { inner, yields } = &choices[at];
            let known = if yields.is_zero() { Vec::new() } else { vec![(0, yields.clone())] };
            Equation { inner: inner.clone(), known }
        };
        let solved = eliminate::solve(members.iter().zip(&policy).map(equation).collect(), meter)?;
        let values: Vec<Q> =
            solved.into_iter().map(|mut v| v.pop().unwrap_or_default().1).collect();
        let mut improved = false;
        for ((choices, picked), value) in members.iter().zip(&mut policy).zip(&values) {
            let mut greatest = value.clone();
            for (at, Choice { inner, yields }) in
                choices.iter().enumerate().filter(|_| choices.len() > 1)
            {
                let mut sum = yields.clone();
                inner.iter().for_each(|(to, weight)| {
                    Exact.add_product(&mut sum, weight, &values[*to as usize])
                });
                meter.spend(Exact::cost(&sum) * (inner.len() as u64 + 1))?;
                if sum > greatest {
                    (greatest, *picked, improved) = (sum, at, true);
                }
            }
        }
        if !improved {
            return Ok((policy, values));
        }
    }
}

fn guess(members: &[Vec<Choice>], meter: &mut Meter<'_>) -> Result<Vec<usize>, Stop> {
    let mut policy = vec![0; members.len()];
    if members.len() < 8 || members.iter().all(|choices| choices.len() == 1) {
        return Ok(policy);
    }
    let float = |value: &Q| value.with_gmp(|value| value.to_f64());
    let rough = |Choice { inner, yields }: &Choice| {
        (inner.iter().map(|(to, weight)| (*to as usize, float(weight))).collect(), float(yields))
    };
    let rough: Vec<Vec<Rough>> =
        members.iter().map(|choices| choices.iter().map(rough).collect()).collect();
    let size: usize = rough.iter().flatten().map(|(inner, _)| inner.len() + 1).sum();
    let mut values = vec![0.0f64; members.len()];
    for _ in 0..SWEEPS.min(4 * members.len()) {
        meter.spend(size as u64 / 16)?;
        let mut settled = true;
        for (member, choices) in rough.iter().enumerate().rev() {
            let mut greatest = f64::NEG_INFINITY;
            for (at, (inner, yields)) in choices.iter().enumerate() {
                let sum =
                    inner.iter().fold(*yields, |sum, &(to, weight)| sum + weight * values[to]);
                if sum > greatest {
                    (greatest, policy[member]) = (sum, at);
                }
            }
            settled &= (greatest - values[member]).abs() <= 1e-12 * greatest.abs();
            values[member] = greatest;
        }
        if settled {
            break;
        }
    }
    Ok(policy)
}
