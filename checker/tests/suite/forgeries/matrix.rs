//! The rules MatrixBasis, MatrixObserved and MatrixTests, and reductions in a row.

use crate::support::{Case, Proof, build::*, models::*};
use distbisim_certs::{Conclusion, Reduction, Row, Witness};
use distbisim_check::{Rule, Verdict};
use distbisim_models::{Aspect, Flags, Format};

#[test]
fn a_row_uses_basis_states_only() {
    let case = Case::sets(&coins(BIASED), "s", "s'");
    // Compared with itself, or with a state that points back, any state is stable.
    case.rejects(Rule::MatrixBasis, by_rows(&[case.row("s", "s:1")]));
    case.rejects(Rule::MatrixBasis, by_rows(&[case.row("s", "s':1"), case.row("s'", "s:1")]));
    let case = Case::sets(&coins(FAIR), "s", "s'");
    case.accepts(by_rows(&[case.row("t", "t':1/2 t'':1/2"), case.row("s'", "s:1")]));
}

/// Own states `s` and `t`, and the helpers `s{o}` and `t{o}`.
fn with_helpers() -> Case {
    let model = "discount: 1\nvalues: reward\nstates: s t\nactions: go\nobservations: o
                 T: go identity\nO: go uniform";
    let mut flags = Flags::default();
    flags.observe = Some(vec![Aspect::Labels]);
    Case::new(Format::Pomdp, model, &flags).without_minimality()
}

#[test]
fn an_own_state_does_not_hide_behind_a_helper() {
    let case = with_helpers();
    let stable = |rows: &[Row]| (vec![Reduction::Matrix(rows.to_vec())], Conclusion::Stable);
    let hidden = [case.row("s", "s{o}:1"), case.row("t", "t{o}:1")];
    case.rejects(Rule::MatrixBasis, stable(&hidden));
    case.refuses(Rule::MatrixBasis, stable(&[case.row("t", "s:1 s{o}:1")]));
    let twins = [case.row("t", "s:1"), case.row("s{o}", "t{o}:1")];
    assert_eq!(case.accepts(stable(&twins)), Verdict::Matrix { rank: 1, minimal: false });
    let mixed = [case.row("t{o}", "s:-1 t:1 s{o}:1")];
    case.refuses(Rule::Cancel, stable(&mixed));
}

#[test]
fn the_rank_counts_own_states() {
    let case = with_helpers();
    for (blocks, rank) in [([1, 1, 2, 2], 1), ([1, 2, 3, 3], 2), ([1, 2, 3, 4], 2)] {
        let proof = (vec![Reduction::Partition(blocks.to_vec())], Conclusion::Stable);
        assert_eq!(case.accepts(proof), Verdict::Matrix { rank, minimal: false });
    }
    let rows = vec![case.row("t", "s:1"), case.row("t{o}", "s{o}:1")];
    let proof = (vec![Reduction::Matrix(rows)], Conclusion::Stable);
    assert_eq!(case.accepts(proof), Verdict::Matrix { rank: 1, minimal: false });
}

#[test]
fn rows_and_coefficients_ascend_within_bounds() {
    let case = Case::sets(TWINS, "p", "x");
    let row = |state, text| Row { state, coefficients: terms(text), witnesses: vec![] };
    for rows in [
        vec![row(3, "0:1")],
        vec![row(u32::MAX, "0:1")],
        vec![row(0, "3:1")],
        vec![row(2, "0:1"), row(1, "0:1")],
        vec![row(2, "0:1"), row(2, "1:1")],
        vec![row(2, "0:1/2 0:1/2")],
        vec![row(2, "1:1/2 0:1/2")],
        vec![row(2, "4294967295:1 0:1")],
    ] {
        case.rejects(Rule::Index, by_rows(&rows));
    }
}

