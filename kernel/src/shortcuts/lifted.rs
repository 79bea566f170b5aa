//! Moves times a matrix. Real models have a handful of distinct numbers, so this computes on their
//! ids in the table of a reduced system, and looks most sums up. Equal vectors are equal lists.

use crate::arithmetic::Exact;
use crate::failure::Result;
use crate::statement::{Branch, Label, Move, NumberId, Numbers, StateId, System};
use foldhash::HashMap;
use std::ops::Range;

/// The most products in a sum that is remembered.
const LONGEST_REMEMBERED: usize = 16;
/// The most sums that are remembered.
const MOST_REMEMBERED: usize = 1 << 16;
/// The memory that is counted for a product or an entry.
const BYTES_EACH: usize = 32;

/// The weight 1 on a state.
pub(crate) fn unit(target: StateId) -> Branch {
    Branch {
        target,
        weight: NumberId::ONE,
    }
}

/// What one row adds to one entry of a sum of rows.
struct Product {
    target: StateId,
    factors: [NumberId; 2],
}

/// A move whose entries lie in [`Lifted::entries`].
struct Span {
    label: Label,
    entries: Range<usize>,
}

impl Span {
    fn within<'e>(&self, entries: &'e [Branch]) -> Move<'e> {
        Move {
            label: self.label,
            branches: &entries[self.entries.clone()],
        }
    }
}

/// The moves of one state times a matrix, in buffers that are reused from state to state. One
/// `Lifted` must always be given the same table of numbers.
#[derive(Default)]
pub(crate) struct Lifted {
    spans: Vec<Span>,
    entries: Vec<Branch>,
    /// The sum of rows that is being made.
    products: Vec<Product>,
    sums: KnownSums,
}

impl Lifted {
    /// Finds the moves with each target replaced by its row: sorted by ids, and without repeats.
    pub(crate) fn fill<'m, Row: AsRef<[Branch]>>(
        &mut self,
        moves: impl Iterator<Item = Move<'m>>,
        row_of: impl Fn(StateId) -> Result<Row>,
        numbers: &mut Numbers,
        exact: Exact<'_>,
    ) -> Result<()> {
        exact
            .budget
            .release(self.entries.len().saturating_mul(BYTES_EACH));
        self.entries.clear();
        self.spans.clear();
        for Move { label, branches } in moves {
            for branch in branches {
                self.add(branch.weight, row_of(branch.target)?.as_ref(), exact)?;
            }
            let entries = self.end_sum(numbers, exact)?;
            self.spans.push(Span { label, entries });
        }
        self.spans
            .sort_unstable_by_key(|span| span.within(&self.entries));
        self.spans.dedup_by_key(|span| span.within(&self.entries));
        Ok(())
    }

    /// What [`Self::fill`] has found.
    pub(crate) fn moves(&self) -> impl Iterator<Item = Move<'_>> {
        self.spans.iter().map(|span| span.within(&self.entries))
    }

    /// Gives these moves to the state that is being added to a system.
    pub(crate) fn push_to(&self, system: &mut System) {
        for step in self.moves() {
            system.push_move(step.label, step.branches.iter().copied());
        }
    }

    /// Adds weight · row to the sum that is being made.
    #[inline]
    pub(crate) fn add(&mut self, weight: NumberId, row: &[Branch], exact: Exact<'_>) -> Result<()> {
        exact.budget.spend(row.len().saturating_add(1), 16)?;
        exact.budget.hold(row.len(), BYTES_EACH)?;
        self.products.extend(row.iter().map(|entry| Product {
            target: entry.target,
            factors: [weight, entry.weight],
        }));
        Ok(())
    }

    /// Ends the sum that is being made, and returns where its entries other than 0 lie. They are
    /// held until the next [`Self::fill`].
    pub(crate) fn end_sum(
        &mut self,
        numbers: &mut Numbers,
        exact: Exact<'_>,
    ) -> Result<Range<usize>> {
        let start = self.entries.len();
        self.products.sort_by_key(|product| product.target);
        for products in self.products.chunk_by(|a, b| a.target == b.target) {
            let weight = self.sums.of(products, numbers, exact)?;
            if weight != NumberId::ZERO {
                let target = products[0].target;
                self.entries.push(Branch { target, weight });
            }
        }
        exact
            .budget
            .release(self.products.len().saturating_mul(BYTES_EACH));
        self.products.clear();
        let entries = start..self.entries.len();
        exact.budget.hold(entries.len(), BYTES_EACH)?;
        Ok(entries)
    }
}

/// Short sums of products, by the ids of their factors.
#[derive(Default)]
struct KnownSums {
    known: HashMap<Vec<[NumberId; 2]>, NumberId>,
    /// The factors of the sum that is being looked up.
    key: Vec<[NumberId; 2]>,
}

impl KnownSums {
    #[inline]
    fn of(
        &mut self,
        products: &[Product],
        numbers: &mut Numbers,
        exact: Exact<'_>,
    ) -> Result<NumberId> {
        if let [only] = products
            && let [NumberId::ONE, other] | [other, NumberId::ONE] = only.factors
        {
            return Ok(other);
        }
        self.key.clear();
        self.key
            .extend(products.iter().map(|product| product.factors));
        if let Some(&sum) = self.known.get(&self.key) {
            return Ok(sum);
        }
        let sum = exact.dot_by_halves(&self.key, &|&[a, b]| (&numbers[a], &numbers[b]))?;
        let sum = exact.intern(&sum, numbers)?;
        if self.key.len() <= LONGEST_REMEMBERED && self.known.len() < MOST_REMEMBERED {
            self.known.insert(self.key.clone(), sum);
        }
        Ok(sum)
    }
}
