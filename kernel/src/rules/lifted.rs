//! Moves times a matrix. Real models have a handful of distinct numbers, so this computes on their
//! ids in the table of a reduced system, and looks most sums up. Equal vectors are equal lists.

use crate::arithmetic::{Arithmetic, Exact, words};
use crate::failure::Result;
use crate::statement::{Branch, Label, Move, NumberId, Numbers, Rational, StateId, System};

/// Sums of at most this many products are remembered, up to this many of them.
const SHORT: usize = 16;
const REMEMBERED: usize = 1 << 16;

type Product = [NumberId; 2];
type Known = foldhash::HashMap<Vec<Product>, NumberId>;

/// The weight 1 on a state.
pub(super) fn unit(target: StateId) -> Branch {
    Branch {
        target,
        weight: NumberId::ONE,
    }
}

/// Buffers that are reused from state to state. They serve one table of numbers.
#[derive(Default)]
pub(super) struct Lifted {
    spans: Vec<(Label, usize, usize)>,
    branches: Vec<Branch>,
    products: Vec<(StateId, Product)>,
    run: Vec<Product>,
    known: Known,
}

impl Lifted {
    /// The moves with each target replaced by its row: sorted by ids, and without repeats.
    pub(super) fn fill<'m, Row: AsRef<[Branch]>>(
        &mut self,
        moves: impl Iterator<Item = Move<'m>>,
        row: impl Fn(StateId) -> Result<Row>,
        (numbers, exact): (&mut Numbers, Exact<'_>),
    ) -> Result<&Self> {
        self.spans.clear();
        exact
            .0
            .release(self.branches.drain(..).len().saturating_mul(32));
        for Move { label, branches } in moves {
            branches
                .iter()
                .try_for_each(|b| self.add(b.weight, row(b.target)?.as_ref(), exact))?;
            let (start, length) = (self.branches.len(), self.settle(numbers, exact)?);
            self.spans.push((label, start, length));
        }
        let step = |&(label, from, length): &_| (label, &self.branches[from..][..length]);
        self.spans.sort_unstable_by_key(step);
        self.spans.dedup_by_key(|span| step(span));
        Ok(self)
    }

    /// What [`Self::fill`] has found.
    pub(super) fn moves(&self) -> impl Iterator<Item = Move<'_>> {
        self.spans.iter().map(|at| Move {
            label: at.0,
            branches: &self.branches[at.1..][..at.2],
        })
    }

    /// Gives these moves to the state that is being added to a system.
    pub(super) fn push_to(&self, system: &mut System) {
        self.moves()
            .for_each(|step| system.push_move(step.label, step.branches.iter().copied()));
    }

    /// Adds weight · row to the vector that is being made.
    #[inline]
    pub(super) fn add(&mut self, weight: NumberId, row: &[Branch], exact: Exact<'_>) -> Result<()> {
        exact.0.spend(row.len().saturating_add(1), 16)?;
        exact.0.hold(row.len(), 32)?;
        self.products.extend(
            row.iter()
                .map(|entry| (entry.target, [weight, entry.weight])),
        );
        Ok(())
    }

    /// Ends the vector that is being made, and returns the number of its entries. They are held until
    /// the next [`Self::fill`].
    pub(super) fn settle(&mut self, numbers: &mut Numbers, exact: Exact<'_>) -> Result<usize> {
        let start = self.branches.len();
        self.products.sort_by_key(|product| product.0);
        for products in self.products.chunk_by(|a, b| a.0 == b.0) {
            self.run.clear();
            self.run.extend(products.iter().map(|product| product.1));
            let weight = match self.run[..] {
                [[NumberId::ONE, only] | [only, NumberId::ONE]] => only,
                _ => dot(&self.run, &mut self.known, numbers, exact)?,
            };
            let entry = Branch {
                target: products[0].0,
                weight,
            };
            self.branches
                .extend((weight != NumberId::ZERO).then_some(entry));
        }
        exact
            .0
            .release(self.products.drain(..).len().saturating_mul(32));
        exact
            .0
            .hold(self.branches[start..].len(), 32)
            .map(|()| self.branches[start..].len())
    }
}

fn dot(run: &[Product], known: &mut Known, table: &mut Numbers, by: Exact<'_>) -> Result<NumberId> {
    if let Some(&sum) = known.get(run) {
        return Ok(sum);
    }
    let sum = by.intern(&total(run, table, by)?, table)?;
    known.extend((run.len() <= SHORT && known.len() < REMEMBERED).then(|| (run.to_vec(), sum)));
    Ok(sum)
}

/// A long sum is made by halves, so that few of its steps have a long denominator.
fn total(run: &[Product], table: &Numbers, exact: Exact<'_>) -> Result<Rational> {
    if run.len() <= SHORT {
        return exact.dot(run.iter().map(|&[a, b]| (&table[a], &table[b])));
    }
    let (left, right) = run.split_at(run.len() / 2);
    let (left, right) = (total(left, table, exact)?, total(right, table, exact)?);
    exact
        .spend_on_gcd(words(&left).saturating_add(words(&right)))
        .map(|()| left + right)
}
