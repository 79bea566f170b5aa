//! The size of numbers: what it costs, and its limit.

use crate::language::fault::{Fault, Result};
use crate::language::limits;
use crate::model::numbers::Rational;
use dashu_base::BitTest;

pub(super) fn bits(value: &Rational) -> usize {
    value.numerator().bit_len().max(value.denominator().bit_len())
}

/// What it costs to compute a number, in operations on small ones. Reducing it is quadratic.
pub(in crate::language) fn work(value: &Rational) -> usize {
    (bits(value) / 512).pow(2)
}

pub(super) fn too_long() -> Fault {
    Fault::limit(None, "the size in bits of a number", limits::BITS)
}

pub(in crate::language) fn within_limit(value: Rational) -> Result<Rational> {
    if bits(&value) > limits::BITS { Err(too_long()) } else { Ok(value) }
}
