//! The rules Format, Statement, Claim, Number and Identical.

use crate::support::{Case, build::*, models::*};
use distbisim_certs::{Conclusion, Reduction};
use distbisim_check::{Rule, Verdict};

#[test]
fn the_final_claim_is_required() {
    let case = Case::sets(TWINS, "p", "x");
    case.rejects(Rule::Identical, (vec![], Conclusion::Identical));
    // Both reductions are sound, but neither joins the two sides.
    case.rejects(Rule::Identical, by_partition(&[1, 2, 1]));
    case.rejects(Rule::Identical, by_rows(&[case.row("q", "p:1")]));
    assert_eq!(Case::sets(TWINS, "p", "q").accepts(by_partition(&[1, 2, 1])), Verdict::Equivalent);
}

#[test]
fn distributions_with_one_support_are_not_identical() {
    let (left, blocks) = ("1/3 p + 1/3 x + 1/3 q", [1, 2, 1]);
    Case::sets(TWINS, left, "1/2 p + 1/2 x").rejects(Rule::Identical, by_partition(&blocks));
    Case::sets(TWINS, left, "2/3 p + 1/3 x").accepts(by_partition(&blocks));
}

#[test]
fn a_matrix_does_not_answer_a_comparison() {
    let independent = minimal(None, &[ONE, step(&[0], &[], 0), sum("0:1 1:-1")], &[(1, 0), (2, 1)]);
    for conclusion in [Conclusion::Stable, independent] {
        let proof = (vec![Reduction::Partition(vec![1, 2, 1])], conclusion);
        Case::sets(TWINS, "p", "x").without_minimality().rejects(Rule::Claim, proof.clone());
        Case::matrix(TWINS).without_minimality().accepts(proof);
    }
}

#[test]
fn a_comparison_does_not_answer_for_a_matrix() {
    let case = Case::matrix(TWINS);
    case.rejects(Rule::Claim, (vec![], Conclusion::Identical));
    case.rejects(Rule::Claim, by_tableau("", &[]));
    case.rejects(Rule::Claim, by_formula(&[ONE, step(&[0], &[], 0)]));
}

#[test]
fn a_certificate_cannot_switch_minimality_off() {
    let proof = (vec![], Conclusion::Stable);
    Case::matrix(TWINS).rejects(Rule::Claim, proof.clone());
    let verdict = Case::matrix(TWINS).without_minimality().accepts(proof);
    assert_eq!(verdict, Verdict::Matrix { rank: 3, minimal: false });
}

#[test]
fn a_certificate_cannot_choose_its_statement() {
    let [weak, strong] = [Case::single, Case::sets].map(|of| of(ACROSS, ACROSS_LEFT, ACROSS_RIGHT));
    let proof = by_rows(&[weak.row("t2", "s1:1 s2:1 t1:-1")]);
    weak.accepts(proof.clone());
    let file = weak.certificate(proof.clone()).encode();
    let failure = strong.check_file(&file).unwrap_err();
    assert_eq!(failure.rule(), Some(Rule::Statement));
    // Nothing rests on the digest: with the right one, the proof itself fails.
    strong.rejects(Rule::Cancel, proof);
}

#[test]
fn reductions_are_few() {
    let idle = |count| (vec![Reduction::Matrix(vec![]); count], Conclusion::Identical);
    Case::sets(TWINS, "p", "p").accepts(idle(64));
    Case::sets(TWINS, "p", "x").rejects(Rule::Format, idle(65));
}

#[test]
fn numbers_are_in_lowest_terms_and_not_zero() {
    let case = Case::sets(TWINS, "p", "q");
    for number in ["0", "-0", "1/0", "0/0", "2/4", "3/3", "-6/3"] {
        case.rejects(Rule::Number, by_formula(&[ONE, sum(&format!("0:{number}"))]));
    }
    let nodes = [ONE, step(&[0], &[], 0), sum("1:-256/257")];
    let verdict = Case::sets(TWINS, "p", "x").accepts(by_formula(&nodes));
    assert_eq!(verdict, apart("-256/257", "0"));
}
