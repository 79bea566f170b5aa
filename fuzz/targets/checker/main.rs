//! Small statements, and certificates for them with the right digest: made from nothing, or valid
//! ones for a system that is then changed a little. Whatever the kernel accepts must be true by the
//! naive algorithm of the checker's tests.
#![no_main]

mod certificates;
mod distances;
#[allow(dead_code)]
#[path = "../../../checker/tests/suite/support/experiments.rs"]
mod experiments;
mod near_misses;
#[allow(dead_code)]
#[path = "../../../checker/tests/suite/support/oracle.rs"]
mod oracle;
mod statements;

use distbisim_certs::{Certificate, Conclusion};
use distbisim_kernel::{Options, Question, Statement, Verdict, check};

/// The fuzzer's bytes, as a series of small decisions. Once they run out, every decision is 0.
struct Dice<'a>(std::slice::Iter<'a, u8>);

impl Dice<'_> {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(*self.0.next().unwrap_or(&0)) % bound.max(1)
    }

    fn list<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| item(self)).collect()
    }
}

fn from_nothing(dice: &mut Dice) -> Option<(Statement, Certificate)> {
    let statement = statements::any(dice).statement()?;
    let certificate = certificates::any(dice, &statement);
    Some((statement, certificate))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let dice = &mut Dice(data.iter());
    let made = match dice.below(3) {
        0 => from_nothing(dice),
        1 => near_misses::any(dice),
        _ => return distances::run(dice),
    };
    let Some((statement, certificate)) = made else { return };
    let mut options = Options::default();
    options.minimality = false;
    let Ok(verified) = check(&statement, &certificate.encode(), &options) else { return };
    // The naive algorithm is slow, and the unit matrix is always stable.
    if certificate.reductions.is_empty() && certificate.conclusion == Conclusion::Stable {
        return;
    }
    let space = oracle::Space::of(&statement);
    let is_true = match (&verified.verdict, statement.question()) {
        (Verdict::Equivalent, Question::Compare { .. }) => !space.separates(&statement),
        (Verdict::NotEquivalent { .. }, Question::Compare { .. }) => space.separates(&statement),
        (&Verdict::Matrix { rank, minimal }, &Question::Matrix { own_states }) => {
            rank == space.rank(own_states) || (rank > space.rank(own_states) && !minimal)
        }
        _ => false,
    };
    assert!(is_true, "{verified:?} is false\n{certificate:?}\n{statement}");
});
