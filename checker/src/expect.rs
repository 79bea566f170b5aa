//! The verdict that a claim expects.

use clap::ValueEnum;

/// The verdict that is claimed of a comparison. The exit status is 0 if it is proved, and 1 if the
/// other one is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Expect {
    /// The two are equivalent; in a family, in every instance
    Equivalent,
    /// They are not; in a family, in at least one instance
    Different,
}

#[doc(hidden)]
impl Expect {
    /// The exit status for a verdict that alone would give 0 or 1.
    pub fn status(expected: Option<Self>, status: u8) -> u8 {
        match expected {
            Some(Self::Different) => u8::from(status == 0),
            Some(Self::Equivalent) | None => status,
        }
    }

    /// As it is typed after `--expect`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Equivalent => "equivalent",
            Self::Different => "different",
        }
    }

    /// What a printed command needs at its end to make the same claim.
    pub fn suffix(expected: Option<Self>) -> &'static str {
        if expected == Some(Self::Different) { " --expect different" } else { "" }
    }

    /// What a report says about the claim, given the exit status.
    pub fn remark(self, status: u8) -> String {
        let result = if status == 0 { "holds" } else { "fails" };
        format!("--expect {} {result}", self.word())
    }
}
