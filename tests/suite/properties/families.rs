//! The families that defeat enumeration: small ones by the naive algorithm, large ones by design.

use crate::generate::families::{alphabet, broken, grid, squares};
use crate::generate::planted::Planted;
use crate::generate::random::for_seeds;
use crate::naive::system::{Relation, View};
use crate::support::census::Census;
use crate::support::claim::{Answer, Claim};
use distbisim::Options;

fn apart(pair: Planted) -> Claim {
    Claim::Between(pair.model.from(&[pair.left]), pair.model.from(&[pair.right]))
}

fn decide(pair: &Planted, relation: Relation) -> Census {
    let (view, options, mut census) = (View::full(relation), Options::default(), Census::default());
    census
        .count_parts(apart(pair.clone()).expect(view, &options, Answer::Equivalent).certificate());
    for_seeds(2, |random| {
        apart(broken(pair.clone(), random)).expect(view, &options, Answer::Different);
    });
    census
}

#[test]
fn the_constructions_are_right_where_the_naive_algorithm_can_tell() {
    let small =
        [(squares(2), Relation::Single), (grid(2), Relation::Sets), (alphabet(2), Relation::Sets)];
    for (pair, relation) in small {
        let view = View::full(relation);
        assert_eq!(pair.within().truth(view), Answer::Equivalent);
        for_seeds(1, |random| {
            assert_eq!(broken(pair.clone(), random).within().truth(view), Answer::Different);
        });
        decide(&pair, relation);
    }
}

#[test]
fn rings_of_squares_pass_from_extremal_choices_to_walls() {
    decide(&squares(2), Relation::Sets).require(1, &["extremal"]);
    for (size, relation) in [(7, Relation::Single), (8, Relation::Exact), (9, Relation::Stay)] {
        decide(&squares(size), relation).require(1, &["walls"]);
    }
}

#[test]
fn a_ring_with_4_to_the_60_extremal_tuples() {
    decide(&squares(60), Relation::Sets).require(1, &["walls"]);
}

#[test]
fn a_grid_with_64_choices_in_one_state() {
    decide(&grid(8), Relation::Sets).require(1, &["extremal"]);
}

#[test]
fn an_alphabet_with_2_to_the_40_label_sets() {
    decide(&alphabet(40), Relation::Sets).require(1, &["cancel"]);
}

/// Scrambled directions miss the sliver, so only a full look at the one label `a` finds it.
#[test]
fn a_sliver_under_one_label_is_found_before_the_sets_of_40_others() {
    use distbisim_models::{Flags, Format, Model, Statement};
    let flags = Flags::default();
    let others: String =
        (0..40).flat_map(|i| ["p", "q", "r"].map(|state| format!("{state} -b{i}-> x\n"))).collect();
    let cases =
        [include_str!("../../cases/sliver-left.pa"), include_str!("../../cases/sliver-right.pa")];
    let [left, right] = cases.map(|case| {
        Model::parse(format!("{case}{others}").as_bytes(), Format::Pa, &flags.read).unwrap()
    });
    let statement = Statement::compare(&left, &right, &flags).unwrap();
    let proof = distbisim::prove(&statement, &Options::default()).unwrap();
    assert!(matches!(proof.verdict(), distbisim::Verdict::NotEquivalent { .. }));
}
