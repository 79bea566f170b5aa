//! States packed into machine words, and numbered in the order in which they are found.

use crate::language::program::Variable;
use crate::model::rows::StateId;
use foldhash::fast::RandomState;
use std::hash::{BuildHasher, Hasher};

/// Where a variable is kept, as its distance from `low`. One that takes no room has no mask.
#[derive(Debug, Clone, Copy)]
pub(super) struct Field {
    word: usize,
    shift: u32,
    mask: u64,
    low: i64,
}

impl Field {
    #[inline]
    pub(super) fn write(self, state: &mut [u64], value: i64) {
        let code = value.wrapping_sub(self.low) as u64 & self.mask;
        state[self.word] = state[self.word] & !(self.mask << self.shift) | code << self.shift;
    }
}

#[derive(Debug)]
pub(super) struct Layout {
    /// One for each variable.
    pub(super) fields: Vec<Field>,
    /// The variables that take room, with their fields again.
    stored: Vec<(usize, Field)>,
    /// Words in a state, and at least one.
    pub(super) width: usize,
}

impl Layout {
    pub(super) fn new(variables: &[Variable]) -> Self {
        let (mut fields, mut word, mut used) = (Vec::new(), 0, 0);
        for variable in variables {
            let span = if variable.transient { 0 } else { variable.high.abs_diff(variable.low) };
            let bits = u64::BITS - span.leading_zeros();
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            let mask = u64::MAX.checked_shr(u64::BITS - bits).unwrap_or(0);
            fields.push(Field { word, shift: used % u64::BITS, mask, low: variable.low });
            used += bits;
        }
        let stored = fields.iter().copied().enumerate().filter(|(_, field)| field.mask != 0);
        Self { stored: stored.collect(), fields, width: word + 1 }
    }

    pub(super) fn pack(&self, values: &[i64], state: &mut [u64]) {
        self.stored.iter().for_each(|&(variable, field)| field.write(state, values[variable]));
    }

    /// Sets the variables that take room, and leaves the others as they are.
    #[inline]
    pub(super) fn unpack(&self, state: &[u64], values: &mut [i64]) {
        for &(variable, Field { word, shift, mask, low }) in &self.stored {
            values[variable] = low.wrapping_add((state[word] >> shift & mask) as i64);
        }
    }
}

pub(super) struct Store {
    width: usize,
    pub(super) words: Vec<u64>,
    count: usize,
    /// Open addressing, at most two thirds full. An entry is 0, or the high half of a state's
    /// hash above its number plus 1. The hash decides nothing but where to look.
    table: Vec<u64>,
    hasher: RandomState,
    hashes: Vec<u64>,
}

const LOW_HALF: u64 = u32::MAX as u64;

impl Store {
    pub(super) fn new(width: usize) -> Self {
        let (words, hashes, hasher) = (Vec::new(), Vec::new(), RandomState::default());
        Self { width, words, count: 0, table: vec![0; 1024], hasher, hashes }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    pub(super) fn state(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    /// The high bits pick the place, so growing walks both tables in order.
    fn home(&self, hash: u64) -> usize {
        (hash >> (u64::BITS - self.table.len().trailing_zeros())) as usize
    }

    /// Gives the number of each of these states, and adds those that are new.
    pub(super) fn number_all(&mut self, states: &[u64], numbers: &mut Vec<StateId>) {
        numbers.clear();
        for states in states.chunks(self.width * 256) {
            if 3 * (self.count + 256) > 2 * self.table.len() {
                self.grow();
            }
            let mut hashes = std::mem::take(&mut self.hashes);
            hashes.clear();
            hashes.extend(states.chunks_exact(self.width).map(|state| self.hash(state)));
            // These loads do not wait for each other, so their cache misses overlap.
            std::hint::black_box(hashes.iter().fold(0, |all, &h| all ^ self.table[self.home(h)]));
            let all = states.chunks_exact(self.width).zip(&hashes);
            numbers.extend(all.map(|(state, &hash)| self.number(state, hash)));
            self.hashes = hashes;
        }
    }

    fn hash(&self, state: &[u64]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        state.iter().for_each(|&word| hasher.write_u64(word));
        hasher.finish().wrapping_mul(0x9e37_79b9_7f4a_7c15) & !LOW_HALF
    }

    fn number(&mut self, state: &[u64], hash: u64) -> StateId {
        let mut place = self.home(hash);
        while self.table[place] != 0 {
            let number = (self.table[place] & LOW_HALF) as usize - 1;
            if self.table[place] & !LOW_HALF == hash && self.state(number).iter().eq(state) {
                return StateId(number as u32);
            }
            place = (place + 1) & (self.table.len() - 1);
        }
        self.words.extend(state.iter().copied());
        self.count += 1;
        self.table[place] = hash | self.count as u64;
        StateId(self.count as u32 - 1)
    }

    fn grow(&mut self) {
        let larger = vec![0; 2 * self.table.len()];
        for entry in std::mem::replace(&mut self.table, larger).into_iter().filter(|&e| e != 0) {
            let mut place = self.home(entry);
            while self.table[place] != 0 {
                place = (place + 1) & (self.table.len() - 1);
            }
            self.table[place] = entry;
        }
    }
}
