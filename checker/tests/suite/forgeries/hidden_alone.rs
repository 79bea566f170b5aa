//! Forgeries for the rules of `spec/hidden.md` that break one condition and no other. States and
//! labels are numbered by first use.

use super::hidden::{identical, nothing, offer, partition, skip};
use crate::support::{Case, build::*};
use distbisim_certs::{Conclusion, Offer, Reduction};
use distbisim_check::Rule;
use distbisim_models::{Flags, Format};

fn weak_matrix(model: &str) -> Case {
    let mut flags = Flags::default();
    flags.hidden.weak = true;
    Case::new(Format::Pa, model, &flags)
}

#[test]
fn an_own_state_does_not_hide_behind_its_door() {
    // States: s, t, and the door to t, which is a helper and equivalent to s.
    let case = weak_matrix("s -tau-> t\nlabel g: t").without_minimality();
    case.rejects(Rule::MatrixBasis, (vec![skip(&[(0, "2:1", &[])])], Conclusion::Stable));
    case.rejects(Rule::Index, (vec![partition(&[2, 1, 2])], Conclusion::Stable));
}

#[test]
fn a_negative_coefficient_would_turn_a_choice_round() {
    // t = 2 p − q is true, and r and t are stuck as x is. But then r would lead to −q, where the
    // best of what lies behind q counts as the worst. States: r t x p c q.
    let model = "r -tau-> t\nt -tau-> x\np -tau-> 1/2 x + 1/2 c\nq -tau-> c\nc -tau-> x\nc -a-> x";
    let to = |corners: &[&str]| offer(Some(0), corners, &[]);
    let (r, p, c) = (to(&["1:-1", "", "1:1"]), to(&["", "1:1/2"]), to(&["", "1:1"]));
    let offers = Reduction::Saturate(vec![r, nothing(), p, c.clone(), c]);
    let reductions = vec![skip(&[(1, "3:2 5:-1", &[&[0, 0]])]), offers];
    let formula = Conclusion::Formula(vec![ONE, step(&[0], &[], 0)]);
    Case::weak(model, "r", "x").rejects(Rule::SkipMixture, (reductions, formula));
}

#[test]
fn an_empty_mixture_does_not_erase_a_state() {
    let erased = skip(&[(0, "", &[&[]]), (1, "", &[]), (2, "", &[&[]])]);
    Case::weak("p -a-> x\nq -b-> x", "p", "q").rejects(Rule::SkipMixture, identical(&[erased]));
}

#[test]
fn a_match_leaves_out_no_state_of_the_mixture() {
    // A move in continuous time has the sum 0, so half of one can be a whole one. States: p q s z.
    let model = "p -tau-> q rate 1\ns -tau-> q rate 1\nq -tau-> z rate 1\nz -a-> z rate 1";
    let mut flags = Flags::default();
    flags.hidden.weak = true;
    [flags.left, flags.right] = ["s", "1/2 p + 1/2 q"].map(|side| Some(side.to_owned()));
    let short = skip(&[(2, "0:1/2 1:1/2", &[&[0]])]);
    Case::new(Format::Ctmc, model, &flags).rejects(Rule::SkipMatch, identical(&[short]));
}

#[test]
fn no_state_goes_without_an_offer() {
    let offers = Reduction::Saturate(vec![offer(Some(0), &["0:1"], &[])]);
    let proof = (vec![offers], minimal(None, &[ONE], &[(0, 0)]));
    weak_matrix("p -a-> p\nq -a-> q").rejects(Rule::SaturateLabels, proof);
}

#[test]
fn no_test_goes_without_a_polytope() {
    let bare = Offer { labels: vec![0], polytopes: Vec::new() };
    let reductions = [Reduction::Saturate(vec![bare, nothing()]), partition(&[1, 1])];
    Case::weak("p -a-> x", "p", "x").rejects(Rule::SaturateLabels, identical(&reductions));
}

#[test]
fn a_label_behind_a_silent_move_is_offered() {
    let offers = vec![nothing(), offer(Some(0), &["2:1"], &[]), nothing()];
    let reductions = [Reduction::Saturate(offers), partition(&[1, 2, 1])];
    let case = Case::weak("s -tau-> p\np -a-> x", "s", "x");
    case.rejects(Rule::SaturateLabels, identical(&reductions));
}

#[test]
fn a_loop_is_not_skipped_to_wherever_it_might_be() {
    // Any mixture solves the equation of a silent loop. States: s p x.
    let case = Case::weak("s -tau-> s\np -a-> x", "s", "p");
    case.rejects(Rule::Termination, identical(&[skip(&[(0, "1:1", &[])])]));
}

#[test]
fn a_silent_move_is_no_label_of_its_own() {
    // Under single labels the sides agree on `a`, `b` and `tau`. But a test of `a` may also take
    // `tau`, and then chooses between x and y in s and t only. States: s x m t y n u v.
    let model = "s -a-> x\ns -tau-> m\nt -a-> y\nt -tau-> n\nu -a-> x\nu -tau-> n
                 v -a-> y\nv -tau-> m\nm -a-> y\nn -a-> x\nx -b-> x";
    let mut flags = Flags::default();
    (flags.hidden.weak, flags.relation) = (true, Some(distbisim_models::Relation::Single));
    [flags.left, flags.right] = ["1/2 s + 1/2 t", "1/2 u + 1/2 v"].map(|it| Some(it.to_owned()));
    let case = Case::new(Format::Pa, model, &flags);
    case.rejects(Rule::Silent, by_rows(&[case.row("v", "s:1 t:1 u:-1")]));
    let node = case.vector("s:1 t:1 u:-1 v:-1");
    case.rejects(Rule::Silent, by_tableau("0:1/2", &[(node, &["", ""])]));
}

#[test]
fn a_visible_move_that_returns_is_not_repeated() {
    let case = Case::weak("s -a-> 1/2 s + 1/2 x\nt -a-> x", "s", "t");
    case.rejects(Rule::PartitionMoves, identical(&[skip(&[]), partition(&[1, 2, 1])]));
}
