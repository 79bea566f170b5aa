//! Models that only the sparse reductions can settle, and the shape of their certificates.

use super::variants::{automaton, interleave, stutter, text};
use super::{proof, weak};
use crate::generate::random::Random;
use crate::support::census::parts;
use distbisim::Verdict;
use distbisim_models::Format;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

#[test]
fn retries_and_a_process_alongside_need_no_arithmetic() {
    for seed in 0..5 {
        let model = automaton(&mut Random::new(seed), 400);
        let mut slower = model.clone();
        (0..400).step_by(3).for_each(|state| stutter(&mut slower, state));
        for other in [interleave(&model, 1), slower] {
            let proof = proof(Format::Pa, &[&text(&model), &text(&other)], &weak());
            assert_eq!(*proof.verdict(), Verdict::Equivalent);
            let cheap = ["collapse", "partition", "identical"];
            assert!(parts(proof.certificate()).iter().all(|part| cheap.contains(part)));
        }
    }
}

/// A walk on 0 to 200 that is to reach 200. At each place it may take a fair coin or a worse one.
#[test]
fn a_model_equals_its_least_and_greatest_probability() {
    let step = |at: usize| {
        let (down, up) = (at, at + 2);
        format!(
            "s{0} -tau-> 1/2 s{up} + 1/2 s{down}\ns{0} -tau-> 1/2 s{up} + 1/4 s{down} + 1/4 s0",
            at + 1
        )
    };
    let walk = |length: usize| format!("init s1\n{}label won: s{length}", lines(length - 1, step));
    let outcomes = |least: &str, greatest: &str| {
        let row = |p: &str| {
            let p: distbisim_models::Rational = p.parse().unwrap();
            format!("s -tau-> {p} yes + {} no\n", distbisim_models::Rational::ONE - &p)
        };
        format!("init s\n{}{}label won: yes", row(least), row(greatest))
    };
    // By hand, for three places: p₁ = p₂/2, and p₂ = 1/2 + p₁/2 or 1/2 + p₁/4.
    let verdict = |right: &str| proof(Format::Pa, &[&walk(3), right], &weak()).verdict().clone();
    assert_eq!(verdict(&outcomes("2/7", "1/3")), Verdict::Equivalent);
    assert_ne!(verdict(&outcomes("1/4", "1/3")), Verdict::Equivalent);
    let Verdict::NotEquivalent { left, right } =
        proof(Format::Pa, &[&walk(200), &outcomes("0", "1/100")], &weak()).verdict().clone()
    else {
        panic!("the walk wins less often");
    };
    assert_eq!([left.to_string(), right.to_string()], ["1/200", "1/100"]);
}

#[test]
fn a_long_path_of_coins_does_not_cost_the_square_of_its_length() {
    let size = |length: usize| {
        let path = lines(length, |at| format!("s{at} -tau-> 999/1000 s{} + 1/1000 lost", at + 1));
        let path = format!("init s0\n{path}label won: s{length}");
        proof(Format::Pa, &[&path, "init s\ns -tau-> won\nlabel won: won"], &weak())
            .certificate()
            .len()
    };
    assert!(size(8000) < 5 * size(2000));
}

#[test]
fn nested_choices_have_one_corner_for_each_outcome() {
    let shown = lines(64, |at| format!("label x{at}: s{}", at + 64));
    let nested = lines(126, |at| format!("s{} -tau-> s{}", at / 2 + 1, at + 2));
    let flat = lines(64, |at| format!("s1 -tau-> s{}", at + 64));
    let [nested, flat] = [nested, flat].map(|moves| format!("init s1\n{moves}{shown}"));
    assert_eq!(*proof(Format::Pa, &[&nested, &flat], &weak()).verdict(), Verdict::Equivalent);
}
