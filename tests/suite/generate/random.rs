//! Random numbers that are the same everywhere, and the loop over seeds.

use crate::naive::automaton::{Row, row_of};
use crate::naive::system::{Relation, View};
use crate::naive::{Q, ratio};
use std::ops::RangeInclusive;

/// SplitMix64. It is written out so that no update of a library changes what a seed means.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.bits() % bound as u64) as usize
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// Positive weights with sum 1.
    pub fn weights(&mut self, count: usize) -> Vec<Q> {
        let shares: Vec<i64> = (0..count).map(|_| self.within(1..=3) as i64).collect();
        shares.iter().map(|&share| ratio(share, shares.iter().sum())).collect()
    }

    /// A distribution on at most `width` of these states.
    pub fn row(&mut self, targets: &[usize], width: usize) -> Row {
        let count = self.within(1..=width);
        row_of(self.weights(count).into_iter().map(|weight| (*self.pick(targets), weight)))
    }

    /// Mostly everything is seen, and sometimes one or two aspects are not.
    pub fn view(&mut self, relation: Relation) -> View {
        let seen = if self.one_in(4) { self.within(1..=6) } else { 7 };
        View { relation, labels: seen & 1 != 0, actions: seen & 2 != 0, rewards: seen & 4 != 0 }
    }
}

/// Runs a case for each seed. `DISTBISIM_SEED` is the first, and `DISTBISIM_ROUNDS` a factor on
/// their number.
pub fn for_seeds(count: u64, mut case: impl FnMut(&mut Random)) {
    struct Replay(u64);
    impl Drop for Replay {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("to start with this case, set DISTBISIM_SEED={}", self.0);
            }
        }
    }
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = setting("DISTBISIM_SEED").unwrap_or(0);
    for seed in first..first + count * setting("DISTBISIM_ROUNDS").unwrap_or(1) {
        let _replay = Replay(seed);
        case(&mut Random::new(seed));
    }
}