#[test]
fn observed_vectors_respect_each_row() {
    let case = |looks: &str| Case::sets(&format!("p -a-> x\n{looks}"), "r", "1/2 x + 1/2 y");
    let proof = |case: &Case| by_rows(&[case.row("r", "x:1/2 y:1/2")]);
    for looks in ["reward cost: 1 x + 3 y + 3 r", "label goal: x\nreward cost: 0 y + 0 r"] {
        let case = case(looks);
        case.rejects(Rule::MatrixObserved, proof(&case));
    }
    let case = case("reward cost: 1 x + 3 y + 2 r");
    case.accepts(proof(&case));
}

#[test]
fn an_empty_row_does_not_erase_a_state() {
    let case = Case::sets("p -a-> x\nq -b-> x", "p", "q");
    let rows = ["p", "x", "q"].map(|state| case.row(state, ""));
    case.rejects(Rule::MatrixObserved, by_rows(&rows));
}

#[test]
fn every_row_is_checked() {
    let case = Case::sets(&coins(BIASED), "s", "s'");
    let sound_last = [case.row("t", "t':1/2 t'':1/2"), case.row("s'", "s:1")];
    assert!(case.rejects(Rule::Cancel, by_rows(&sound_last)).contains("the row of state 1"));
    let sound_first = [case.row("t", "t':1/3 t'':2/3"), case.row("s'", "s:1")];
    assert!(case.rejects(Rule::Cancel, by_rows(&sound_first)).contains("the row of state 4"));
}

#[test]
fn a_witness_for_no_test_is_not_ignored() {
    let case = Case::single(&square(""), "1/2 p + 1/2 q", "r");
    let tests: [&[&[u32]]; 6] = [&[&[]], &[&[0]], &[&[99]], &[&[0, A]], &[&[A, A]], &[&[A], &[A]]];
    for tests in tests {
        let witnesses: Vec<_> = tests.iter().map(|&test| (test, Witness::Walls)).collect();
        let row = witnessed(case.row("r", "p:1/2 q:1/2"), &witnesses);
        case.rejects(Rule::MatrixTests, by_rows(&[row]));
    }
}

#[test]
fn witnesses_are_checked_even_where_cancel_would_do() {
    let case = Case::sets("p -a-> x\np -b-> x\nq -a-> x\nq -b-> x", "p", "q");
    let proof = |witnesses: &[_]| by_rows(&[witnessed(case.row("q", "p:1"), witnesses)]);
    let walls = |test| (test, Witness::Walls);
    case.accepts(proof(&[walls(&[0][..]), walls(&[0, 1]), walls(&[1])]));
    case.refuses(Rule::MatrixTests, proof(&[walls(&[1]), walls(&[0])]));
    case.refuses(Rule::MatrixTests, proof(&[walls(&[1, 0])]));
    case.refuses(Rule::ExtremalList, proof(&[(&[0], Witness::Extremal(vec![]))]));
}

#[test]
fn each_reduction_speaks_of_what_the_last_one_left() {
    // After the first, the states are s u v s' t' t''.
    let reductions = |case: &Case, toss| {
        let blocks = Reduction::Partition(vec![1, 2, 3, 1, 4, 5]);
        (vec![Reduction::Matrix(vec![case.row("t", toss)]), blocks], Conclusion::Identical)
    };
    let case = Case::sets(&coins(BIASED), "s", "s'");
    let reason = case.rejects(Rule::PartitionMoves, reductions(&case, "t':1/3 t'':2/3"));
    assert!(reason.contains("reduction 1"), "{reason}");
    let case = Case::sets(&coins(FAIR), "s", "s'");
    case.accepts(reductions(&case, "t':1/2 t'':1/2"));
}

#[test]
fn two_states_with_the_same_moves_must_also_look_alike() {
    let case = Case::sets("p -a-> x\nq -a-> x\nreward cost: 1 q", "p", "q");
    case.rejects(Rule::MatrixObserved, by_rows(&[case.row("q", "p:1")]));
}

/// `s` has the moves of the mixture of `p` and `q`, if `own` is `MIXED`.
fn two_labels(own: &str) -> String {
    format!("p -a-> x\np -b-> y\nq -a-> y\nq -b-> z\nx -c-> x\ny -d-> y\n{own}")
}

