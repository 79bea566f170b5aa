//! The rules TableauChoice, TableauStep and TableauLin.

use crate::support::{Case, Proof, build::*, models::*};
use distbisim_check::{Rule, Verdict};
use distbisim_models::{Format, Relation};

fn coin_tableau(case: &Case, root: &str, last_children: &[&str]) -> Proof {
    let (first, last) = (case.vector("s:1 s':-1"), case.vector("t:1 t':-1/2 t'':-1/2"));
    by_tableau(root, &[(first, &["1:1"]), (last, last_children)])
}

#[test]
fn every_child_is_a_combination_of_nodes() {
    let case = Case::sets(&coins(BIASED), "s", "s'");
    for child in ["", "0:1", "1:1"] {
        let reason = case.rejects(Rule::TableauLin, coin_tableau(&case, "0:1", &[child]));
        assert!(reason.contains("node 1"), "{reason}");
    }
    case.rejects(Rule::Index, coin_tableau(&case, "0:1", &["2:1"]));
    let case = Case::sets(&coins(FAIR), "s", "s'");
    assert_eq!(case.accepts(coin_tableau(&case, "0:1", &[""])), Verdict::Equivalent);
}

#[test]
fn the_root_is_the_statement() {
    // The nodes are a sound tableau, for another pair.
    let case = Case::sets(&coins(FAIR), "s", "t");
    assert!(case.rejects(Rule::TableauLin, coin_tableau(&case, "0:1", &[""])).contains("root"));
    case.rejects(Rule::TableauLin, by_tableau("", &[]));
    case.rejects(Rule::Index, by_tableau("0:1", &[(terms("0:1 7:-1"), &[""])]));
    let case = Case::sets(&coins(FAIR), "s'", "s");
    case.accepts(coin_tableau(&case, "0:-1", &[""]));
}

#[test]
fn children_are_neither_left_out_nor_left_over() {
    let case = Case::sets(&coins(BIASED), "s", "s'");
    case.rejects(Rule::TableauStep, coin_tableau(&case, "0:1", &[]));
    let case = Case::single("p -a-> x\nq -a-> x\nq -b-> x", "p", "q");
    case.rejects(Rule::TableauStep, by_tableau("0:1", &[(case.vector("p:1 q:-1"), &[""])]));
    case.rejects(Rule::TableauLin, by_tableau("0:1", &[(case.vector("p:1 q:-1"), &["", ""])]));
    let case = Case::sets(&coins(FAIR), "s", "s'");
    case.refuses(Rule::TableauStep, coin_tableau(&case, "0:1", &["", ""]));
}

#[test]
fn every_node_is_unobservable() {
    // The span of single states is closed under everything.
    let case = Case::sets(TWINS, "p", "x");
    let units = [(case.vector("p:1"), &["1:1"][..]), (case.vector("x:1"), &[])];
    case.rejects(Rule::TableauStep, by_tableau("0:1 1:-1", &units));
    let case = |labelled| Case::sets(&format!("p -a-> x\nq -a-> y\nlabel g: {labelled}"), "p", "q");
    let proof = by_tableau("0:1", &[(terms("0:1 2:-1"), &["1:1"]), (terms("1:1 3:-1"), &[])]);
    case("x").rejects(Rule::TableauStep, proof.clone());
    case("x y").accepts(proof);
}

#[test]
fn a_tableau_does_not_apply_to_choices() {
    // The moves of each state have the same sum, and are not neighbours in the file.
    let model = format!(
        "{SINKS}p -a-> x\np -b-> z\np -a-> y
         q -a-> 3/4 x + 1/4 y\nq -b-> z\nq -a-> 1/4 x + 3/4 y"
    );
    for case in [Case::sets(&model, "p", "q"), Case::single(&model, "p", "q")] {
        let proof = by_tableau("0:1", &[(case.vector("p:1 q:-1"), &["", ""])]);
        case.rejects(Rule::TableauChoice, proof);
    }
    // A repeated move is no choice, and neither is one in a state outside the nodes.
    let case = Case::sets("p -a-> x\np -a-> x\nq -a-> x\nx -a-> p\nx -a-> x", "p", "q");
    case.accepts(by_tableau("0:1", &[(case.vector("p:1 q:-1"), &[""])]));
}

#[test]
fn two_labels_are_a_choice_where_tests_are_sets() {
    let case = Case::sets(ACROSS, ACROSS_LEFT, ACROSS_RIGHT);
    let proof = by_tableau("0:1/2", &[(case.vector("s1:1 s2:1 t1:-1 t2:-1"), &["", ""])]);
    case.rejects(Rule::TableauChoice, proof.clone());
    Case::single(ACROSS, ACROSS_LEFT, ACROSS_RIGHT).accepts(proof);
}

/// The paper's own rule Step accepts this pair, so a prover and a checker that both followed it
/// would share the mistake. The delay has the same law on both sides, and so has the successor.
#[test]
fn a_delay_and_its_successor_are_compared_together() {
    let case = |slow, fast| {
        let model = format!(
            "l1 -a-> x rate 1\nl2 -a-> y rate 2\nr1 -a-> {slow} rate 1\nr2 -a-> {fast} rate 2
             label heads: x"
        );
        let pair = ["1/2 l1 + 1/2 l2", "1/2 r1 + 1/2 r2"];
        Case::within(Format::Ctmc, &model, Relation::Single, pair)
    };
    // The labels are `later a` and `time`.
    let proof = |case: &Case| {
        let [slow, fast] = ["l1:1 r1:-1", "l2:1 r2:-1"].map(|node| case.vector(node));
        by_tableau("0:1/2 1:1/2", &[(slow, &["", "0:-1"]), (fast, &["", "1:-2"])])
    };
    let (leaking, sound) = (case("y", "x"), case("x", "y"));
    leaking.rejects(Rule::TableauLin, proof(&leaking));
    sound.accepts(proof(&sound));
}
