//! A wrong matrix from here would only cost time, since the search starts again when the checker
//! rejects one. So these tests ask the checker directly, and also that a matrix is found at all.

use super::fingerprints::Fingerprints;
use crate::algebra::{Modular, primes, scramble};
use crate::monitor::Monitor;
use crate::search::draft::{Ask, Goal, encode, reductions};
use crate::search::lump::Quotient;
use distbisim_certs::Conclusion;
use distbisim_check::Verdict;
use distbisim_models::{Flags, Format, Model, Statement};
use std::fmt::Write;

/// The number of rows in the matrix that the local search finds, which the checker must accept.
fn rows(left: &str, right: &str) -> Option<usize> {
    let (flags, monitor) = (Flags::default(), Monitor::default());
    let [left, right] =
        [left, right].map(|text| Model::parse(text.as_bytes(), Format::Pa, &flags.read).unwrap());
    let statement = Statement::compare(&left, &right, &flags).unwrap();
    let Goal { system, ask: Ask::Compare { left, right }, .. } = Goal::of(&statement) else {
        unreachable!("two models are compared");
    };
    let (quotient, difference) = Quotient::of_pair(system, [&left, &right], 0, &monitor).unwrap();
    assert!(!difference.is_empty(), "lumping alone proves this pair");
    let work = (1 << 16) + 24 * quotient.graph().size();
    let matrix = super::prove(quotient.graph(), &difference, work, &monitor).unwrap()?;
    let count = matrix.relations.len();
    let reductions = reductions(quotient.partition, Some(matrix));
    let proof = encode(statement.digest(), &reductions, Conclusion::Identical);
    let verified = distbisim_check::check(&statement, &proof, &Default::default());
    assert_eq!(verified.unwrap().verdict, Verdict::Equivalent);
    Some(count)
}

/// A walk on a ring with one marked place. Each state has this many choices, which draw a step of
/// several lengths, before a wait or after it. `bug` swaps two lengths' weights at one place.
fn walk(size: u64, choices: u64, early: bool, bug: Option<u64>) -> String {
    let mut text = String::from("init s0\nlabel home: s0\n");
    for (place, choice) in
        (0..size).flat_map(|place| (0..choices).map(move |choice| (place, choice)))
    {
        let weights =
            if bug == Some(place) { ["1/3", "1/6", "1/2"] } else { ["1/6", "1/3", "1/2"] };
        let target = |outcome: usize| (place + 1 + 3 * choice + outcome as u64) % size;
        let waiting = format!("w{place}_{choice}");
        let mix = |name: &dyn Fn(usize) -> String| {
            Vec::from_iter((0..3).map(|outcome| format!("{} {}", weights[outcome], name(outcome))))
                .join(" + ")
        };
        if early {
            _ = writeln!(text, "s{place} -go-> {}", mix(&|outcome| format!("{waiting}_{outcome}")));
            (0..3).for_each(|outcome| {
                _ = writeln!(text, "{waiting}_{outcome} -wait-> s{}", target(outcome))
            });
        } else {
            _ = writeln!(text, "s{place} -go-> {waiting}");
            _ = writeln!(
                text,
                "{waiting} -wait-> {}",
                mix(&|outcome| format!("s{}", target(outcome)))
            );
        }
    }
    text
}

#[test]
fn coins_tossed_later_need_few_rows_however_far_the_label_is() {
    for choices in 1..=3 {
        let [early, late] = [true, false].map(|early| walk(500, choices, early, None));
        // One row for each block of the late model: a place, and a wait before it.
        assert_eq!(rows(&early, &late), Some(2 * 500));
        assert!(rows(&late, &early).is_some());
    }
}

#[test]
fn a_bug_anywhere_leaves_no_matrix() {
    for (choices, place) in [(1, 7), (1, 250), (2, 499), (3, 123)] {
        assert_eq!(
            rows(&walk(500, choices, true, None), &walk(500, choices, false, Some(place))),
            None
        );
    }
}

/// The early side always knows its next step, so no state of it equals one of the other side.
#[test]
fn a_coin_that_is_always_one_step_ahead_is_matched_with_a_move() {
    let size = 300;
    let step = |place: u64, coin: u64| (place + 1 + scramble(2 * place + coin) % 40) % size;
    let mut early =
        String::from("init start\nstart -a-> 1/4 s0_0 + 3/4 s0_1\nlabel home: s0_0 s0_1\n");
    let mut late = String::from("init start\nstart -a-> s0\nlabel home: s0\n");
    for place in 0..size {
        let [heads, tails] = [0, 1].map(|coin| step(place, coin));
        _ = writeln!(late, "s{place} -a-> 1/4 s{heads} + 3/4 s{tails}");
        for (coin, next) in [heads, tails].into_iter().enumerate() {
            _ = writeln!(early, "s{place}_{coin} -a-> 1/4 s{next}_0 + 3/4 s{next}_1");
        }
    }
    assert!(rows(&early, &late).is_some_and(|rows| rows <= size as usize + 1));
}

/// A ring with leaps, where a third of the places have a label. All places differ within a few steps.
fn leaps(size: u64, early: bool) -> String {
    let marked = (0..size).filter(|&place| scramble(place).is_multiple_of(3));
    let marked: String = marked.map(|place| format!(" s{place}")).collect();
    let mut text = format!("init s0\nlabel marked:{marked}\n");
    for place in 0..size {
        let [near, far] =
            [place + 1, place + 2 + scramble(!place) % (size / 2)].map(|to| to % size);
        _ = if early {
            writeln!(text, "s{place} -a-> 1/3 w{near} + 2/3 w{far}\nw{place} -a-> s{place}")
        } else {
            writeln!(text, "s{place} -a-> w{place}\nw{place} -a-> 1/3 s{near} + 2/3 s{far}")
        };
    }
    text
}

#[test]
fn powers_serve_a_broad_graph_and_give_up_on_a_long_one() {
    let deepens = |text: &str| {
        let (flags, monitor) = (Flags::default(), Monitor::default());
        let model = Model::parse(text.as_bytes(), Format::Pa, &flags.read).unwrap();
        let statement = Statement::matrix(&model, &flags).unwrap();
        let system = statement.system();
        let quotient = Quotient::new(system, system.states(), 0, &monitor).unwrap();
        let graph = quotient.graph().over(Modular::new(primes().next().unwrap())).unwrap();
        Fingerprints::new(&graph).deepen(&graph, &mut monitor.unlimited()).unwrap()
    };
    assert!(deepens(&leaps(2000, true)));
    assert!(!deepens(&walk(2000, 1, true, None)));
    assert!(!deepens(&walk(20, 2, true, None)), "this graph has choices");
    assert!(rows(&leaps(2000, true), &leaps(2000, false)).is_some_and(|rows| rows <= 2 * 2000));
}
