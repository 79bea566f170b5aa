//! What an accepted certificate says.

use crate::statement::Rational;

/// What a certificate proves.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The two distributions are equivalent.
    Equivalent,
    /// They are not: an experiment has these two values on them.
    NotEquivalent {
        /// The value on the left distribution.
        left: Rational,
        /// The value on the right distribution.
        right: Rational,
    },
    /// The certificate holds a bisimulation matrix.
    Matrix {
        /// The matrix's rank on the model's own states.
        rank: usize,
        /// Whether no bisimulation matrix has a smaller rank.
        minimal: bool,
    },
}

impl Verdict {
    /// The exit status: 1 for "not equivalent", and otherwise 0.
    pub fn exit_status(&self) -> u8 {
        u8::from(matches!(self, Self::NotEquivalent { .. }))
    }
}

/// An accepted certificate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// What it proves.
    pub verdict: Verdict,
    /// The least [`Options::effort`](crate::Options::effort) that accepts it.
    pub effort: u64,
}
