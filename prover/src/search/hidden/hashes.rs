//! Hashes of distributions that are linear in their weights. They only guide: the checker confirms
//! whatever they suggest.

use crate::algebra::{Field, Modular, Q, State, primes, scramble};
use distbisim_models::{Branch, Label, Move, NumberId, StateId};

/// A system's weights modulo a prime, and hashes that are linear in them.
pub(super) struct Hashes {
    pub(super) field: Modular,
    pub(super) weights: Vec<u32>,
    salt: u64,
}

/// Two remainders, so that millions of comparisons are unlikely to meet a collision.
pub(super) type Hash = [u32; 2];

impl Hashes {
    pub(super) fn new(numbers: &[Q], seed: u64) -> Self {
        let over = |field: Modular| {
            let weights =
                numbers.iter().map(|number| field.import(number)).collect::<Option<_>>()?;
            Some(Self { field, weights, salt: scramble(seed) })
        };
        let mut suitable = primes().skip(seed as usize).map(Modular::new).filter_map(over);
        suitable.next().expect("a system's denominators have fewer divisors than there are primes")
    }

    pub(super) fn of_state(&self, state: State) -> Hash {
        let word = scramble(self.salt ^ u64::from(state));
        [word >> 32, word & 0xffff_ffff].map(|half| self.field.reduce(half))
    }

    /// `sum + factor · hash`.
    pub(super) fn plus(&self, mut sum: Hash, factor: u32, hash: Hash) -> Hash {
        sum.iter_mut()
            .zip(hash)
            .for_each(|(sum, part)| self.field.add_product(sum, &factor, &part));
        sum
    }

    /// The hash of a move, with each target replaced by its class.
    pub(super) fn of_move(
        &self,
        step: Move<'_>,
        class: impl Fn(StateId) -> State,
    ) -> (Label, Hash) {
        if let [Branch { target, weight: NumberId::ONE }] = step.branches {
            return (step.label, self.of_state(class(*target)));
        }
        let add = |sum, b: &Branch| {
            self.plus(sum, self.weights[b.weight.index()], self.of_state(class(b.target)))
        };
        (step.label, step.branches.iter().fold([0; 2], add))
    }
}
