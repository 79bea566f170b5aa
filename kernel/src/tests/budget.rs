//! The limits of `docs/trust.md`, to the unit, and the caller's way to stop a check.

use super::random::Random;
use crate::arithmetic::{Arithmetic, Exact, Modular};
use crate::budget::{Budget, proportionate};
use crate::statement::{Numbers, Rational};
use crate::vector::{ONE, bytes, combine};
use crate::{Failure, Options, check};
use distbisim_certs::{Certificate, Conclusion};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

fn budget(size: usize, effort: u64) -> Budget {
    Budget::new(
        size,
        &Options {
            effort,
            ..Options::default()
        },
    )
}

#[track_caller]
fn assert_exhausted(result: Result<(), Failure>, resource: &str) {
    let failure = result.unwrap_err();
    assert_eq!((failure.rule(), failure.exit_status()), (None, 4));
    assert!(failure.to_string().contains(resource), "{failure}");
}

#[test]
fn each_limit_is_a_floor_and_an_allowance_times_the_effort() {
    let budget = budget(10, 3);
    budget.spend(3, 4_000_200_000).unwrap();
    budget.hold(3, (256 << 20) + 4000).unwrap();
    assert_eq!(budget.effort_needed(), 3);
    assert_exhausted(budget.spend(1, 1), "12000600000 units of work");
    assert_exhausted(budget.hold(1, 1), "bytes of memory");
    let unpacked = 3 * ((4 << 20) + 640);
    proportionate(unpacked, 10, 3).unwrap();
    assert_exhausted(proportionate(unpacked + 1, 10, 3), "unpacked certificate");
}

#[test]
fn the_greatest_effort_is_still_a_limit() {
    assert_exhausted(budget(0, u64::MAX).spend(usize::MAX, 2), "units of work");
}

#[test]
fn memory_counts_at_its_peak() {
    let budget = budget(0, 2);
    assert_eq!(budget.effort_needed(), 1);
    for _ in 0..3 {
        budget.scope(|| budget.hold(300, 1 << 20)).unwrap();
        budget.hold(300, 1 << 20).unwrap();
        budget.release(300 << 20);
    }
    assert_eq!(budget.effort_needed(), 2);
}

/// A number of 1,000 machine words.
fn long_number() -> Rational {
    Rational::from(2).pow(64 * 998)
}

#[test]
fn a_vector_is_held_with_all_its_digits() {
    let long = vec![(0, long_number()), (1, ONE.clone())];
    assert!((8000..8200).contains(&bytes::<Exact<'_>>(&long)));
    assert_eq!(bytes::<Modular<'_>>(&vec![(0, 1); 10]), 160);
    let budget = budget(0, 1);
    budget.hold(1, (256 << 20) - 10_000).unwrap();
    let copy = || combine(&Exact { budget: &budget }, [(&ONE, &long)]).map(drop);
    copy().unwrap();
    assert_exhausted(copy(), "bytes of memory");
}

#[test]
fn a_table_holds_a_number_only_when_it_is_new() {
    let budget = budget(0, 1);
    let exact = Exact { budget: &budget };
    budget.hold(1, (256 << 20) - 20_000).unwrap();
    let mut numbers = Numbers::default();
    for _ in 0..3 {
        exact.intern(&long_number(), &mut numbers).unwrap();
    }
    assert_exhausted(
        exact.intern(&-long_number(), &mut numbers).map(drop),
        "bytes of memory",
    );
}

#[test]
fn a_long_sum_of_few_denominators_costs_little() {
    // Unless the running sum is reduced now and then, its denominator grows with each term.
    let values = [3, 5].map(|base| &ONE / Rational::from(base).pow(25));
    let budget = budget(0, 1);
    budget.spend(1, 4_000_000_000 - 3_000_000).unwrap();
    let terms = values.iter().cycle().take(4000).map(|value| (value, &ONE));
    let sum = Exact { budget: &budget }.dot(terms).unwrap();
    assert_eq!(sum, (&values[0] + &values[1]) * Rational::from(2000));
}

#[test]
fn the_caller_is_asked_now_and_then() {
    let asked = Arc::new(AtomicUsize::new(0));
    let count = Arc::clone(&asked);
    let mut options = Options::default();
    options.stop_when(move || count.fetch_add(1, Ordering::Relaxed) == 3);
    let budget = Budget::new(0, &options);
    for _ in 0..12 {
        budget.spend(1, 1_000_000).unwrap();
    }
    assert_eq!(asked.load(Ordering::Relaxed), 3);
    assert_exhausted(budget.spend(1, 1_000_000), "stopped");
}

#[test]
fn a_check_that_is_stopped_is_undecided() {
    let mut sketch = Random(0).sketch(3, 2);
    sketch.right = sketch.left.clone();
    let statement = sketch.statement();
    let file = Certificate {
        statement: statement.digest(),
        reductions: Vec::new(),
        conclusion: Conclusion::Identical,
    }
    .encode();
    let mut options = Options::default();
    options.stop_when(|| false);
    assert_eq!(check(&statement, &file, &options).unwrap().effort, 1);
    options.stop_when(|| true);
    assert_exhausted(check(&statement, &file, &options).map(drop), "stopped");
    assert!(format!("{options:?}").contains("Stop"));
}
