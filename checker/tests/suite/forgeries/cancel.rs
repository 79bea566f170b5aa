//! The rule Cancel, and the label sets that a row must survive.

use crate::support::{Case, build::*, models::*};
use distbisim_certs::Witness;
use distbisim_check::Rule;

#[test]
fn a_set_of_three_labels_is_not_skipped() {
    let mut model = String::new();
    for state in ["abc", "ab", "ac", "bc", "a", "b", "c"] {
        state.chars().for_each(|label| model += &format!("{state} -{label}-> end\n"));
    }
    // Every label and every pair of labels is enabled with the same probability on both sides.
    let (left, right) = ("1/4 ab + 1/4 ac + 1/4 bc + 1/4 end", "1/4 abc + 1/4 a + 1/4 b + 1/4 c");
    let case = Case::sets(&model, left, right);
    let row = case.row("abc", "ab:1 ac:1 bc:1 end:1 a:-1 b:-1 c:-1");
    let pairs = [&[0, 1][..], &[0, 2], &[1, 2]].map(|test| (test, Witness::Walls));
    for row in [row.clone(), witnessed(row.clone(), &pairs)] {
        let reason = case.rejects(Rule::Cancel, by_rows(&[row]));
        assert!(reason.contains("test [0, 1, 2]"), "{reason}");
    }
    Case::single(&model, left, right).accepts(by_rows(&[row]));
}

#[test]
fn a_label_of_any_state_in_the_row_is_a_test() {
    for model in ["p -a-> x\nq -a-> x\nq -b-> x", "p -a-> x\np -b-> x\nq -a-> x"] {
        for case in [Case::sets(model, "p", "q"), Case::single(model, "p", "q")] {
            case.rejects(Rule::Cancel, by_rows(&[case.row("q", "p:1")]));
        }
    }
}

#[test]
fn a_state_without_moves_does_not_end_the_sum() {
    let case = Case::sets("reward none: 0 x\np -a-> x", "x", "p");
    case.rejects(Rule::Cancel, by_rows(&[case.row("p", "x:1")]));
}

/// The row `r = 1/2 p + 1/2 q`, with each state's moves under `a`.
fn mixture(moves: [&[&str]; 3]) -> (Case, crate::support::Proof) {
    let mut model = SINKS.to_owned();
    for (state, moves) in ["p", "q", "r"].into_iter().zip(moves) {
        moves.iter().for_each(|target| model += &format!("{state} -a-> {target}\n"));
    }
    let case = Case::sets(&model, "1/2 p + 1/2 q", "r");
    let proof = by_rows(&[case.row("r", "p:1/2 q:1/2")]);
    (case, proof)
}

#[test]
fn shifts_and_scales_must_both_cancel() {
    let (p, q) = (&["z", "x"][..], &["y"][..]);
    let (case, proof) = mixture([p, q, &["1/2 z + 1/2 y", "1/2 x + 1/2 y"]]);
    case.accepts(proof);
    for r in [
        // The right segment, in the wrong place.
        &["z", "1/2 x + 1/2 z"][..],
        // The right first point, with a segment that is too short, turned or missing.
        &["1/2 z + 1/2 y", "1/4 x + 1/4 z + 1/2 y"],
        &["1/2 z + 1/2 y", "1/2 x + 1/2 z"],
        &["1/2 z + 1/2 y"],
    ] {
        let (case, proof) = mixture([p, q, r]);
        case.rejects(Rule::Cancel, proof);
    }
}

#[test]
fn a_scale_is_never_negative() {
    // From the `a`-move, the `b`-move lies in opposite directions in `p` and `q`.
    let model = format!(
        "{SINKS}p -a-> x\np -b-> y\nq -a-> y\nq -b-> x
         r -a-> 1/2 x + 1/2 y\nr -b-> 1/2 x + 1/2 y"
    );
    let case = Case::sets(&model, "1/2 p + 1/2 q", "r");
    let proof = by_rows(&[case.row("r", "p:1/2 q:1/2")]);
    case.rejects(Rule::Cancel, proof.clone());
    Case::single(&model, "1/2 p + 1/2 q", "r").accepts(proof);
}

#[test]
fn a_shape_includes_its_labels() {
    let model = format!("{SINKS}p -a-> z\np -a-> y\np -b-> x\nq -a-> z\nq -b-> y\nq -b-> x");
    let case = Case::sets(&model, "p", "q");
    case.rejects(Rule::Cancel, by_rows(&[case.row("q", "p:1")]));
}

#[test]
fn cancel_needs_no_label_sets() {
    let moves = |state| (0..40).map(move |label| format!("{state} -a{label}-> x\n"));
    let case = Case::sets(&moves("p").chain(moves("q")).collect::<String>(), "p", "q");
    assert!(case.check(by_rows(&[case.row("q", "p:1")])).is_ok());
}

#[test]
fn a_mixture_without_choices_must_mix_its_look_its_label_and_its_point() {
    let attempt = |r: &str| {
        let model = format!("{SINKS}p -a-> x\nq -a-> y\n{r}");
        let case = Case::sets(&model, "1/2 p + 1/2 q", "r");
        let proof = by_rows(&[case.row("r", "p:1/2 q:1/2")]);
        (case, proof)
    };
    let (case, proof) = attempt("r -a-> 1/2 x + 1/2 y");
    case.accepts(proof);
    for (r, rule) in [
        ("r -a-> 1/3 x + 2/3 y", Rule::Cancel),
        ("r -b-> 1/2 x + 1/2 y", Rule::Cancel),
        ("r -a-> 1/2 x + 1/2 y\np -b-> x", Rule::Cancel),
        ("r -a-> 1/2 x + 1/2 y\nreward cost: 1 r", Rule::MatrixObserved),
    ] {
        let (case, proof) = attempt(r);
        case.rejects(rule, proof);
    }
}
