//! The two arithmetics, exact and modulo a prime. Every operation is paid for before it is done.

use crate::budget::Budget;
use crate::failure::{Result, Rule};
use crate::statement::{NumberId, Numbers, Rational};
use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use distbisim_certs::Fraction;
use std::cmp::Ordering;

type Pair<'v, Value> = (&'v Value, &'v Value);

pub(crate) trait Arithmetic {
    /// A number. Its default is 0.
    type Value: Clone + Default + PartialEq + 'static;
    const ONE: Self::Value;

    fn budget(&self) -> &Budget;

    fn import(&self, value: &Rational) -> Result<Self::Value>;

    /// Σ a·b over the pairs.
    fn dot<'v>(&self, pairs: impl Iterator<Item = Pair<'v, Self::Value>>) -> Result<Self::Value>;

    fn compare(&self, a: &Self::Value, b: &Self::Value) -> Result<Ordering>;

    /// The memory that an entry of a vector takes.
    fn bytes(value: &Self::Value) -> usize;
}

/// The size of a fraction in machine words.
pub(crate) fn words(value: &Rational) -> usize {
    length(value.numerator(), value.denominator())
}

fn length(above: &IBig, below: &UBig) -> usize {
    above
        .as_sign_words()
        .1
        .len()
        .saturating_add(below.as_words().len())
}

/// Fractions of any size.
#[derive(Clone, Copy)]
pub(crate) struct Exact<'b>(pub(crate) &'b Budget);

impl Exact<'_> {
    /// Pays for a greatest common divisor of numbers with this many words in all.
    pub(crate) fn spend_on_gcd(&self, words: usize) -> Result<()> {
        self.0
            .spend(words.saturating_add(16), words.saturating_mul(4))
    }

    fn reduce(&self, above: IBig, below: UBig) -> Result<Rational> {
        if above.is_zero() {
            return Ok(Rational::ZERO);
        }
        self.spend_on_gcd(length(&above, &below))?;
        Ok(Rational::from_parts(above, below))
    }

    /// The id of a value in a table, which keeps two copies of each new one.
    pub(crate) fn intern(&self, value: &Rational, numbers: &mut Numbers) -> Result<NumberId> {
        self.0.spend(words(value), 4)?;
        let (known, id) = (numbers.values().len(), numbers.id(value));
        self.0
            .hold(if id.index() == known { 2 } else { 0 }, Self::bytes(value))
            .map(|()| id)
    }

    /// Rule Number: a fraction is in lowest terms, and neither of its parts is 0.
    pub(crate) fn number(&self, fraction: &Fraction) -> Result<Rational> {
        let [above, below] =
            [&fraction.numerator, &fraction.denominator].map(|bytes| UBig::from_le_bytes(bytes));
        Rule::Number.require(
            !above.is_zero() && !below.is_zero(),
            "a numerator or denominator is 0",
        )?;
        let sign = if fraction.negative {
            Sign::Negative
        } else {
            Sign::Positive
        };
        let value = self.reduce(IBig::from_parts(sign, above), below.clone())?;
        Rule::Number.require(
            *value.denominator() == below,
            "a fraction is not in lowest terms",
        )?;
        Ok(value)
    }
}

impl Arithmetic for Exact<'_> {
    type Value = Rational;
    const ONE: Rational = Rational::ONE;

    fn budget(&self) -> &Budget {
        self.0
    }

    fn import(&self, value: &Rational) -> Result<Rational> {
        self.0
            .spend(1, words(value).saturating_add(64))
            .map(|()| value.clone())
    }

    /// The running sum is not kept in lowest terms: divisors are dear, and most sums end at 0.
    fn dot<'v>(&self, pairs: impl Iterator<Item = Pair<'v, Rational>>) -> Result<Rational> {
        let (mut above, mut below) = (IBig::ZERO, UBig::ONE);
        for (a, b) in pairs {
            let size = words(a).saturating_add(words(b));
            self.0.spend(
                size,
                size.saturating_add(length(&above, &below))
                    .saturating_add(16),
            )?;
            let (product, divisor) = (
                a.numerator() * b.numerator(),
                a.denominator() * b.denominator(),
            );
            if divisor == below {
                above += product;
                continue;
            }
            if below.as_words().len() > divisor.as_words().len().saturating_mul(4) {
                (above, below) = self.reduce(above, below)?.into_parts();
            }
            above = above * &divisor + product * &below;
            below *= divisor;
        }
        self.reduce(above, below)
    }

    fn compare(&self, a: &Rational, b: &Rational) -> Result<Ordering> {
        self.0
            .spend(words(a).saturating_add(4), words(b).saturating_add(4))
            .map(|()| a.cmp(b))
    }

    fn bytes(value: &Rational) -> usize {
        words(value)
            .saturating_mul(8)
            .saturating_add(size_of::<(u32, Rational)>())
    }
}

/// The integers modulo a prime below 2³².
pub(crate) struct Modular<'b> {
    prime: u64,
    budget: &'b Budget,
}

#[allow(
    clippy::arithmetic_side_effects,
    reason = "2 ≤ prime < 2³², and no factor exceeds it"
)]
impl<'b> Modular<'b> {
    /// Rule MinimalPrime: the modulus is a prime.
    pub(crate) fn new(modulus: u32, budget: &'b Budget) -> Result<Self> {
        let prime =
            modulus >= 2 && (2..=modulus.isqrt()).all(|divisor| !modulus.is_multiple_of(divisor));
        Rule::MinimalPrime.require(prime, format_args!("{modulus} is not a prime"))?;
        Ok(Self {
            prime: modulus.into(),
            budget,
        })
    }

    /// Fermat: the inverse is the power `prime − 2`.
    fn invert(&self, value: u64) -> u64 {
        let step = |power: u64, bit: u32| {
            let factor = if ((self.prime - 2) >> bit) & 1 == 1 {
                value
            } else {
                1
            };
            power * power % self.prime * factor % self.prime
        };
        (0..32).rev().fold(1, step)
    }
}

#[allow(
    clippy::arithmetic_side_effects,
    reason = "2 ≤ prime < 2³², and no factor exceeds it"
)]
impl Arithmetic for Modular<'_> {
    type Value = u64;
    const ONE: u64 = 1;

    fn budget(&self) -> &Budget {
        self.budget
    }

    /// Rule MinimalPrime: the prime divides no denominator.
    fn import(&self, value: &Rational) -> Result<u64> {
        self.budget.spend(8, words(value).saturating_add(64))?;
        let (above, below) = (
            value.numerator().unsigned_abs() % self.prime,
            value.denominator() % self.prime,
        );
        Rule::MinimalPrime.require(below != 0, "the prime divides a denominator")?;
        let above = if value.sign() == Sign::Negative {
            self.prime - above
        } else {
            above
        };
        Ok(above * self.invert(below) % self.prime)
    }

    fn dot<'v>(&self, mut pairs: impl Iterator<Item = Pair<'v, u64>>) -> Result<u64> {
        // With all three below 2³², `sum + a * b` fits 64 bits.
        let Self { prime, budget } = self;
        pairs.try_fold(0, |sum, (a, b)| {
            budget.spend(1, 8).map(|()| (sum + a * b) % prime)
        })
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
