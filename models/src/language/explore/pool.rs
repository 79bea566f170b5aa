//! The numbers that come up while exploring. A model has few, so each is made once, and each sum,
//! product and quotient is computed once.

use crate::language::expression::{quick::Ratio, within_limit, work};
use crate::language::fault::Result;
use crate::language::limits;
use crate::model::numbers::{NumberId, Numbers, Rational};
use dashu_base::BitTest;
use foldhash::HashMap;

/// About what an entry of a table takes, with its spare room.
const ENTRY_BYTES: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Sum,
    Product,
    Quotient,
}

#[derive(Default)]
pub(super) struct Pool {
    pub(super) numbers: Numbers,
    /// Every id, by its index, which is what a real variable holds.
    pub(super) ids: Vec<NumberId>,
    ratios: HashMap<Ratio, NumberId>,
    results: HashMap<(Operation, NumberId, NumberId), NumberId>,
    /// About how much memory all this takes.
    pub(super) bytes: usize,
    /// The operations that no meter has been told of yet.
    pub(super) work: usize,
}

impl Pool {
    /// A pool in which the values of an earlier one have their old positions.
    pub(super) fn new(values: &[Rational]) -> Self {
        let mut pool = Self::default();
        [Rational::ZERO, Rational::ONE].iter().chain(values).for_each(|value| _ = pool.id(value));
        pool
    }

    pub(super) fn id(&mut self, value: &Rational) -> NumberId {
        let id = self.numbers.id(value);
        if id.index() == self.ids.len() {
            self.ids.push(id);
            let bits = value.numerator().bit_len() + value.denominator().bit_len();
            // The pool and the model each hold it twice: as an entry and as a key.
            self.bytes += 4 * (2 * ENTRY_BYTES + bits / 8);
        }
        id
    }

    #[inline]
    pub(super) fn ratio(&mut self, (above, below): Ratio) -> NumberId {
        if above == 0 || above == below {
            return if above == 0 { NumberId::ZERO } else { NumberId::ONE };
        } else if let Some(&known) = self.ratios.get(&(above, below)) {
            return known;
        }
        let id = self.id(&Rational::from_parts(above.into(), below.unsigned_abs().into()));
        self.ratios.insert((above, below), id);
        self.bytes += ENTRY_BYTES;
        id
    }

    #[inline]
    pub(super) fn sum(&mut self, a: NumberId, b: NumberId) -> Result<NumberId> {
        match (a, b) {
            (NumberId::ZERO, other) | (other, NumberId::ZERO) => Ok(other),
            _ => self.result(Operation::Sum, a, b),
        }
    }

    #[inline]
    pub(super) fn product(&mut self, a: NumberId, b: NumberId) -> Result<NumberId> {
        match (a, b) {
            (NumberId::ONE, other) | (other, NumberId::ONE) => Ok(other),
            (NumberId::ZERO, _) | (_, NumberId::ZERO) => Ok(NumberId::ZERO),
            _ => self.result(Operation::Product, a, b),
        }
    }

    /// The divisor must not be 0.
    #[inline]
    pub(super) fn quotient(&mut self, a: NumberId, b: NumberId) -> Result<NumberId> {
        match (a, b) {
            (NumberId::ZERO, _) | (_, NumberId::ONE) => Ok(a),
            _ => self.result(Operation::Quotient, a, b),
        }
    }

    fn result(&mut self, operation: Operation, a: NumberId, b: NumberId) -> Result<NumberId> {
        if let Some(&known) = self.results.get(&(operation, a, b)) {
            return Ok(known);
        }
        let (x, y) = (&self.numbers[a], &self.numbers[b]);
        let id = self.id(&within_limit(match operation {
            Operation::Sum => x + y,
            Operation::Product => x * y,
            Operation::Quotient => x / y,
        })?);
        self.work += (1 + work(&self.numbers[id])) * limits::EXACT_WORK;
        self.results.insert((operation, a, b), id);
        self.bytes += ENTRY_BYTES;
        Ok(id)
    }
}
