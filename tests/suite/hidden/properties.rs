//! Verdicts and ranks of small automata against the naive definition, and what the spec derives.

use super::variants::{automaton, change, interleave, text, union};
use super::{proof, statement, weak};
use crate::generate::random::{Random, for_seeds};
use crate::naive::automaton::Automaton;
use crate::naive::span::Span;
use crate::naive::weak::{TAU, dense, schedulers, space};
use crate::support::census::Census;
use crate::support::claim::Answer;
use distbisim_models::{Flags, Format, Relation};

fn under(relation: Relation) -> Flags {
    let mut flags = weak();
    flags.relation = Some(relation);
    flags
}

fn naive(model: &Automaton, relation: Relation, random: &mut Random) -> Span {
    space(model, relation == Relation::Sets, || random.below(201) as i64 - 100)
}

fn pair(random: &mut Random) -> [Automaton; 2] {
    let states = random.within(2..=4);
    let left = automaton(random, states);
    let mut right =
        if states == 2 && random.one_in(2) { interleave(&left, 2) } else { left.clone() };
    (0..random.within(1..=3)).for_each(|_| change(&mut right, random));
    [left, right]
}

fn verdicts(relation: Relation) {
    let mut census = Census::default();
    for_seeds(500, |random| {
        let [left, right] = pair(random);
        let both = union(&left, &right);
        if schedulers(&both) > 100 {
            return;
        }
        let [mu, nu] = [0, 1].map(|side| dense(&both, &both.starts[side]));
        let truth = Answer::equivalent_if(naive(&both, relation, random).equates(&mu, &nu));
        let texts = [text(&left), text(&right)];
        let proof = proof(Format::Pa, &[&texts[0], &texts[1]], &under(relation));
        assert_eq!(Answer::of(proof.verdict()), truth, "{}", texts.join("\n---\n"));
        census.count(format!("{truth:?}"));
        census.count_parts(proof.certificate());
    });
    census.require(20, &["Equivalent", "Different", "collapse", "skip"]);
    census.require(2, &["saturate", "await"]);
}

#[test]
fn verdicts_under_sets() {
    verdicts(Relation::Sets);
}

#[test]
fn verdicts_under_single() {
    verdicts(Relation::Single);
}

#[test]
fn ranks() {
    let mut census = Census::default();
    for_seeds(300, |random| {
        let [_, model] = pair(random);
        let relation = *random.pick(&[Relation::Sets, Relation::Single]);
        if schedulers(&model) <= 100 {
            let rank = naive(&model, relation, random).basis().len();
            let proof = proof(Format::Pa, &[&text(&model)], &under(relation));
            assert_eq!(Answer::of(proof.verdict()), Answer::Rank(rank), "{}", text(&model));
            census.count_parts(proof.certificate());
        }
    });
    census.require(10, &["collapse", "saturate", "thinning"]);
}

/// These are too large for the definition. Whatever the answer, the checker has accepted it.
#[test]
fn larger_pairs_are_decided_alike_in_both_orders() {
    let mut census = Census::default();
    for_seeds(200, |random| {
        let states = random.within(5..=9);
        let left = automaton(random, states);
        let mut right = interleave(&left, random.within(1..=2));
        let changes = random.below(3);
        (0..changes).for_each(|_| change(&mut right, random));
        let (flags, [left, right]) = (weak(), [text(&left), text(&right)]);
        let proofs =
            [[&left, &right], [&right, &left]].map(|[a, b]| proof(Format::Pa, &[a, b], &flags));
        let [forth, back] = proofs.each_ref().map(|proof| Answer::of(proof.verdict()));
        assert!(
            forth == back && (changes > 0 || forth == Answer::Equivalent),
            "{left}\n---\n{right}"
        );
        census.count_parts(proofs[0].certificate());
    });
    census.require(3, &["match", "await"]);
}

#[test]
fn without_a_hidden_step_the_statement_is_the_same() {
    for_seeds(50, |random| {
        let mut model = automaton(random, 5);
        model
            .states
            .iter_mut()
            .for_each(|state| state.choices.retain(|choice| choice.action != TAU));
        let digest = |flags| statement(Format::Pa, &[&text(&model)], &flags).digest();
        assert_eq!(digest(weak()), digest(Flags::default()));
    });
}

#[test]
fn hiding_only_lowers_the_rank_if_no_state_has_both_kinds_of_move() {
    let mut census = Census::default();
    for_seeds(150, |random| {
        let mut model = automaton(random, 6);
        for state in &mut model.states {
            let hidden = state.choices.first().is_some_and(|choice| choice.action == TAU);
            state.choices.retain(|choice| (choice.action == TAU) == hidden);
        }
        let rank = |flags| match Answer::of(proof(Format::Pa, &[&text(&model)], &flags).verdict()) {
            Answer::Rank(rank) => rank,
            other => panic!("{other:?}"),
        };
        let order = rank(weak()).cmp(&rank(Flags::default()));
        assert!(order.is_le(), "{}", text(&model));
        census.count(format!("{order:?}"));
    });
    census.require(10, &["Less", "Equal"]);
}
