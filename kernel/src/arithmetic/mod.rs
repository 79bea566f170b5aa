//! The two arithmetics, exact and modulo a prime. Every operation is paid for before it is done.

mod exact;
mod modular;

pub(crate) use exact::{Exact, words};
pub(crate) use modular::Modular;

use crate::budget::Budget;
use crate::failure::Result;
use crate::statement::Rational;
use std::cmp::Ordering;

/// The two factors of a product.
pub(crate) type Factors<'v, Value> = (&'v Value, &'v Value);

pub(crate) trait Arithmetic {
    /// A number. Its default is 0.
    type Value: Clone + Default + PartialEq + 'static;
    const ONE: Self::Value;

    fn budget(&self) -> &Budget;

    /// A fraction as a number of this arithmetic.
    fn import(&self, value: &Rational) -> Result<Self::Value>;

    /// Σ a·b over the pairs.
    fn dot<'v>(&self, pairs: impl Iterator<Item = Factors<'v, Self::Value>>)
    -> Result<Self::Value>;

    fn compare(&self, a: &Self::Value, b: &Self::Value) -> Result<Ordering>;

    /// The memory that an entry of a vector takes.
    fn bytes(value: &Self::Value) -> usize;
}
