//! The least solution of equations x = max or min of affine choices. Both bounds are such solutions:
//! the bounds of the nodes, and the values of a trial.
//!
//! The weights of a choice are positive and sum to at most 1, and the solution lies in [0, 1]. A
//! maximum may also stop, for 0. Constants may be negative only in a system without minima.

mod cyclic;
mod linear;
mod policy;
mod slack;

use super::rounding::{self, Rounding};
use crate::algebra::{Exact, Field, Q, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::hidden::components::Components;
use std::ops::Range;

pub(super) type Unknown = u32;
/// A choice, counted over all unknowns.
pub(super) type Choice = u32;
/// For each unknown the choice that gives its value; `None` stands for the value 0.
pub(super) type Policy = Vec<Option<Choice>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Max,
    Min,
}

pub(super) struct Equations<N = Q> {
    aims: Vec<Aim>,
    first_choices: Vec<Choice>,
    constants: Vec<N>,
    first_terms: Vec<u32>,
    terms: Vec<(Unknown, N)>,
}

impl<N> Default for Equations<N> {
    fn default() -> Self {
        Self {
            aims: Vec::new(),
            first_choices: vec![0],
            constants: Vec::new(),
            first_terms: vec![0],
            terms: Vec::new(),
        }
    }
}

impl<N> Equations<N> {
    /// Adds a choice to the unknown that the next [`Self::end_unknown`] adds. No unknown occurs twice in it.
    pub(super) fn push_choice(
        &mut self,
        constant: N,
        terms: impl IntoIterator<Item = (Unknown, N)>,
    ) {
        self.constants.push(constant);
        self.terms.extend(terms);
        self.first_terms.push(self.terms.len() as u32);
    }

    pub(super) fn end_unknown(&mut self, aim: Aim) {
        self.aims.push(aim);
        self.first_choices.push(self.constants.len() as Choice);
    }

    pub(super) fn unknowns(&self) -> Range<Unknown> {
        0..self.aims.len() as Unknown
    }

    pub(super) fn aim(&self, unknown: Unknown) -> Aim {
        self.aims[unknown as usize]
    }

    pub(super) fn choices(&self, unknown: Unknown) -> Range<Choice> {
        self.first_choices[unknown as usize]..self.first_choices[unknown as usize + 1]
    }

    fn constant(&self, choice: Choice) -> &N {
        &self.constants[choice as usize]
    }

    pub(super) fn terms(&self, choice: Choice) -> &[(Unknown, N)] {
        self.terms_of(choice..choice + 1)
    }

    fn terms_of(&self, choices: Range<Choice>) -> &[(Unknown, N)] {
        let [start, end] = [choices.start, choices.end].map(|at| self.first_terms[at as usize]);
        &self.terms[start as usize..end as usize]
    }

    /// The work of one pass.
    fn size(&self) -> u64 {
        (self.aims.len() + self.constants.len() + self.terms.len()) as u64
    }

    /// The way back from each unknown to the choices that use it.
    pub(super) fn users(&self) -> Users {
        let mut firsts = vec![0; self.aims.len() + 1];
        self.terms.iter().for_each(|(used, _)| firsts[*used as usize] += 1);
        (1..firsts.len()).for_each(|at| firsts[at] += firsts[at - 1]);
        let mut users = vec![(0, 0); self.terms.len()];
        for unknown in self.unknowns().rev() {
            for choice in self.choices(unknown).rev() {
                for (used, _) in self.terms(choice) {
                    firsts[*used as usize] -= 1;
                    users[firsts[*used as usize] as usize] = (unknown, choice);
                }
            }
        }
        Users { firsts, users }
    }
}

pub(super) struct Users {
    firsts: Vec<u32>,
    users: Vec<(Unknown, Choice)>,
}

impl Users {
    /// The choices with a term for `used`, each after the unknown that it belongs to.
    pub(super) fn of(&self, used: Unknown) -> &[(Unknown, Choice)] {
        &self.users[self.firsts[used as usize] as usize..self.firsts[used as usize + 1] as usize]
    }
}

/// How far a solution may be from the least one.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    pub(super) rounding: Rounding,
    /// The binary digits that a rounded number keeps.
    pub(super) bits: u32,
    /// The work that exact arithmetic may take beyond a few passes.
    pub(super) work: u64,
}

/// Rounded up, each value is at least what its equation gives. Rounded down, it is at most what
/// the policy's choice gives for a maximum, and what each choice gives for a minimum.
pub(super) struct Solution {
    pub(super) values: Vec<Q>,
    pub(super) policy: Policy,
    /// Whether nothing was rounded.
    pub(super) is_exact: bool,
}

/// The bits that all values together may have before they are rounded, for each unit of work.
const BITS_PER_WORK: u64 = 64;

/// Solves one strongly connected component after the other, each after those that it uses.
pub(super) fn solve(
    equations: &Equations,
    accuracy: Accuracy,
    meter: &mut Meter<'_>,
) -> Result<Solution, Stop> {
    let count = equations.aims.len();
    let used = |unknown| equations.terms_of(equations.choices(unknown)).iter().map(|term| term.0);
    let components = Components::new(count, equations.unknowns(), used);
    let mut solution =
        Solution { values: vec![Q::ZERO; count], policy: vec![None; count], is_exact: true };
    let longest = (accuracy.work.saturating_mul(BITS_PER_WORK) / (count as u64 + 1))
        .max(4 * u64::from(accuracy.bits));
    let mut exact_work = accuracy.work;
    for members in components.iter() {
        let &[unknown] = members else {
            cyclic::solve(equations, members, accuracy, &mut exact_work, &mut solution, meter)?;
            continue;
        };
        let (mut value, choice) = alone(equations, unknown, &solution.values, meter)?;
        if u64::from(rounding::length(&value)) > longest {
            value = rounding::to_bits(&value, accuracy.bits, accuracy.rounding);
            solution.is_exact = false;
        }
        solution.values[unknown as usize] = value;
        solution.policy[unknown as usize] = choice;
    }
    Ok(solution)
}

/// The value and the choice of an unknown that uses only itself and solved ones.
fn alone(
    equations: &Equations,
    unknown: Unknown,
    values: &[Q],
    meter: &mut Meter<'_>,
) -> Result<(Q, Option<Choice>), Stop> {
    let mut best: Option<(Q, Choice)> = None;
    for choice in equations.choices(unknown) {
        let (mut value, mut leaving) = (equations.constant(choice).clone(), Q::ONE);
        for (used, weight) in equations.terms(choice) {
            if *used == unknown {
                leaving = &leaving - weight;
            } else {
                Exact.add_product(&mut value, weight, &values[*used as usize]);
            }
        }
        let terms = equations.terms(choice);
        meter
            .spend(sparse::cost::<Exact>(terms) + (terms.len() as u64 + 1) * Exact::cost(&value))?;
        // A choice that never leaves has the least solution 0.
        let value = if leaving.is_zero() { Q::ZERO } else { &value / &leaving };
        let is_better = |(known, _): &(Q, Choice)| match equations.aim(unknown) {
            Aim::Max => value > *known,
            Aim::Min => value < *known,
        };
        if best.as_ref().is_none_or(is_better) {
            best = Some((value, choice));
        }
    }
    Ok(match best {
        Some((value, choice)) if value.sign().is_gt() => (value, Some(choice)),
        _ => (Q::ZERO, None),
    })
}

#[cfg(test)]
mod tests;