const MIXED: &str = "s -a-> 1/2 x + 1/2 y\ns -b-> 1/2 y + 1/2 z";

fn by_mixture(case: &Case) -> Proof {
    by_rows(&[case.row("s", "p:1/2 q:1/2")])
}

#[test]
fn a_mixture_mixes_the_points_of_every_label() {
    let case = |own: &str| Case::single(&two_labels(own), "s", "1/2 p + 1/2 q");
    case(MIXED).accepts(by_mixture(&case(MIXED)));
    for own in [
        "s -a-> 1/3 x + 2/3 y\ns -b-> 1/2 y + 1/2 z",
        "s -a-> 1/2 x + 1/2 y\ns -b-> 1/3 y + 2/3 z",
        "s -a-> 1/2 y + 1/2 z\ns -b-> 1/2 x + 1/2 y",
        "s -a-> 1/2 x + 1/2 y",
        "s -a-> 1/2 x + 1/2 y\ns -c-> 1/2 y + 1/2 z",
        "s -a-> 1/2 x + 1/2 y\ns -b-> 1/2 y + 1/2 z\ns -c-> x",
    ] {
        case(own).rejects(Rule::Cancel, by_mixture(&case(own)));
    }
}

#[test]
fn mixing_move_by_move_does_not_settle_a_choice() {
    // A scheduler that offers both labels sees more of the mixture than of `s`.
    let sets = Case::sets(&two_labels(MIXED), "s", "1/2 p + 1/2 q");
    sets.rejects(Rule::Cancel, by_mixture(&sets));
    let one_label = two_labels(MIXED).replace("-b->", "-a->");
    let single = Case::single(&one_label, "s", "1/2 p + 1/2 q");
    single.rejects(Rule::Cancel, by_mixture(&single));
}

#[test]
fn every_state_of_a_mixture_has_the_labels_of_the_row() {
    let model = "p -a-> x\nq -b-> x\nr -a-> x\nr -b-> x\ns -a-> x";
    for other in ["q", "r", "x"] {
        let case = Case::single(model, "s", &format!("1/2 p + 1/2 {other}"));
        case.rejects(Rule::Cancel, by_rows(&[case.row("s", &format!("p:1/2 {other}:1/2"))]));
    }
}

#[test]
fn a_sum_that_is_remembered_is_not_taken_for_a_similar_one() {
    // Both rows add 1/2 · 1/3 to 1/2 · 2/3, and only the first claims that this is 1/2.
    let model = "p -a-> 1/3 x + 2/3 y\nq -a-> 2/3 x + 1/3 y\nx -b-> x
                 r -a-> 1/2 x + 1/2 y\ns -a-> 1/3 x + 2/3 y";
    let case = Case::sets(model, "s", "r");
    let rows = ["r", "s"].map(|state| case.row(state, "p:1/2 q:1/2"));
    assert!(case.rejects(Rule::Cancel, by_rows(&rows)).contains("the row of state 5"));
}

#[test]
fn a_coefficient_0_does_not_lend_its_points_to_the_next_state() {
    let case = Case::sets("z -a-> x\np -b-> x\nq -a-> x", "p", "q");
    case.rejects(Rule::Number, by_rows(&[case.row("q", "z:0 p:1")]));
}

#[test]
fn a_reduced_system_still_tests_sets() {
    let after_partition = |case: &Case| {
        let row = case.row("t2", "s1:1 s2:1 t1:-1");
        let singletons = Reduction::Partition(Vec::from_iter(1..=6));
        (vec![singletons, Reduction::Matrix(vec![row])], Conclusion::Identical)
    };
    let [single, sets] = [Case::single, Case::sets].map(|of| of(ACROSS, ACROSS_LEFT, ACROSS_RIGHT));
    single.accepts(after_partition(&single));
    sets.rejects(Rule::Cancel, after_partition(&sets));
}
