//! Grids of ratios. A part of a child is a multiple of p − r·q, for distributions p and q. Where the
//! shapes p and q repeat but the ratios r do not, it is covered by its two neighbours on a grid.

use crate::algebra::Q;
use crate::distance::rounding::{self, Rounding};

#[derive(Clone, Copy)]
pub(in crate::distance) struct Grid {
    /// The binary digits of a ratio after its leading one.
    bits: u32,
    /// The ratios are 0, and those from 2^−range to 2^range.
    range: i32,
}

impl Grid {
    /// The ratios 0 and 1: each part is folded onto p − q.
    pub(in crate::distance) const FOLD: Self = Self { bits: 0, range: 0 };

    /// Each level is twice as fine as the one before. The grid reaches past the question's ratio.
    pub(in crate::distance) fn at_level(level: u32, ratio: &Q) -> Self {
        Self { bits: level, range: 2 * level as i32 + 2 + rounding::exponent(ratio) }
    }

    /// Ratios of the grid, with weights that sum to 1. They mix to the given ratio, or to less if
    /// that is beyond the grid.
    pub(super) fn neighbours(self, ratio: &Q) -> Vec<(Q, Q)> {
        if *ratio == Q::ONE {
            return vec![(Q::ONE, Q::ONE)];
        }
        let exponent = rounding::exponent(ratio);
        let [below, above] = if exponent >= self.range {
            return vec![(rounding::power_of_two(self.range), Q::ONE)];
        } else if exponent < -self.range {
            [Q::ZERO, rounding::power_of_two(-self.range)]
        } else {
            [Rounding::Down, Rounding::Up].map(|side| rounding::to_bits(ratio, self.bits, side))
        };
        if below == above {
            return vec![(below, Q::ONE)];
        }
        let upper_share = &(ratio - &below) / &(&above - &below);
        vec![(below, &Q::ONE - &upper_share), (above, upper_share)]
    }
}
