//! Remainders modulo a prime below 2³¹, where numbers cannot swell.

use super::{Field, Q};
use std::cmp::Ordering;

/// The primes that the prover tries, in order. They start at no round number, so that a model's
/// own numbers are unlikely to be their multiples.
pub(crate) fn primes() -> impl Iterator<Item = u32> {
    let is_prime = |n: &u32| (3..=n.isqrt()).step_by(2).all(|divisor| !n.is_multiple_of(divisor));
    (1 << 30..2_143_687_100u32).rev().step_by(2).filter(is_prime)
}

#[derive(Clone, Copy)]
pub(crate) struct Modular {
    prime: u32,
    /// ⌊2⁶⁴ / prime⌋, for Barrett's reduction.
    reciprocal: u64,
}

impl Modular {
    pub(crate) fn new(prime: u32) -> Self {
        Self { prime, reciprocal: u64::MAX / u64::from(prime) }
    }

    pub(crate) fn prime(&self) -> u32 {
        self.prime
    }

    #[inline]
    pub(crate) fn reduce(&self, value: u64) -> u32 {
        let quotient = (u128::from(value).wrapping_mul(u128::from(self.reciprocal)) >> 64) as u64;
        let rest = value.wrapping_sub(quotient.wrapping_mul(u64::from(self.prime))) as u32;
        rest.min(rest.wrapping_sub(self.prime))
    }

    /// Σ a · b, with one reduction in all.
    #[inline]
    pub(crate) fn dot(&self, pairs: impl Iterator<Item = (u32, u32)>) -> u32 {
        // A product is below 2⁶², and the sum stays below this multiple of the prime.
        let bound = u64::from(self.prime) << 32;
        self.reduce(pairs.fold(0u64, |sum, (a, b)| {
            let sum = sum.wrapping_add(u64::from(a).wrapping_mul(u64::from(b)));
            sum.min(sum.wrapping_sub(bound))
        }))
    }
}

impl Field for Modular {
    type N = u32;

    fn one(&self) -> u32 {
        1
    }

    fn is_zero(value: &u32) -> bool {
        *value == 0
    }

    fn negate(&self, value: &u32) -> u32 {
        if *value == 0 { 0 } else { self.prime - value }
    }

    fn invert(&self, value: &u32) -> u32 {
        let (mut previous, mut current) = ((self.prime, 0i64), (*value, 1i64));
        while current.0 > 1 {
            let quotient = previous.0 / current.0;
            (previous, current) =
                (current, (previous.0 % current.0, previous.1 - i64::from(quotient) * current.1));
        }
        current.1.rem_euclid(i64::from(self.prime)) as u32
    }

    #[inline]
    fn multiply(&self, a: &u32, b: &u32) -> u32 {
        self.reduce(u64::from(*a) * u64::from(*b))
    }

    #[inline]
    fn add_product(&self, sum: &mut u32, a: &u32, b: &u32) {
        *sum = self.reduce(u64::from(*sum) + u64::from(*a) * u64::from(*b));
    }

    fn compare(&self, _: &u32, _: &u32) -> Ordering {
        Ordering::Equal
    }

    fn cost(_: &u32) -> u64 {
        1
    }

    fn import(&self, value: &Q) -> Option<u32> {
        let small = |part: &i32| i64::from(*part).rem_euclid(i64::from(self.prime)) as u32;
        let (above, below) = match value {
            Q::Small(above, below) => (small(above), small(below)),
            Q::Big(value) => (value.numer().mod_u(self.prime), value.denom().mod_u(self.prime)),
        };
        (below != 0).then(|| self.multiply(&above, &self.invert(&below)))
    }

    /// The remainder nearest to 0, which keeps −1 short in a certificate.
    fn export(&self, value: &u32) -> Q {
        let wrap = if *value > self.prime / 2 { self.prime } else { 0 };
        Q::ratio(i64::from(*value) - i64::from(wrap), 1)
    }
}
