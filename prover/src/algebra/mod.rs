//! The prover's arithmetic: exact fractions on GMP, remainders modulo a prime, and sparse vectors
//! over either. The checker uses none of it.

mod exact;
mod modular;
pub(crate) mod simplex;
pub(crate) mod sparse;

pub(crate) use exact::{Exact, Q};
pub(crate) use modular::{Modular, primes};

use std::cmp::Ordering;

/// A state of the system at hand.
pub(crate) type State = u32;

/// Entries by ascending index, none of them 0.
pub(crate) type Vector<N = Q> = Vec<(u32, N)>;

/// The numbers that a closure computes with.
pub(crate) trait Field: Copy + Send + Sync {
    /// A number. Its default is 0.
    type N: Clone + Default + PartialEq + Send + Sync;

    fn one(&self) -> Self::N;
    fn is_zero(value: &Self::N) -> bool;
    fn negate(&self, value: &Self::N) -> Self::N;
    fn invert(&self, value: &Self::N) -> Self::N;
    fn multiply(&self, a: &Self::N, b: &Self::N) -> Self::N;
    /// `sum += a * b`.
    fn add_product(&self, sum: &mut Self::N, a: &Self::N, b: &Self::N);
    /// Remainders have no order, so a system with choices needs [`Exact`].
    fn compare(&self, a: &Self::N, b: &Self::N) -> Ordering;
    /// The rough price of one operation on this number; 1 for a small one.
    fn cost(value: &Self::N) -> u64;
    /// `None` if a prime divides the denominator.
    fn import(&self, value: &Q) -> Option<Self::N>;
    fn export(&self, value: &Self::N) -> Q;
}

/// Scrambles a word (the finaliser of SplitMix64). All the prover's "random" choices come from
/// here, so they are the same on every machine.
#[inline]
pub(crate) fn scramble(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}
