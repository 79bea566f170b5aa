//! The ways in which checking ends without a verdict, and the names of the rules.

use std::fmt::{self, Display};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// An obligation of `spec/rules.md`, `hidden.md` or `distance.md`, which explain each by its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Rule {
    Format,
    Statement,
    Claim,
    Number,
    Index,
    PartitionReach,
    PartitionLook,
    PartitionMoves,
    MatrixBasis,
    MatrixObserved,
    MatrixTests,
    Cancel,
    ExtremalList,
    ExtremalCone,
    ExtremalBalance,
    Walls,
    Identical,
    TableauChoice,
    TableauStep,
    TableauLin,
    FormulaOrder,
    FormulaTest,
    FormulaGap,
    MinimalPrime,
    MinimalChoice,
    MinimalRank,
    MinimalPivot,
    Silent,
    Termination,
    CollapseConnected,
    SkipMixture,
    SkipChoice,
    SkipMatch,
    SaturateLabels,
    SaturateHull,
    SaturateCorners,
    AwaitEquation,
    Probabilities,
    AlikeRows,
    SaturateGroups,
    BoundEqual,
    BoundCover,
    BoundLook,
    BoundAnswers,
    BoundMixture,
    BoundStep,
    BoundRoot,
    TrialWeights,
    TrialOffer,
    TrialBlend,
    TrialHigh,
    TrialLow,
    TrialEnds,
    TrialRoot,
}

impl Rule {
    /// The failure of a certificate that breaks this rule.
    #[cold]
    pub(crate) fn reject(self, reason: impl Display) -> Failure {
        Failure::Rejected {
            rule: self,
            reason: reason.to_string(),
        }
    }

    /// One condition of this rule. The reason says what is wrong if it does not hold.
    #[inline]
    #[cfg_attr(test, track_caller)]
    pub(crate) fn require(self, holds: bool, reason: impl Display) -> Result<()> {
        if holds {
            return Ok(());
        }
        #[cfg(test)]
        if crate::tests::waiver::excuses(std::panic::Location::caller()) {
            return Ok(());
        }
        Err(self.reject(reason))
    }
}

/// The rule's name, such as `ExtremalCone`.
impl Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self:?}")
    }
}

/// Why a certificate was not accepted.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// It breaks a rule.
    Rejected {
        /// The first rule that it breaks.
        rule: Rule,
        /// Where and how.
        reason: String,
    },
    /// Checking it would pass the limit described here, or was stopped, so nothing is known.
    Undecided(String),
}

impl Failure {
    /// The rule that was broken, if any.
    pub fn rule(&self) -> Option<Rule> {
        match self {
            Self::Rejected { rule, .. } => Some(*rule),
            Self::Undecided(_) => None,
        }
    }

    /// The exit status: 3 for a rejection, 4 for a limit.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Rejected { .. } => 3,
            Self::Undecided(_) => 4,
        }
    }

    /// Says where in the certificate a rejection arose.
    pub(crate) fn within(self, part: &str, index: impl Display) -> Self {
        match self {
            Self::Rejected { rule, reason } => rule.reject(format!("{part} {index}: {reason}")),
            undecided => undecided,
        }
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected { rule, reason } => write!(out, "rejected by rule {rule}: {reason}"),
            Self::Undecided(limit) => write!(out, "undecided: {limit}"),
        }
    }
}

impl std::error::Error for Failure {}
