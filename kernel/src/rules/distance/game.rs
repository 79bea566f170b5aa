//! What both bounds are about: the last goal with its groups, and the certificate's numbers.

use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::rules::form::ascending;
use crate::rules::goal::{Goal, Pair};
use crate::statement::{Branch, Group, Label, Move, Rational, StateId, System};
use crate::vector::{ONE, Vector};
use dashu_base::Sign;
use dashu_int::UBig;
use distbisim_certs::Fraction;
use distbisim_certs::bounds::{Entry, Number};
use std::cmp::Ordering;

pub(super) struct Game<'a> {
    pub(super) system: &'a System,
    /// The distributions μ and ν.
    pub(super) left: &'a Vector,
    pub(super) right: &'a Vector,
    pub(super) ratio: &'a Rational,
    /// By label.
    pub(super) groups: &'a [Group],
    pub(super) exact: Exact<'a>,
    numbers: Vec<Rational>,
}

impl<'a> Game<'a> {
    pub(super) fn new(
        goal: &'a Goal<'a>,
        groups: &'a [Group],
        ratio: &'a Rational,
        fractions: &[Fraction],
    ) -> Result<Self> {
        let Some(Pair { left, right }) = &goal.pair else {
            return Err(Rule::Claim.reject("a distance needs two distributions"));
        };
        let exact = goal.exact;
        let mut numbers = Vec::new();
        for fraction in fractions {
            let number = if is_zero(fraction) {
                Rational::ZERO
            } else {
                exact.number(fraction)?
            };
            exact.budget.hold(1, Exact::bytes(&number))?;
            numbers.push(number);
        }
        Ok(Self {
            system: &goal.system,
            left,
            right,
            ratio,
            groups,
            exact,
            numbers,
        })
    }

    /// Rule Index: the number is in the table.
    pub(super) fn number(&self, number: Number) -> Result<&Rational> {
        let value = self.numbers.get(number.0 as usize);
        value.ok_or_else(|| Rule::Index.reject("a number is not in the table"))
    }

    /// Rule Index for entries with indices below `bound`; and `rule`, if a weight is not positive.
    pub(super) fn require_weights(
        &self,
        entries: &[Entry],
        bound: usize,
        rule: Rule,
    ) -> Result<()> {
        self.exact
            .budget
            .spend(entries.len().saturating_add(1), 8)?;
        ascending(entries.iter().map(|entry| entry.index), bound)?;
        for entry in entries {
            rule.require(
                is_positive(self.number(entry.value)?),
                "a weight is not positive",
            )?;
        }
        Ok(())
    }

    pub(super) fn group(&self, label: Label) -> Group {
        self.groups[label.0 as usize]
    }

    pub(super) fn weight(&self, branch: &Branch) -> &'a Rational {
        &self.system.numbers[branch.weight]
    }

    /// A state's moves: by label, then lexicographically, without repeats.
    pub(super) fn moves(&self, state: StateId) -> Result<Vec<Move<'a>>> {
        let budget = self.exact.budget;
        let count = self.system.moves(state).len();
        budget.spend(count.saturating_add(1), 32)?;
        budget.hold(count, 128)?;
        let mut moves = Vec::from_iter(self.system.moves(state));
        if moves.is_sorted_by(|a, b| a.label < b.label) {
            return Ok(moves);
        }
        let mut points = Vec::new();
        for &step in &moves {
            points.push((step, self.exact.row(self.system, step.branches)?));
        }
        self.exact
            .sort(&mut points, |(step, point)| (step.label, point))?;
        moves = points.into_iter().map(|(step, _)| step).collect();
        moves.dedup();
        Ok(moves)
    }

    pub(super) fn sum<'v>(
        &self,
        values: impl IntoIterator<Item = &'v Rational>,
    ) -> Result<Rational> {
        self.exact
            .dot(values.into_iter().map(|value| (value, &ONE)))
    }

    pub(super) fn is_at_most(&self, a: &Rational, b: &Rational) -> Result<bool> {
        Ok(self.exact.compare(a, b)?.is_le())
    }

    /// The greatest of the values if `wanted` is `Greater`, and the least if it is `Less`. It is 0
    /// if there is none.
    pub(super) fn extreme(
        &self,
        wanted: Ordering,
        values: impl Iterator<Item = Result<Rational>>,
    ) -> Result<Rational> {
        let mut extreme = None;
        for value in values {
            let value = value?;
            extreme = match extreme {
                Some(earlier) if self.exact.compare(&value, &earlier)? != wanted => Some(earlier),
                _ => Some(value),
            };
        }
        Ok(extreme.unwrap_or_default())
    }
}

pub(super) fn is_positive(value: &Rational) -> bool {
    !value.is_zero() && value.sign() == Sign::Positive
}

/// Rule Number: in the table, 0 is written as 0/1 without a sign.
fn is_zero(fraction: &Fraction) -> bool {
    !fraction.negative
        && fraction.numerator.iter().all(|&byte| byte == 0)
        && UBig::from_le_bytes(&fraction.denominator) == UBig::ONE
}
