//! Exact numbers, stored once each. Real models have millions of transitions and a handful of
//! distinct values, so rows hold small ids, and equal ids mean equal values.

use super::table::Table;
use foldhash::HashMap;
use std::ops::Index;

/// An exact fraction in lowest terms.
pub type Rational = dashu_ratio::RBig;

/// A value in a table of [`Numbers`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NumberId(pub(crate) u32);

impl NumberId {
    /// The id of 0 in every table.
    pub const ZERO: Self = Self(0);
    /// The id of 1 in every table.
    pub const ONE: Self = Self(1);

    /// The position in [`Numbers::values`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A table of distinct numbers.
#[derive(Debug, Clone)]
pub struct Numbers {
    table: Table<Rational>,
    sums: HashMap<(NumberId, NumberId), NumberId>,
}

impl Default for Numbers {
    fn default() -> Self {
        let mut numbers = Self {
            table: Table::default(),
            sums: HashMap::default(),
        };
        numbers.id(&Rational::ZERO);
        numbers.id(&Rational::ONE);
        numbers
    }
}

impl Numbers {
    /// The id of a value, which is added if it is new.
    pub fn id(&mut self, value: &Rational) -> NumberId {
        NumberId(self.table.id(value))
    }

    /// The id of `a + b`. Each sum is computed once.
    pub fn sum(&mut self, a: NumberId, b: NumberId) -> NumberId {
        if let Some(&sum) = self.sums.get(&(a, b)) {
            return sum;
        }
        let sum = self.id(&(&self[a] + &self[b]));
        self.sums.insert((a, b), sum);
        sum
    }

    /// Every value, by the index of its id.
    pub fn values(&self) -> &[Rational] {
        self.table.items()
    }
}

impl Index<NumberId> for Numbers {
    type Output = Rational;

    fn index(&self, id: NumberId) -> &Rational {
        self.table.get(id.0)
    }
}
