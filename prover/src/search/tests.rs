//! The retry, which no known input needs: these tests hand the checker a wrong draft.

use super::draft::Draft;
use super::tactic::Tactic;
use super::{Options, Proof, confirm, forbid_retry_in_tests};
use crate::monitor::Monitor;
use distbisim_certs::Conclusion;
use distbisim_check::Verdict;
use distbisim_models::{Flags, Format, Model, Statement};

/// The proof for two different models, after a draft that calls them identical.
fn after_a_wrong_draft() -> Proof {
    let flags = Flags::default();
    let [left, right] = ["init s\ns -a-> t\n", "init s\ns -b-> t\n"]
        .map(|text| Model::parse(text.as_bytes(), Format::Pa, &flags.read).unwrap());
    let statement = Statement::compare(&left, &right, &flags).unwrap();
    let wrong = Draft {
        tactic: Tactic::Lumping,
        reductions: Vec::new(),
        conclusion: Conclusion::Identical,
        classical_blocks: 1,
        classically_equivalent: Some(true),
    };
    confirm(&statement, &Options::default(), Some(wrong), u64::MAX, &Monitor::default()).unwrap()
}

#[test]
fn a_rejected_draft_is_retried_without_primes_and_the_proof_says_so() {
    let proof = after_a_wrong_draft();
    assert!(matches!(proof.verdict(), Verdict::NotEquivalent { .. }));
    assert_eq!((proof.tactic, proof.retried), ("exact closure", true));
}

#[test]
#[cfg(debug_assertions)]
#[should_panic = "the checker rejected the first proof"]
fn a_retry_fails_a_test() {
    forbid_retry_in_tests(&after_a_wrong_draft());
}
