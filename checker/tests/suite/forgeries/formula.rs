//! The rules FormulaOrder, FormulaTest and FormulaGap, and the values that formulas take.

use crate::support::{Case, build::*, models::*};
use distbisim_certs::{Conclusion, Node, Reduction};
use distbisim_check::Rule;

/// The probability of `a a b` in `coins`.
fn word() -> Vec<Node> {
    vec![ONE, step(&[1], &[], 0), step(&[0], &[], 1), step(&[0], &[], 2)]
}

#[test]
fn the_last_node_separates() {
    let case = Case::sets(&coins(FAIR), "s", "s'");
    case.rejects(Rule::FormulaGap, by_formula(&word()));
    case.rejects(Rule::FormulaGap, by_formula(&[]));
    case.rejects(Rule::FormulaGap, by_formula(&[sum("")]));
    let case = Case::sets(&coins(BIASED), "s", "s'");
    assert_eq!(case.accepts(by_formula(&word())), apart("1/3", "1/2"));
    case.refuses(Rule::FormulaGap, by_formula(&[word(), vec![ONE]].concat()));
}

#[test]
fn values_are_the_same_after_a_reduction() {
    let case = Case::sets(&coins(BIASED), "1/2 s + 1/2 t", "s'");
    let reductions = vec![Reduction::Matrix(vec![case.row("t", "t':1/3 t'':2/3")])];
    assert_eq!(case.accepts((reductions, Conclusion::Formula(word()))), apart("1/6", "1/2"));
}

#[test]
fn an_unsound_reduction_does_not_separate() {
    let case = Case::sets(TWINS, "p", "q");
    let reductions = vec![Reduction::Partition(vec![1, 2, 2])];
    let formula = Conclusion::Formula(vec![ONE, step(&[0], &[], 0)]);
    case.rejects(Rule::PartitionMoves, (reductions, formula));
}

#[test]
fn a_node_uses_earlier_nodes_only() {
    let case = Case::sets(TWINS, "p", "q");
    for later in [1, 2, u32::MAX] {
        for node in [sum(&format!("{later}:1")), step(&[0], &[], later), step(&[0], &[later], 0)] {
            case.rejects(Rule::FormulaOrder, by_formula(&[ONE, node, ONE]));
        }
    }
}

#[test]
fn observed_vectors_and_labels_exist() {
    let case = Case::sets(&coins(FAIR), "s", "s'");
    let tests = [&[3][..], &[1, 0], &[0, 0]].map(|test| step(test, &[], 0));
    for node in [Node::Observed(1), sum("0:1 0:1")].into_iter().chain(tests) {
        case.rejects(Rule::Index, by_formula(&[ONE, node]));
    }
}

#[test]
fn a_set_of_labels_needs_the_relation_sets() {
    let proof = by_formula(&[ONE, step(&[0], &[], 0), step(&[2, 3], &[], 1)]);
    Case::single(ACROSS, ACROSS_LEFT, ACROSS_RIGHT).rejects(Rule::FormulaTest, proof.clone());
    assert_eq!(Case::sets(ACROSS, ACROSS_LEFT, ACROSS_RIGHT).accepts(proof), apart("1", "1/2"));
}

#[test]
fn a_test_is_not_empty() {
    for case in [Case::sets(TWINS, "p", "q"), Case::single(TWINS, "p", "q")] {
        case.rejects(Rule::FormulaTest, by_formula(&[ONE, step(&[], &[], 0)]));
    }
}

/// Nodes 1 to 3 are 1 on `x`, `y` and `z`; 4 is 1 on the first two; 5 is −1 on `x`; 6 is −1.
fn on_sinks(last: Node) -> crate::support::Proof {
    let [x, y, z] = [0, 1, 2].map(|label| step(&[label], &[], 0));
    by_formula(&[ONE, x, y, z, sum("1:1 2:1"), sum("1:-1"), sum("0:-1"), last])
}

#[test]
fn the_order_of_moves_in_the_file_is_not_observable() {
    let model = format!("{SINKS}p -a-> x\np -a-> y\nq -a-> 1/2 x + 1/2 y\nq -a-> y\nq -a-> x");
    let case = Case::sets(&model, "p", "q");
    for (prefer, value) in [(&[][..], 1), (&[], 5), (&[0], 1), (&[4], 2), (&[4, 5], 1), (&[3], 5)] {
        case.rejects(Rule::FormulaGap, on_sinks(step(&[A], prefer, value)));
    }
}

#[test]
fn a_step_takes_the_lexicographically_best_move() {
    let model = format!(
        "{SINKS}p -a-> 1/5 x + 4/5 y\np -a-> 1/2 x + 1/2 z\np -b-> x\np -a-> 1/3 x + 2/3 y"
    );
    let case = Case::sets(&model, "p", "x");
    for (prefer, value, expected) in [
        (&[][..], 1, "1/2"),
        (&[], 5, "-1/5"),
        (&[], 6, "-1"),
        (&[2], 1, "1/5"),
        (&[4], 1, "1/3"),
        (&[4], 5, "-1/5"),
        (&[4, 2], 1, "1/5"),
        (&[4, 1], 2, "2/3"),
        (&[1, 4], 3, "1/2"),
    ] {
        assert_eq!(case.accepts(on_sinks(step(&[A], prefer, value))), apart(expected, "0"));
    }
}

#[test]
fn a_move_that_misses_the_value_yields_zero() {
    let case = Case::sets(&format!("{SINKS}p -a-> x\np -a-> y\nq -a-> x"), "p", "q");
    assert_eq!(case.accepts(on_sinks(step(&[A], &[], 5))), apart("0", "-1"));
    assert_eq!(case.accepts(on_sinks(step(&[A], &[2], 1))), apart("0", "1"));
}

#[test]
fn long_sums_are_exact() {
    // The denominators multiply to far more than one machine word.
    let mut nodes = vec![ONE];
    nodes.extend((0..200).map(|_| step(&[0], &[], 0)));
    let telescope: String = (1..=200).map(|n| format!("{n}:1/{} ", n * (n + 1))).collect();
    nodes.push(sum(&telescope));
    assert_eq!(Case::sets(TWINS, "p", "x").accepts(by_formula(&nodes)), apart("200/201", "0"));
}

#[test]
fn a_trace_is_followed_forwards_only_without_a_choice() {
    // States: p x y q. Following the first move of p would give 0 against 1.
    let model =
        |q: &str| Case::sets(&format!("p -a-> x\np -a-> y\ny -b-> y\nq -a-> {q}"), "p", "q");
    let trace = by_formula(&[ONE, step(&[1], &[], 0), step(&[0], &[], 1)]);
    model("y\nq -a-> x").rejects(Rule::FormulaGap, trace.clone());
    assert_eq!(model("1/3 x + 2/3 y").accepts(trace), apart("1", "2/3"));
    // The last node need not use the one before it.
    let case = Case::sets("p -a-> x\nq -a-> y\ny -b-> y", "p", "q");
    case.refuses(Rule::FormulaGap, by_formula(&[ONE, step(&[1], &[], 0), step(&[0], &[], 0)]));
}
