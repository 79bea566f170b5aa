//! What the search hands back: an answer that the checker has confirmed.

use distbisim_check::Verdict;

/// An answer, with a certificate that the checker has accepted.
#[derive(Debug, Clone)]
pub struct Proof {
    pub(crate) verified: distbisim_check::Verified,
    pub(crate) certificate: Vec<u8>,
    pub(crate) classical_blocks: usize,
    pub(crate) classically_equivalent: Option<bool>,
    pub(crate) by_tableau: bool,
    /// The name of the tactic that ended the search.
    pub(crate) tactic: &'static str,
    /// Whether the checker rejected an earlier draft.
    pub(crate) retried: bool,
}

impl Proof {
    /// What the checker verified.
    pub fn verdict(&self) -> &Verdict {
        &self.verified.verdict
    }

    /// The certificate's bytes. The same statement and options give the same bytes.
    pub fn certificate(&self) -> &[u8] {
        &self.certificate
    }

    /// The least [`distbisim_check::Options::effort`] that accepts the certificate; mostly 1.
    pub fn effort(&self) -> u64 {
        self.verified.effort
    }

    /// The blocks of the coarsest classical bisimulation: on the model's own states for a matrix,
    /// and on all reachable states for a comparison. That no coarser one exists is not certified.
    pub fn classical_blocks(&self) -> usize {
        self.classical_blocks
    }

    /// For a comparison, whether classical bisimulation identifies the two distributions as well.
    pub fn classically_equivalent(&self) -> Option<bool> {
        self.classically_equivalent
    }
}
