//! Fractions of any size. The price of an operation grows with the length of its numbers.

use super::{Arithmetic, Factors};
use crate::budget::Budget;
use crate::failure::Result;
use crate::statement::{NumberId, Numbers, Rational};
use dashu_int::{IBig, UBig};
use std::cmp::Ordering;

/// The longest sum that [`Exact::dot_by_halves`] takes in one run.
const SHORT_SUM: usize = 16;

/// The size of a fraction in machine words.
pub(crate) fn words(value: &Rational) -> usize {
    words_of_parts(value.numerator(), value.denominator())
}

fn words_of_parts(numerator: &IBig, denominator: &UBig) -> usize {
    let (_sign, words) = numerator.as_sign_words();
    words.len().saturating_add(denominator.as_words().len())
}

#[derive(Clone, Copy)]
pub(crate) struct Exact<'b> {
    pub(crate) budget: &'b Budget,
}

impl Exact<'_> {
    /// Pays for a greatest common divisor of numbers with this many words in all.
    pub(crate) fn spend_on_gcd(&self, words: usize) -> Result<()> {
        self.budget
            .spend(words.saturating_add(16), words.saturating_mul(4))
    }

    /// The fraction in lowest terms. The denominator is not 0.
    pub(crate) fn reduce(&self, numerator: IBig, denominator: UBig) -> Result<Rational> {
        if numerator.is_zero() {
            return Ok(Rational::ZERO);
        }
        self.spend_on_gcd(words_of_parts(&numerator, &denominator))?;
        Ok(Rational::from_parts(numerator, denominator))
    }

    /// The id of a value in a table.
    pub(crate) fn intern(&self, value: &Rational, numbers: &mut Numbers) -> Result<NumberId> {
        self.budget.spend(words(value), 4)?;
        let known = numbers.values().len();
        let id = numbers.id(value);
        if id.index() == known {
            // The table keeps two copies of each new value.
            self.budget.hold(2, Self::bytes(value))?;
        }
        Ok(id)
    }

    /// Whether the values sum to 1.
    pub(crate) fn sum_to_one<'v>(
        &self,
        values: impl Iterator<Item = &'v Rational>,
    ) -> Result<bool> {
        static ONE: Rational = Rational::ONE;
        let sum = self.dot(values.map(|value| (value, &ONE)))?;
        Ok(sum == ONE)
    }

    /// [`Arithmetic::dot`] over the factors of each item. A long sum is made by halves, so that few
    /// of its steps have a long denominator.
    pub(crate) fn dot_by_halves<'v, Item>(
        &self,
        items: &[Item],
        factors: &impl Fn(&Item) -> Factors<'v, Rational>,
    ) -> Result<Rational> {
        if items.len() <= SHORT_SUM {
            return self.dot(items.iter().map(factors));
        }
        let (front, back) = items.split_at(items.len() / 2);
        let front = self.dot_by_halves(front, factors)?;
        let back = self.dot_by_halves(back, factors)?;
        self.spend_on_gcd(words(&front).saturating_add(words(&back)))?;
        Ok(front + back)
    }
}

impl Arithmetic for Exact<'_> {
    type Value = Rational;
    const ONE: Rational = Rational::ONE;

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn import(&self, value: &Rational) -> Result<Rational> {
        self.budget.spend(1, words(value).saturating_add(64))?;
        Ok(value.clone())
    }

    /// The running sum is not kept in lowest terms: divisors are dear, and most sums end at 0.
    fn dot<'v>(&self, pairs: impl Iterator<Item = Factors<'v, Rational>>) -> Result<Rational> {
        let mut numerator = IBig::ZERO;
        let mut denominator = UBig::ONE;
        for (a, b) in pairs {
            let size = words(a).saturating_add(words(b));
            let with_sum = size.saturating_add(words_of_parts(&numerator, &denominator));
            self.budget.spend(size, with_sum.saturating_add(16))?;

            let term_numerator = a.numerator() * b.numerator();
            let term_denominator = a.denominator() * b.denominator();
            if term_denominator == denominator {
                numerator += term_numerator;
                continue;
            }
            let too_long = term_denominator.as_words().len().saturating_mul(4);
            if denominator.as_words().len() > too_long {
                (numerator, denominator) = self.reduce(numerator, denominator)?.into_parts();
            }
            numerator = numerator * &term_denominator + term_numerator * &denominator;
            denominator *= term_denominator;
        }
        self.reduce(numerator, denominator)
    }

    fn compare(&self, a: &Rational, b: &Rational) -> Result<Ordering> {
        self.budget
            .spend(words(a).saturating_add(4), words(b).saturating_add(4))?;
        Ok(a.cmp(b))
    }

    fn bytes(value: &Rational) -> usize {
        let digits = words(value).saturating_mul(8);
        digits.saturating_add(size_of::<(u32, Rational)>())
    }
}
