//! The rule Walls. `geometry.rs` holds it against brute force as well.

use crate::support::{Case, Proof, build::*, models::*};
use distbisim_certs::Witness;
use distbisim_check::Rule;

fn proof(case: &Case, state: &str, coefficients: &str) -> Proof {
    by_rows(&[witnessed(case.row(state, coefficients), &[(&[A], Witness::Walls)])])
}

#[test]
fn a_missing_corner_is_found() {
    let case = |more: &str| Case::sets(&square(more), "1/2 p + 1/2 q", "r");
    for more in ["", "r -a-> 1/2 x + 499/1000 y + 1/1000 z"] {
        let case = case(more);
        case.rejects(Rule::Walls, proof(&case, "r", "p:1/2 q:1/2"));
    }
    // A point inside the square, and one on an edge, change nothing.
    for more in ["", "r -a-> 1/3 x + 1/3 y + 1/3 z", "r -a-> 1/4 x + 3/4 z"] {
        let case = case(&format!("{CORNER}\n{more}"));
        case.accepts(proof(&case, "r", "p:1/2 q:1/2"));
    }
}

#[test]
fn a_difference_behind_the_first_direction_is_found() {
    // Both have the greatest point `x` and the least point `z`.
    let model = format!("{SINKS}p -a-> x\np -a-> z\nq -a-> x\nq -a-> y\nq -a-> z");
    let case = Case::sets(&model, "p", "q");
    case.rejects(Rule::Walls, proof(&case, "q", "p:1"));
}

#[test]
fn a_shift_is_found() {
    // Every jump is the same on both sides.
    let model = format!(
        "{SINKS}p -a-> x\np -a-> 1/2 x + 1/2 y\nq -a-> 1/2 x + 1/2 z\nq -a-> 1/2 y + 1/2 z"
    );
    let case = Case::sets(&model, "p", "q");
    case.rejects(Rule::Walls, proof(&case, "q", "p:1"));
}

#[test]
fn a_triangle_is_not_its_mirror_image_but_their_sum_is_a_hexagon() {
    let model = format!(
        "{SINKS}p -a-> 1/2 x + 1/4 y + 1/4 z\np -a-> 1/4 x + 1/2 y + 1/4 z
         p -a-> 1/4 x + 1/4 y + 1/2 z\nq -a-> 1/6 x + 5/12 y + 5/12 z
         q -a-> 5/12 x + 1/6 y + 5/12 z\nq -a-> 5/12 x + 5/12 y + 1/6 z
         r -a-> 25/48 x + 7/48 y + 1/3 z\nr -a-> 7/48 x + 25/48 y + 1/3 z
         s -a-> 25/48 x + 1/3 y + 7/48 z\ns -a-> 7/48 x + 1/3 y + 25/48 z
         t -a-> 1/3 x + 25/48 y + 7/48 z\nt -a-> 1/3 x + 7/48 y + 25/48 z"
    );
    let case = Case::sets(&model, "p", "q");
    case.rejects(Rule::Walls, proof(&case, "q", "p:1"));
    let case = Case::sets(&model, "1/2 p + 1/2 q", "1/3 r + 1/3 s + 1/3 t");
    case.accepts(proof(&case, "t", "p:3/2 q:3/2 r:-1 s:-1"));
}

#[test]
fn a_choice_between_labels_is_a_choice() {
    let case = Case::sets(ACROSS, ACROSS_LEFT, ACROSS_RIGHT);
    let row = witnessed(case.row("t2", "s1:1 s2:1 t1:-1"), &[(&[2, 3], Witness::Walls)]);
    case.rejects(Rule::Walls, by_rows(&[row]));
}
