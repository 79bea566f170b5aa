//! Chains and CTMCs. Above 100 states the prover works modulo primes, which must only guide it.

use crate::generate::chains::{Mixed, layered, low_rank};
use crate::generate::damage::{damage, shift};
use crate::generate::random::{Random, for_seeds};
use crate::naive::automaton::{Choice, Row, State, dirac, row_of};
use crate::naive::system::{Relation, View};
use crate::naive::{Q, tiny};
use crate::support::census::Census;
use crate::support::claim::{Answer, Claim, by};
use distbisim::{Method, Options};

/// The primes that the prover tries first, in its order.
fn first_primes(count: usize) -> Vec<Q> {
    let is_prime = |n: &u32| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
    (0..2_143_687_100).rev().filter(is_prime).take(count).map(Q::from).collect()
}

fn product(factors: &[Q]) -> Q {
    factors.iter().fold(Q::ONE, |product, factor| product * factor)
}

/// Checks the rank, and the verdict on the planted pair by both methods.
fn examine(mixed: Mixed, census: &mut Census) -> Answer {
    let Mixed { model, state, mixture } = mixed;
    let relation = if model.timed { Relation::Single } else { Relation::Sets };
    let (view, matrix) = (View::full(relation), Claim::Matrix(model.clone()));
    census.count_parts(matrix.expect(view, &Options::default(), matrix.truth(view)).certificate());
    let pair = Claim::Within(model, dirac(state), mixture);
    let truth = pair.truth(view);
    for method in [Method::Matrix, Method::Tableau] {
        let proof = pair.expect(view, &by(method), truth);
        census.count_parts(proof.certificate());
        if proof.classical_blocks() > 100 {
            census.count(format!("large and {truth:?}"));
        }
    }
    truth
}

/// Makes the planted state, and so the pair, reach every state of a discrete or timed chain.
fn reaching_all(random: &mut Random, size: usize, grain: &Q) -> Mixed {
    let timed = random.one_in(2);
    let mut mixed = low_rank(random, size, timed, grain);
    // The same mass on both sides changes no verdict.
    let spread: Row = (0..size).map(|state| (state, Q::ONE / Q::from(2 * size))).collect();
    let half = |row: &Row| {
        let halved = row.iter().map(|(&state, weight)| (state, weight / Q::from(2)));
        row_of(halved.chain(spread.clone()))
    };
    let [left, right] = [half(&dirac(mixed.state)), half(&mixed.mixture)].map(|row| {
        let choices = vec![Choice::new(0, row)];
        mixed.model.add(State { choices, ..Default::default() })
    });
    Mixed { model: mixed.model, state: left, mixture: dirac(right) }
}

/// Moves a share of a weight of the planted state, the last before the two entries, to a state
/// with other marks.
fn nudge(mixed: &mut Mixed, share: &Q) {
    let states = &mut mixed.model.states;
    let planted = states.len() - 3;
    let from = *states[planted].choices[0].row.keys().next().expect("a row is not empty");
    let to = 1 - states[from].marks;
    shift(&mut states[planted].choices[0].row, from, to, share);
}

#[test]
fn small_ctmcs_with_actions_and_rewards() {
    let mut census = Census::default();
    for_seeds(100, |random| {
        let size = random.within(5..=9);
        let Mixed { mut model, state, mixture } = low_rank(random, size, true, &Q::ZERO);
        if random.one_in(3) {
            // Rewards on transitions need DRN, whose CTMCs have no action names.
            for state in &mut model.states {
                state.choices[0].action = 0;
                state.choices[0].rewards[1] = state.rewards[0].clone();
            }
            model.states[random.below(size)].choices[0].rewards[1] += Q::ONE;
        } else if random.one_in(2) {
            damage(&mut model, random);
        }
        let truth = examine(Mixed { model, state, mixture }, &mut census);
        census.count(format!("{truth:?}"));
    });
    census.require(10, &["Equivalent", "Different", "tableau", "cancel", "formula"]);
}

#[test]
fn large_chains_with_dense_relations() {
    let mut census = Census::default();
    for_seeds(8, |random| {
        let size = random.within(130..=300);
        let mut mixed = reaching_all(random, size, &Q::ZERO);
        assert_eq!(examine(mixed.clone(), &mut census), Answer::Equivalent);
        nudge(&mut mixed, &tiny());
        assert_eq!(examine(mixed, &mut census), Answer::Different);
    });
    census.require(4, &["minimal modulo a prime", "large and Equivalent", "large and Different"]);
}

#[test]
fn deep_chains_with_sparse_relations() {
    let mut census = Census::default();
    for_seeds(4, |random| {
        let (layers, timed) = (random.within(40..=60), random.one_in(2));
        let mut mixed = layered(random, layers, timed);
        assert_eq!(examine(mixed.clone(), &mut census), Answer::Equivalent);
        mixed.model.states[mixed.state].choices[0].row = dirac(mixed.state - 4);
        examine(mixed, &mut census);
    });
    census.require(2, &["minimal modulo a prime", "large and Equivalent", "large and Different"]);
}

#[test]
fn a_difference_that_primes_cannot_see_is_found() {
    let (primes, mut census) = (first_primes(6), Census::default());
    for_seeds(1, |random| {
        for blind in [&primes[..1], &primes[1..2], &primes[1..], &primes[..]] {
            let mut mixed = reaching_all(random, 140, &Q::ZERO);
            nudge(&mut mixed, &(product(blind) * tiny() * tiny()));
            assert_eq!(examine(mixed, &mut census), Answer::Different);
        }
    });
    census.require(4, &["large and Different"]);
}

#[test]
fn denominators_may_be_huge_or_the_provers_primes() {
    let (primes, mut census) = (first_primes(4), Census::default());
    let over = |primes: &[Q]| Q::ONE / product(primes);
    let huge = Q::ONE / (Q::ONE / (tiny() * tiny() * tiny()) + Q::from(7));
    for_seeds(1, |random| {
        for grain in [over(&primes[..1]), over(&primes[1..3]), over(&primes), huge.clone()] {
            let mixed = reaching_all(random, 140, &grain);
            assert_eq!(examine(mixed, &mut census), Answer::Equivalent);
        }
    });
    census.require(3, &["minimal modulo a prime", "large and Equivalent"]);
}
