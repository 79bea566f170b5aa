//! The rules PartitionReach, PartitionLook and PartitionMoves.

use crate::support::{Case, build::*, models::*};
use distbisim_certs::{Conclusion, Reduction};
use distbisim_check::{Rule, Verdict};
use distbisim_models::{Format, Relation};

#[test]
fn only_unreachable_states_are_dropped() {
    let model = "p -a-> x\nq -a-> y\ny -b-> y\nr -a-> x";
    let case = Case::sets(model, "p", "q");
    case.rejects(Rule::PartitionReach, by_partition(&[0, 0, 0, 0, 0]));
    case.rejects(Rule::PartitionReach, by_partition(&[1, 0, 1, 0, 0]));
    case.rejects(Rule::PartitionReach, by_partition(&[1, 2, 0, 0, 0]));
    Case::sets(model, "p", "r").accepts(by_partition(&[1, 2, 0, 0, 1]));
}

#[test]
fn a_matrix_drops_no_state() {
    let case = Case::matrix("p -a-> x\nq -b-> x\nr -a-> x").without_minimality();
    let stable = |blocks: &[u32]| (vec![Reduction::Partition(blocks.to_vec())], Conclusion::Stable);
    case.rejects(Rule::PartitionReach, stable(&[1, 2, 0, 1]));
    assert_eq!(case.accepts(stable(&[1, 2, 3, 1])), Verdict::Matrix { rank: 3, minimal: false });
}

#[test]
fn the_states_of_a_block_look_alike() {
    let case = |more: &str| Case::sets(&format!("p -a-> x\nq -a-> y\n{more}"), "p", "q");
    for unlike in ["label goal: y", "reward cost: 1 x + 2 y"] {
        case(unlike).rejects(Rule::PartitionLook, by_partition(&[1, 2, 1, 2]));
    }
    for alike in ["label goal: x y", "reward cost: 2 x + 2 y"] {
        case(alike).accepts(by_partition(&[1, 2, 1, 2]));
    }
}

#[test]
fn the_states_of_a_block_have_the_same_moves() {
    let model = |moves| format!("{SINKS}p -a-> 1/2 x + 1/2 y\np -b-> z\n{moves}");
    for moves in [
        "q -a-> 1/3 x + 2/3 y\nq -b-> z",
        "q -a-> 1/2 x + 1/2 z\nq -b-> z",
        "q -b-> 1/2 x + 1/2 y\nq -a-> z",
        // One list of moves is the start of the other.
        "q -a-> 1/2 x + 1/2 y",
        "q -a-> 1/2 x + 1/2 y\nq -b-> z\nq -c-> z",
        "reward none: 0 q",
    ] {
        let case = Case::sets(&model(moves), "p", "q");
        let reason = case.rejects(Rule::PartitionMoves, by_partition(&[1, 2, 3, 4, 4]));
        assert!(reason.contains("reduction 0: state 4"), "{reason}");
    }
    let reordered = model("q -b-> z\nq -a-> 1/2 y + 1/2 x\nq -b-> z");
    Case::sets(&reordered, "p", "q").accepts(by_partition(&[1, 2, 3, 4, 4]));
}

#[test]
fn weights_on_one_block_add_up() {
    let case = |toss| {
        let model = format!("p -a-> 1/2 x + 1/2 y\nq -a-> {toss}\ny -b-> y");
        Case::sets(&model, "p", "q")
    };
    let proof = by_partition(&[1, 2, 3, 1, 2, 2]);
    case("1/2 x + 1/8 u + 1/8 v + 1/4 y").rejects(Rule::PartitionMoves, proof.clone());
    case("1/4 x + 1/8 u + 1/8 v + 1/2 y").accepts(proof);
}

#[test]
fn rates_count_in_continuous_time() {
    let case = |rate| {
        let model = format!("p -a-> p rate 2\nq -a-> p rate 1\nq -a-> q rate {rate}");
        Case::within(Format::Ctmc, &model, Relation::Single, ["p", "q"])
    };
    case(2).rejects(Rule::PartitionMoves, by_partition(&[1, 1]));
    case(1).accepts(by_partition(&[1, 1]));
}

#[test]
fn every_state_has_a_block_and_blocks_are_numbered_in_order() {
    let case = Case::sets(TWINS, "p", "x");
    for blocks in [&[][..], &[1, 1], &[1, 2, 1, 1], &[2, 2, 2], &[1, 3, 1], &[1, 2, u32::MAX]] {
        case.rejects(Rule::Index, by_partition(blocks));
    }
}

#[test]
fn a_state_without_a_number_does_not_drop_out_of_the_rank() {
    let case = Case::matrix("p -a-> p\nq -b-> q").without_minimality();
    case.rejects(Rule::Index, (vec![Reduction::Partition(vec![1])], Conclusion::Stable));
}
