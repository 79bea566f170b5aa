//! A linear hash of a move over blocks: Σ weight · r(block) modulo a 62-bit prime. Being linear,
//! it adds the weights within a block by itself, and one moved target updates it in one step.

use crate::algebra::{Q, scramble};
use rug::Integer;

pub(super) struct Hasher {
    prime: u64,
    /// −1/prime modulo 2⁶⁴, for Montgomery's reduction.
    inverse: u64,
    seed: u64,
}

impl Hasher {
    /// A hasher whose prime divides no denominator, and the numbers modulo that prime.
    pub(super) fn new(numbers: &[Q], seed: u64) -> (Self, Vec<u64>) {
        let mut prime = Integer::from(1 << 61 | scramble(seed) >> 4);
        loop {
            prime.next_prime_mut();
            let remainder = |value: &rug::Rational| {
                let inverse = value.denom().clone().invert(&prime).ok()?;
                (inverse * value.numer()).div_rem_euc(prime.clone()).1.to_u64()
            };
            if let Some(weights) = numbers.iter().map(|number| number.with_gmp(remainder)).collect()
            {
                let prime = prime.to_u64_wrapping();
                let newton = |inverse: u64, _| {
                    inverse.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(inverse)))
                };
                let inverse = (0..6).fold(1, newton).wrapping_neg();
                return (Self { prime, inverse, seed: scramble(!seed) }, weights);
            }
        }
    }

    #[inline]
    pub(super) fn of_block(&self, block: u32) -> u64 {
        scramble(self.seed ^ u64::from(block)) >> 3
    }

    #[inline]
    pub(super) fn of_label(&self, label: u32) -> u64 {
        scramble(self.seed ^ !u64::from(label)) >> 3
    }

    /// What a target's factor gains when it goes from one block to another.
    #[inline]
    pub(super) fn change(&self, from: u32, to: u32) -> u64 {
        self.wrap(self.of_block(to) + self.prime - self.of_block(from))
    }

    #[inline]
    pub(super) fn sum(&self, weights: impl Iterator<Item = u64>) -> u64 {
        weights.fold(0, |sum, weight| self.wrap(sum + weight))
    }

    /// `hash + weight · factor / 2⁶⁴`. The constant divisor does no harm to a hash.
    #[inline]
    pub(super) fn add(&self, hash: u64, weight: u64, factor: u64) -> u64 {
        let product = u128::from(weight).wrapping_mul(u128::from(factor));
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse))
            .wrapping_mul(u128::from(self.prime));
        self.wrap(hash + self.wrap((product.wrapping_add(multiple) >> 64) as u64))
    }

    #[inline]
    fn wrap(&self, value: u64) -> u64 {
        value.min(value.wrapping_sub(self.prime))
    }
}
