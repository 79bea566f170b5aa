//! The integers modulo a prime below 2³², in which a proof of minimality may be evaluated.
#![allow(
    clippy::arithmetic_side_effects,
    reason = "2 ≤ prime < 2³² and no operand exceeds it, so a product plus an operand fits 64 bits"
)]

use super::{Arithmetic, Factors, words};
use crate::budget::Budget;
use crate::failure::{Result, Rule};
use crate::statement::Rational;
use dashu_base::{Sign, UnsignedAbs};
use std::cmp::Ordering;

pub(crate) struct Modular<'b> {
    prime: u64,
    budget: &'b Budget,
}

fn is_prime(number: u32) -> bool {
    number >= 2 && (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}

impl<'b> Modular<'b> {
    /// Rule MinimalPrime: the modulus is a prime.
    pub(crate) fn new(modulus: u32, budget: &'b Budget) -> Result<Self> {
        Rule::MinimalPrime.require(is_prime(modulus), format_args!("{modulus} is not a prime"))?;
        Ok(Self {
            prime: modulus.into(),
            budget,
        })
    }

    /// By Fermat's little theorem, the inverse is the power `prime − 2`.
    fn invert(&self, value: u64) -> u64 {
        let exponent = self.prime - 2;
        let mut power = 1;
        for bit in (0..32).rev() {
            power = power * power % self.prime;
            if (exponent >> bit) & 1 == 1 {
                power = power * value % self.prime;
            }
        }
        power
    }
}

impl Arithmetic for Modular<'_> {
    type Value = u64;
    const ONE: u64 = 1;

    fn budget(&self) -> &Budget {
        self.budget
    }

    /// Rule MinimalPrime: the prime divides no denominator.
    fn import(&self, value: &Rational) -> Result<u64> {
        self.budget.spend(8, words(value).saturating_add(64))?;
        let denominator = value.denominator() % self.prime;
        Rule::MinimalPrime.require(denominator != 0, "the prime divides a denominator")?;
        let magnitude = value.numerator().unsigned_abs() % self.prime;
        let numerator = match value.sign() {
            Sign::Positive => magnitude,
            Sign::Negative => self.prime - magnitude,
        };
        Ok(numerator * self.invert(denominator) % self.prime)
    }

    fn dot<'v>(&self, pairs: impl Iterator<Item = Factors<'v, u64>>) -> Result<u64> {
        let mut sum = 0;
        for (a, b) in pairs {
            self.budget.spend(1, 8)?;
            sum = (sum + a * b) % self.prime;
        }
        Ok(sum)
    }

    /// Rule MinimalChoice: remainders have no order, so the moves of a state must agree.
    fn compare(&self, a: &u64, b: &u64) -> Result<Ordering> {
        Rule::MinimalChoice.require(a == b, "a choice cannot be made modulo a prime")?;
        Ok(Ordering::Equal)
    }

    fn bytes(_: &u64) -> usize {
        size_of::<(u32, u64)>()
    }
}
