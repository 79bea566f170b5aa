//! The rules ExtremalList, ExtremalCone and ExtremalBalance, mostly on a square that lacks a
//! corner: every choice of `r` is matched there, but one joint choice of `p` and `q` is not.

use crate::support::{Case, Proof, build::*, models::*};
use distbisim_certs::{Tuple, Witness};
use distbisim_check::Rule;

fn case(more: &str) -> Case {
    Case::sets(&square(more), "1/2 p + 1/2 q", "r")
}

fn proof(case: &Case, tuples: &[Tuple]) -> Proof {
    let witness = Witness::Extremal(tuples.to_vec());
    by_rows(&[witnessed(case.row("r", "p:1/2 q:1/2"), &[(&[A], witness)])])
}

fn four_corners() -> [Tuple; 4] {
    [
        tuple(&[0, 0, 0], &["2:2/3", "1:2/3", "1:1/3", "2:1/3", "3:1/3"]),
        tuple(&[0, 1, 1], &["3:2/3", "0:2/3", "0:1/3", "2:1/3", "3:1/3"]),
        tuple(&[1, 0, 2], &["0:2/3", "3:2/3", "0:1/3", "1:1/3", "3:1/3"]),
        tuple(&[1, 1, 3], &["1:2/3", "2:2/3", "0:1/3", "1:1/3", "2:1/3"]),
    ]
}

/// The three balanced choices. Two ways lead out of their triangle and have these cones.
fn three_corners(first: &str, second: &str) -> [Tuple; 3] {
    [
        tuple(&[0, 0, 0], &["2:2/3", "1:2/3", "1:1/3", "2:1/3"]),
        tuple(&[0, 1, 1], &[first, "0:2/3", "0:1/3", "2:1/3"]),
        tuple(&[1, 0, 2], &["0:2/3", second, "0:1/3", "1:1/3"]),
    ]
}

#[test]
fn a_complete_list_is_accepted() {
    let case = case(CORNER);
    case.accepts(proof(&case, &four_corners()));
    case.refuses(Rule::Cancel, by_rows(&[case.row("r", "p:1/2 q:1/2")]));
}

#[test]
fn an_empty_list_proves_nothing() {
    let case = case("");
    case.rejects(Rule::ExtremalList, proof(&case, &[]));
}

#[test]
fn an_incomplete_list_has_no_cones() {
    let case = case("");
    for (first, second) in [("", ""), ("2:2/3", "1:2/3"), ("1:1", "2:1")] {
        let reason = case.rejects(Rule::ExtremalCone, proof(&case, &three_corners(first, second)));
        assert!(reason.contains("test [3]: choice 1"), "{reason}");
    }
}

#[test]
fn a_cone_has_no_negative_coefficient() {
    // Every equation holds.
    let (case, tuples) = (case(""), three_corners("0:-2/3 2:2/3", "0:-2/3 1:2/3"));
    assert!(case.rejects(Rule::ExtremalCone, proof(&case, &tuples)).contains("negative"));
}

#[test]
fn a_cone_uses_listed_choices_only() {
    let case = case("");
    case.rejects(Rule::Index, proof(&case, &three_corners("3:2/3", "3:2/3")));
}

#[test]
fn cones_are_neither_left_out_nor_left_over() {
    let forged = case("");
    forged.rejects(Rule::ExtremalList, proof(&forged, &[tuple(&[0, 0, 0], &[])]));
    let (case, mut tuples) = (case(CORNER), four_corners());
    tuples[3].cones.push(vec![]);
    case.refuses(Rule::ExtremalList, proof(&case, &tuples));
}

#[test]
fn a_choice_picks_one_existing_point_in_every_state() {
    let case = case("");
    for picks in [&[][..], &[0, 0], &[0, 0, 0, 0], &[1, 1, 3], &[u32::MAX, 0, 0]] {
        case.rejects(Rule::ExtremalList, proof(&case, &[tuple(picks, &[])]));
    }
}

#[test]
fn every_choice_balances() {
    let model = format!("{SINKS}p -a-> z\np -a-> x\nr -a-> z\nr -a-> 1/2 x + 1/2 z");
    let case = Case::sets(&model, "p", "r");
    let complete = vec![tuple(&[0, 0], &["1:2/3", "1:1/3"]), tuple(&[1, 1], &["0:2/3", "0:1/3"])];
    let row = witnessed(case.row("r", "p:1"), &[(&[A], Witness::Extremal(complete))]);
    assert!(case.rejects(Rule::ExtremalBalance, by_rows(&[row])).contains("choice 1"));
}

#[test]
fn a_state_without_a_move_has_the_origin_as_its_point() {
    let witness = [(&[0][..], Witness::Extremal(vec![tuple(&[0, 0], &[])]))];
    let case = Case::sets(TWINS, "p", "x");
    case.rejects(Rule::ExtremalBalance, by_rows(&[witnessed(case.row("x", "p:1"), &witness)]));
    let case = Case::sets(TWINS, "p", "q");
    case.accepts(by_rows(&[witnessed(case.row("q", "p:1"), &witness)]));
}
