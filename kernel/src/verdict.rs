//! What an accepted certificate says.

use crate::statement::Rational;
use std::fmt;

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
    /// The distance lies between two bounds. This says nothing about equivalence.
    Distance {
        /// The distance is at least this.
        lower: Rational,
        /// The distance is at most this.
        upper: Rational,
    },
}

impl Verdict {
    /// The exit status: 1 for "not equivalent", and otherwise 0.
    pub fn exit_status(&self) -> u8 {
        u8::from(matches!(self, Self::NotEquivalent { .. }))
    }

    /// Whether the distance is at most `most`. It is `None` if the bounds leave that open, or if
    /// this is no verdict on a distance.
    pub fn is_within(&self, most: &Rational) -> Option<bool> {
        match self {
            Self::Distance { upper, .. } if upper <= most => Some(true),
            Self::Distance { lower, .. } if lower > most => Some(false),
            _ => None,
        }
    }
}

/// The claim in words, without the users' names.
impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equivalent => write!(out, "the two distributions are equivalent"),
            Self::NotEquivalent { left, right } => write!(
                out,
                "the two distributions are not equivalent: \
                 an experiment gives {left} on the left and {right} on the right"
            ),
            Self::Matrix {
                rank,
                minimal: true,
            } => {
                write!(out, "the minimal bisimulation matrix has rank {rank}")
            }
            Self::Matrix {
                rank,
                minimal: false,
            } => {
                write!(
                    out,
                    "there is a bisimulation matrix of rank {rank}, not proved minimal"
                )
            }
            Self::Distance { lower, upper } => {
                write!(out, "the distance is at least {lower} and at most {upper}")
            }
        }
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
    /// Whether it proves equivalence by partitions alone. Without silent moves, they make a
    /// classical bisimulation.
    pub by_partitions: bool,
}
