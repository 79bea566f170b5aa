//! The findings on a list in the formats of CI services. In each, users' text stays text.

pub(super) mod github;
mod junit;
mod markdown;

pub(super) use junit::junit;
pub(super) use markdown::markdown;

use crate::claim::Finding;

/// A line of the list, and what became of it.
#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) finding: Finding,
}

impl Entry {
    /// All that the program says about the claim.
    fn details(&self) -> String {
        self.finding.messages() + &self.finding.report
    }
}
