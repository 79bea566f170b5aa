//! The rules MinimalPrime, MinimalChoice, MinimalRank and MinimalPivot.

use crate::support::{Case, Proof, build::*, models::*};
use distbisim_certs::{Index, Node, Reduction};
use distbisim_check::{Rule, Verdict};

const LARGEST_PRIME: u32 = 4_294_967_291;
const MODULI: [Option<u32>; 4] = [None, Some(5), Some(65_537), Some(LARGEST_PRIME)];

/// Claims that `TWINS` has rank 3. Node 1 is 1 on `p` and `q`, and node 2 on `x`.
fn three(modulus: Option<u32>, more: &[Node], pivots: &[(Index, Index)]) -> Proof {
    let nodes = [&[ONE, step(&[0], &[], 0), sum("0:1 1:-1")], more].concat();
    (vec![], minimal(modulus, &nodes, pivots))
}

#[test]
fn the_papers_matrix_is_minimal() {
    let case = Case::matrix(&coins(FAIR));
    let rows = vec![case.row("t", "t':1/2 t'':1/2"), case.row("s'", "s:1")];
    let steps = [(1, 0), (2, 0), (0, 1), (0, 2), (0, 3)].map(|(a, value)| step(&[a], &[], value));
    let nodes = [&[ONE], &steps[..]].concat();
    let proof = |modulus| {
        let pivots = [(1, 1), (2, 2), (3, 3), (4, 4), (5, 0)];
        (vec![Reduction::Matrix(rows.clone())], minimal(modulus, &nodes, &pivots))
    };
    for modulus in MODULI.into_iter().chain([Some(3)]) {
        assert_eq!(case.accepts(proof(modulus)), Verdict::Matrix { rank: 5, minimal: true });
    }
    assert!(case.refuses(Rule::MinimalPrime, proof(Some(2))).contains("denominator"));
}

#[test]
fn there_is_one_pivot_for_each_state() {
    let case = Case::matrix(TWINS);
    case.rejects(Rule::MinimalRank, three(None, &[], &[]));
    let (_, two) = three(Some(2), &[], &[(1, 0), (2, 1)]);
    case.rejects(Rule::MinimalRank, (vec![], two.clone()));
    case.accepts((vec![Reduction::Partition(vec![1, 2, 1])], two));
}

#[test]
fn every_pivot_is_reached() {
    let case = Case::matrix(TWINS);
    for last in [(1, 2), (2, 2), (3, 2)] {
        case.rejects(Rule::Index, three(None, &[], &[(1, 0), (2, 1), last]));
    }
}

#[test]
fn dependent_nodes_are_no_witness() {
    let case = Case::matrix(TWINS);
    for modulus in MODULI {
        for (node, state) in [("1:1", 2), ("1:2", 0), ("2:1", 2), ("", 2), ("", u32::MAX)] {
            let proof = three(modulus, &[sum(node)], &[(1, 0), (2, 1), (3, state)]);
            assert!(case.rejects(Rule::MinimalPivot, proof).contains("node 3"));
        }
    }
}

#[test]
fn what_cancels_exactly_cancels_modulo_a_prime() {
    let case = Case::matrix("p -a-> 1/3 p + 2/3 x");
    let reduced = |last| {
        let nodes = [ONE, step(&[0], &[], 0), step(&[0], &[], 1), sum("2:-7/2"), sum(last)];
        move |modulus| (vec![], minimal(modulus, &nodes, &[(1, 0), (4, 1)]))
    };
    for modulus in MODULI {
        // Node 3 is −7/6 on `p`, which each sum must hit exactly to clear the first pivot.
        case.accepts(reduced("0:7/6 3:1")(modulus));
        case.accepts(reduced("0:-1 3:-6/7")(modulus));
        case.refuses(Rule::MinimalPivot, reduced("0:-7/6 3:1")(modulus));
        case.refuses(Rule::MinimalPivot, reduced("1:7/6 3:1")(modulus));
    }
}

#[test]
fn the_modulus_is_a_prime_that_divides_no_denominator() {
    let (case, pivots) = (Case::matrix(TWINS), [(1, 0), (2, 1), (3, 2)]);
    for modulus in [0, 1, 4, 9, 561, 65_521 * 65_521, u32::MAX] {
        let reason = case.rejects(Rule::MinimalPrime, three(Some(modulus), &[ONE], &pivots));
        assert!(reason.contains("is not a prime"), "{reason}");
    }
    case.rejects(Rule::MinimalPrime, three(Some(7), &[sum("1:1/14")], &pivots));
}

#[test]
fn a_denominator_that_a_reduction_removed_does_not_count() {
    let case = Case::matrix("p -a-> 1/2 x + 1/2 y");
    let (_, conclusion) = three(Some(2), &[], &[(1, 0), (2, 1)]);
    case.accepts((vec![Reduction::Partition(vec![1, 2, 2])], conclusion));
}

#[test]
fn no_choice_is_made_modulo_a_prime() {
    // `p` and `q` are equivalent. Modulo 3 the inner move of `q` has the largest remainder.
    let model = "x -x-> x\ny -y-> y\np -a-> x\np -a-> y\nq -a-> x\nq -a-> y\nq -a-> 1/2 x + 1/2 y";
    let case = Case::matrix(model);
    let [x, y, both] = [0, 1, 2].map(|label| step(&[label], &[], 0));
    let nodes = [ONE, x, y, both, step(&[2], &[], 1), sum("3:-1 4:1")];
    let pivots = [(1, 0), (2, 1), (3, 2), (5, 3)];
    case.rejects(Rule::MinimalChoice, (vec![], minimal(Some(3), &nodes, &pivots)));
    case.rejects(Rule::MinimalPivot, (vec![], minimal(None, &nodes, &pivots)));
    // Node 3 has choices too, but they all yield 1.
    let twins = Reduction::Matrix(vec![witnessed(
        case.row("q", "p:1"),
        &[(&[2], distbisim_certs::Witness::Walls)],
    )]);
    case.accepts((vec![twins], minimal(Some(3), &nodes[..4], &pivots[..3])));
}

#[test]
fn remainders_that_do_not_add_up_prove_no_independence() {
    // The rank is 1. Without true inverses of 3, the weights of `p` would not sum to 1.
    let case = Case::matrix("p -a-> 1/3 p + 2/3 q\nq -a-> q");
    let nodes = [ONE, step(&[0], &[], 0), sum("0:-1 1:1")];
    for modulus in [3, 4] {
        let conclusion = minimal(Some(modulus), &nodes, &[(0, 1), (2, 0)]);
        case.rejects(Rule::MinimalPrime, (vec![], conclusion));
    }
}

#[test]
fn the_first_move_does_not_stand_for_the_best_modulo_a_prime() {
    // `p` and `q` have the same moves in another order. States: x y p q.
    let case = Case::matrix("x -x-> x\ny -y-> y\np -a-> x\np -a-> y\nq -a-> y\nq -a-> x");
    let [x, y, both] = [0, 1, 2].map(|label| step(&[label], &[], 0));
    let nodes = [ONE, x, y, both, step(&[2], &[], 1)];
    let conclusion = minimal(Some(5), &nodes, &[(1, 0), (2, 1), (3, 3), (4, 2)]);
    case.rejects(Rule::MinimalChoice, (vec![], conclusion));
}
