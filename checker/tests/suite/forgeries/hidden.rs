//! The rules of `spec/hidden.md`. States and labels are numbered by first use.

use crate::support::{Case, Proof, build::*};
use distbisim_certs::{Conclusion, Index, Inner, Node, Offer, Polytope, Reduction, SkipRow};
use distbisim_check::{Rule, Verdict};
use distbisim_models::{Flags, Format};

/// `s` and `t` only lead to each other. States: s t p q.
const SPIN: &str = "s -tau-> t\nt -tau-> s\np -a-> q";

pub(super) fn identical(reductions: &[Reduction]) -> Proof {
    (reductions.to_vec(), Conclusion::Identical)
}

pub(super) fn partition(blocks: &[Index]) -> Reduction {
    Reduction::Partition(blocks.to_vec())
}

pub(super) fn collapse(blocks: &[Index]) -> Reduction {
    Reduction::Collapse(blocks.to_vec())
}

/// Each row is a state, its mixture and its matches.
pub(super) fn skip(rows: &[(Index, &str, &[&[Index]])]) -> Reduction {
    let row = |&(state, mixture, matches): &(Index, &str, &[&[Index]])| SkipRow {
        state,
        coefficients: terms(mixture),
        matches: matches.iter().map(|picks| picks.to_vec()).collect(),
    };
    Reduction::Skip(rows.iter().map(row).collect())
}

/// A polytope with the inner points of its thinnings.
pub(super) fn polytope(corners: &[&str], thinnings: &[&[(Index, &str)]]) -> Polytope {
    let inner = |&(point, mixture): &(Index, &str)| Inner { point, mixture: terms(mixture) };
    Polytope {
        corners: corners.iter().map(|corner| terms(corner)).collect(),
        thinnings: thinnings.iter().map(|points| points.iter().map(inner).collect()).collect(),
    }
}

/// An offer of one label, or of none.
pub(super) fn offer(
    label: Option<Index>,
    corners: &[&str],
    thinnings: &[&[(Index, &str)]],
) -> Offer {
    let polytopes = Vec::from_iter(label.map(|_| polytope(corners, thinnings)));
    Offer { labels: Vec::from_iter(label), polytopes }
}

pub(super) fn nothing() -> Offer {
    offer(None, &[], &[])
}

pub(super) fn awaited(test: &[Index], value: Index, result: &str) -> Node {
    Node::Await { test: test.to_vec(), value, result: terms(result) }
}

#[test]
fn matrices_and_tableaux_do_not_apply_to_silent_moves() {
    // With `tau` as a label the two sides cancel, because a test forgets which label was taken.
    let model =
        "s -a-> x\ns -tau-> y\nt -a-> y\nt -tau-> x\nu -a-> x\nu -tau-> x\nv -a-> y\nv -tau-> y
                 x -a-> z\nz -b-> z";
    let case = Case::weak(model, "s", "u");
    case.rejects(Rule::Silent, by_rows(&[case.row("u", "s:1")]));
    let case = Case::weak(SPIN, "s", "p");
    case.rejects(Rule::Silent, by_tableau("0:1", &[(case.vector("s:1 p:-1"), &["", ""])]));
}

#[test]
fn a_step_does_not_see_through_silent_moves() {
    let case = Case::weak("s -tau-> p\np -a-> q", "s", "p");
    case.rejects(Rule::Silent, by_formula(&[ONE, step(&[0], &[], 0)]));
    // Not even where it is followed forwards, or stands beside an Await.
    case.rejects(Rule::Silent, by_formula(&[ONE, awaited(&[0], 0, "0:1 1:1"), step(&[0], &[], 0)]));
    let mut flags = Flags::default();
    flags.hidden.weak = true;
    let case = Case::new(Format::Pa, "s -tau-> p\np -a-> p", &flags);
    let nodes = [ONE, step(&[0], &[], 0), sum("0:1 1:-1")];
    case.rejects(Rule::Silent, (Vec::new(), minimal(None, &nodes, &[(1, 1), (2, 0)])));
}

#[test]
fn rows_that_follow_a_loop_prove_nothing() {
    let case = Case::weak(SPIN, "s", "p");
    case.rejects(Rule::Termination, identical(&[partition(&[1, 1, 1, 2])]));
    case.rejects(Rule::Termination, identical(&[skip(&[(0, "2:1", &[]), (1, "2:1", &[])])]));
    let once = || offer(Some(0), &["3:1"], &[]);
    let offers = Reduction::Saturate(vec![once(), once(), once(), nothing()]);
    case.rejects(Rule::Termination, identical(&[offers, partition(&[1, 1, 1, 2])]));
    let case = Case::weak(SPIN, "s", "q");
    case.rejects(Rule::Termination, by_formula(&[ONE, awaited(&[0], 0, "0:1 1:1 2:1")]));
    case.accepts(identical(&[collapse(&[1, 1, 0, 2]), partition(&[1, 1, 1])]));
}

#[test]
fn one_way_out_is_no_termination() {
    let idling = "s -tau-> s\ns -tau-> p\np -a-> q";
    let case = Case::weak(idling, "s", "p");
    case.rejects(Rule::Termination, identical(&[partition(&[1, 1, 2])]));
    // The collapsed state keeps its way to fall silent.
    case.rejects(
        Rule::PartitionMoves,
        identical(&[collapse(&[1, 2, 3]), partition(&[1, 1, 2, 2])]),
    );
    let retrying = Case::weak("s -tau-> 1/2 s + 1/2 p\np -a-> q", "s", "p");
    retrying.accepts(identical(&[partition(&[1, 1, 2])]));
}

#[test]
fn a_state_with_an_inert_move_offers_no_more_than_its_block() {
    let timeout = "s -tau-> p\ns -b-> x\np -a-> x";
    Case::weak(timeout, "s", "p")
        .rejects(Rule::PartitionMoves, identical(&[partition(&[1, 1, 2])]));
    let overtaken = Case::weak(&format!("{timeout}\np -b-> x"), "s", "p");
    overtaken.accepts(identical(&[partition(&[1, 1, 2])]));
    // Without an inert move it may not offer less.
    let poorer = Case::weak("s -b-> x\np -a-> x\np -b-> x\nr -tau-> p", "s", "p");
    poorer.rejects(Rule::PartitionMoves, identical(&[partition(&[1, 2, 1, 1])]));
    // A move that may leave the block is not inert.
    let leaking = Case::weak("s -tau-> 99/100 p + 1/100 x\np -a-> x", "s", "p");
    leaking.rejects(Rule::PartitionMoves, identical(&[partition(&[1, 1, 2])]));
}

#[test]
fn a_collapsed_block_is_connected_both_ways() {
    let forwards = "s -tau-> t\nt -tau-> t\ns -a-> x";
    Case::weak(forwards, "s", "t")
        .rejects(Rule::CollapseConnected, identical(&[collapse(&[1, 1, 2])]));
    let backwards = "t -tau-> t\ns -tau-> t\ns -a-> x";
    Case::weak(backwards, "s", "t")
        .rejects(Rule::CollapseConnected, identical(&[collapse(&[1, 1, 2])]));
    // Neither a visible move connects, nor one that may leave.
    for back in ["t -a-> s", "t -tau-> 1/2 s + 1/2 x"] {
        let case = Case::weak(&format!("s -tau-> t\ns -b-> x\n{back}"), "s", "t");
        case.rejects(Rule::CollapseConnected, identical(&[collapse(&[1, 1, 2])]));
    }
    let case = Case::weak("s -tau-> t\ns -b-> x\nt -tau-> s", "s", "t");
    case.accepts(identical(&[collapse(&[1, 1, 2])]));
    let case = Case::weak("s -tau-> s\ns -b-> x\nt -tau-> t", "s", "t");
    case.rejects(Rule::PartitionReach, identical(&[collapse(&[1, 0, 1])]));
}

#[test]
fn a_skipped_state_is_a_mixture_that_looks_like_it() {
    // With a negative weight, the best of p's moves would count as the worst.
    let model = "s -a-> x\np -a-> x\nq -a-> x\nr -tau-> p\nu -a-> y\ny -b-> y";
    let case = Case::weak(model, "s", "u");
    case.rejects(Rule::SkipMixture, identical(&[skip(&[(0, "2:1 3:-1 5:1", &[&[0, 0, 0]])])]));
    let labelled = Case::weak("s -a-> x\np -a-> x\nr -tau-> p\nlabel g: s", "s", "p");
    labelled.rejects(Rule::MatrixObserved, identical(&[skip(&[(0, "2:1", &[&[0]])])]));
    let case = Case::weak("s -tau-> t\nt -a-> x", "s", "x");
    case.rejects(Rule::MatrixBasis, identical(&[skip(&[(0, "1:1", &[]), (1, "2:1", &[])])]));
}

#[test]
fn without_an_inert_move_nobody_has_a_choice() {
    let richer = Case::weak("s -a-> x\np -a-> x\np -b-> x\nr -tau-> p", "s", "p");
    richer.rejects(Rule::SkipChoice, identical(&[skip(&[(0, "2:1", &[&[0]])])]));
    richer.refuses(Rule::SkipChoice, identical(&[skip(&[(2, "0:1", &[&[0], &[0]])])]));
    let stuck = Case::weak("s -a-> x\nr -tau-> s", "s", "x");
    stuck.rejects(Rule::SkipChoice, identical(&[skip(&[(1, "0:1", &[])])]));
    // Each side has two points, and those of s are mixtures of those of p and q.
    let model = "s -a-> 1/2 x + 1/2 y\ns -a-> 1/2 x + 1/2 z\np -a-> x\np -a-> y\nq -a-> y\nq -a-> z
                 x -b-> x\ny -c-> y\nr -tau-> p";
    let choices = Case::weak(model, "s", "1/2 p + 1/2 q");
    choices
        .rejects(Rule::SkipChoice, identical(&[skip(&[(0, "4:1/2 5:1/2", &[&[1, 0], &[1, 1]])])]));
    let model = "s -a-> 1/2 x + 1/2 y\np -a-> x\nq -a-> y\nx -b-> x\nr -tau-> p";
    Case::weak(model, "s", "1/2 p + 1/2 q").accepts(identical(&[skip(&[(
        0,
        "3:1/2 4:1/2",
        &[&[0, 0]],
    )])]));
}

#[test]
fn every_other_move_is_matched_behind_the_inert_one() {
    // States: s p q x y.
    let model = |s: &str, q: &str| {
        let moves = format!("s -tau-> 1/2 p + 1/2 q\np -a-> x\nx -c-> y\nq -{q}-> y\ns -{s}");
        Case::weak(&moves, "s", "1/2 p + 1/2 q")
    };
    let by = |matches: &[&[Index]]| identical(&[skip(&[(0, "1:1/2 2:1/2", matches)])]);
    assert_eq!(model("a-> 1/2 x + 1/2 y", "a").accepts(by(&[&[0, 0]])), Verdict::Equivalent);
    let other_weights = model("a-> 1/3 x + 2/3 y", "a");
    for matches in [&[][..], &[&[0][..]], &[&[0, 0]], &[&[0, 2]], &[&[0, 0], &[0, 0]]] {
        other_weights.rejects(Rule::SkipMatch, by(matches));
    }
    model("a-> 1/2 x + 1/2 y", "b").rejects(Rule::SkipMatch, by(&[&[0, 0]]));
    // Staying matches a silent move only.
    model("a-> 1/2 p + 1/2 q", "a").rejects(Rule::SkipMatch, by(&[&[1, 1]]));
    let model = "s -tau-> 1/2 p + 1/2 q\ns -tau-> 1/2 x + 1/2 q\np -tau-> x\np -a-> x\nq -b-> q";
    Case::weak(model, "s", "1/2 p + 1/2 q").accepts(by(&[&[1, 1]]));
}

#[test]
fn a_move_that_returns_is_repeated() {
    let model = |p: &str| {
        Case::weak(
            &format!("s -tau-> 1/2 s + 1/2 x\ns -a-> y\nt -tau-> {p}\nt -a-> y\nx -b-> y"),
            "s",
            "t",
        )
    };
    let proof = identical(&[skip(&[]), partition(&[1, 2, 3, 1])]);
    model("x").accepts(proof.clone());
    model("1/2 x + 1/2 y").rejects(Rule::PartitionMoves, proof);
}

/// `s` chooses silently among x, y and a third move; `t` between x and y. States: s x y t u v.
fn menu(third: &str) -> Case {
    let model = format!(
        "s -tau-> x\ns -tau-> y\nt -tau-> x\nt -tau-> y\nx -a-> u\ny -a-> v\nu -b-> u\ns -tau-> {third}"
    );
    Case::weak(&model, "s", "t")
}

fn by_menu(first: Offer) -> Proof {
    let [x, y] = ["4:1", "5:1"].map(|corner| offer(Some(0), &[corner], &[]));
    let t = offer(Some(0), &["5:1", "4:1"], &[]);
    let offers = vec![first, x, y, t, offer(Some(1), &["4:1"], &[]), nothing()];
    identical(&[Reduction::Saturate(offers), partition(&[1, 2, 3, 1, 4, 5])])
}

#[test]
fn an_offer_has_every_label_and_test_within_reach() {
    let both = |thinnings| offer(Some(0), &["5:1", "4:1"], thinnings);
    menu("u").rejects(Rule::SaturateLabels, by_menu(both(&[])));
    menu("u").rejects(Rule::SaturateLabels, by_menu(Offer { labels: vec![0, 1], ..both(&[]) }));
    menu("u").rejects(Rule::SaturateLabels, identical(&[Reduction::Saturate(Vec::new())]));
    menu("u").rejects(Rule::Index, by_menu(Offer { labels: vec![2], ..both(&[]) }));
    let own = Case::weak("s -a-> x\nr -tau-> x", "s", "x");
    let silence = Reduction::Saturate(vec![nothing(), nothing(), nothing()]);
    own.rejects(Rule::SaturateLabels, identical(&[silence, partition(&[1, 1, 1])]));
}

#[test]
fn the_corners_are_all_that_the_moves_give() {
    let both = |thinnings: &[&[(Index, &str)]]| by_menu(offer(Some(0), &["5:1", "4:1"], thinnings));
    menu("1/3 x + 2/3 y").accepts(both(&[&[(1, "0:2/3 2:1/3")]]));
    menu("1/3 x + 2/3 y").refuses(Rule::SaturateCorners, both(&[]));
    // The third move may get stuck, which adds the point 1/2 u between v and u in their order.
    let case = menu("1/2 x + 1/2 v");
    case.rejects(Rule::SaturateCorners, both(&[]));
    case.rejects(Rule::SaturateCorners, by_menu(offer(Some(0), &[], &[])));
    for mixture in ["2:1/2", "1:1", "0:1/2 2:1/2", ""] {
        case.rejects(Rule::SaturateHull, both(&[&[(1, mixture)]]));
    }
    case.rejects(Rule::Index, both(&[&[(3, "0:1")]]));
    menu("x").refuses(Rule::SaturateHull, both(&[&[], &[]]));
}

#[test]
fn a_point_is_a_mixture_of_points_that_stay() {
    // In their order the points of s are v, their middle, and u. States: s m y t u v.
    let model = "s -tau-> m\ns -tau-> y\nt -tau-> m\nt -tau-> y\nm -a-> 1/2 u + 1/2 v\ny -a-> v
                 s -a-> u\nu -b-> u";
    let case = Case::weak(model, "s", "t");
    let by = |inner: &[(Index, &str)]| {
        let (middle, v) = ("4:1/2 5:1/2", "5:1");
        let [m, y] = [middle, v].map(|corner| offer(Some(0), &[corner], &[]));
        let [s, t] = [&[inner][..], &[]].map(|inner| offer(Some(0), &[v, middle], inner));
        let offers = vec![s, m, y, t, offer(Some(1), &["4:1"], &[]), nothing()];
        identical(&[Reduction::Saturate(offers), partition(&[1, 2, 3, 1, 4, 5])])
    };
    case.rejects(Rule::SaturateHull, by(&[(2, "0:-1 1:2")]));
    case.refuses(Rule::SaturateHull, by(&[(1, "0:1/2 2:1/2"), (2, "1:1")]));
}

#[test]
fn choices_behind_a_coin_combine_freely() {
    // States: s p q w x t. The middle is reached in two ways, and lies between the corners.
    let model =
        "s -tau-> 1/2 p + 1/2 q\np -a-> w\np -a-> x\nq -a-> w\nq -a-> x\nw -b-> w\nt -a-> w";
    let by = |corners: &[&str], thinnings: &[&[(Index, &str)]]| {
        let [s, t] = [thinnings, &[]].map(|thinnings| offer(Some(0), corners, thinnings));
        let pair = offer(Some(0), &["4:1", "3:1"], &[]);
        let offers = vec![s, pair.clone(), pair, offer(Some(1), &["3:1"], &[]), nothing(), t];
        identical(&[Reduction::Saturate(offers), partition(&[1, 2, 2, 3, 4, 1])])
    };
    Case::weak(model, "s", "t").rejects(Rule::SaturateCorners, by(&["3:1"], &[]));
    let case = Case::weak(&format!("{model}\nt -a-> x"), "s", "t");
    let proof = by(&["4:1", "3:1"], &[&[], &[(1, "0:1/2 2:1/2")]]);
    case.accepts(proof.clone());
    // A silent move that is repeated has no thinnings of its own.
    let repeated = format!("{model}\nt -a-> x\ns -tau-> 1/2 p + 1/2 q");
    Case::weak(&repeated, "s", "t").accepts(proof);
}

#[test]
fn the_values_of_an_await_solve_the_equation() {
    // States: s p x t.
    let model = |t: &str| {
        Case::weak(&format!("s -tau-> 1/2 s + 1/4 p + 1/4 x\np -a-> x\nt -tau-> {t}"), "s", "t")
    };
    let by = |result| by_formula(&[ONE, awaited(&[0], 0, result)]);
    let even = model("1/2 p + 1/2 x");
    for result in ["0:1/4 1:1 3:1/2", "1:1 3:1/2", "0:1/2 1:1", "0:1 1:1 2:1 3:1/2", "0:1/2", ""] {
        even.rejects(Rule::AwaitEquation, by(result));
    }
    even.rejects(Rule::FormulaGap, by("0:1/2 1:1 3:1/2"));
    even.rejects(Rule::Index, by("0:1/2 1:1 4:1"));
    even.rejects(Rule::FormulaOrder, by_formula(&[ONE, awaited(&[0], 1, "0:1")]));
    even.rejects(Rule::FormulaTest, by_formula(&[ONE, awaited(&[], 0, "0:1")]));
    even.rejects(Rule::Index, by_formula(&[ONE, awaited(&[Index::MAX], 0, "0:1")]));
    assert_eq!(model("p").accepts(by("0:1/2 1:1 3:1")), apart("1/2", "1"));
}

#[test]
fn an_await_takes_the_best_move_also_when_all_lose() {
    // States: s p x t.
    let model = |t: &str| {
        Case::weak(&format!("s -tau-> p\ns -tau-> x\np -a-> x\nt -tau-> p\n{t}"), "s", "t")
    };
    let by = |result| by_formula(&[ONE, sum("0:-1"), awaited(&[0], 1, result)]);
    model("t -tau-> x").rejects(Rule::AwaitEquation, by("1:-1 3:-1"));
    assert_eq!(model("").accepts(by("1:-1 3:-1")), apart("0", "-1"));
}

#[test]
fn only_a_state_with_an_inert_move_may_lack_a_move_of_its_block() {
    // States: p x q s t. The silent move is elsewhere.
    let case = Case::weak("p -a-> x\np -b-> x\nq -a-> x\ns -tau-> t", "p", "q");
    case.rejects(Rule::PartitionMoves, identical(&[partition(&[1, 2, 1, 3, 3])]));
}

#[test]
fn after_saturation_each_test_is_a_label() {
    // States: p x q. The labels a and b become the tests a, ab and b.
    let case = Case::weak("p -a-> x\np -b-> x\nq -tau-> x", "p", "q");
    let both = Offer { labels: vec![0, 1], polytopes: vec![polytope(&["1:1"], &[]); 3] };
    let after = |label: Index| {
        let step = Node::Step { test: vec![label], prefer: Vec::new(), value: 0 };
        let offers = Reduction::Saturate(vec![both.clone(), nothing(), nothing()]);
        (vec![offers], Conclusion::Formula(vec![Node::Observed(0), step]))
    };
    case.accepts(after(2));
    case.refuses(Rule::Index, after(3));
    let (offers, _) = after(0);
    let set = Conclusion::Formula(vec![ONE, step(&[0, 2], &[], 0)]);
    case.refuses(Rule::FormulaTest, (offers, set));
}

#[test]
fn a_visible_move_is_not_skipped() {
    let case = Case::weak("p -a-> q\ns -tau-> q", "p", "q");
    case.rejects(Rule::SkipChoice, identical(&[skip(&[(0, "1:1", &[])])]));
}

#[test]
fn a_row_sums_to_1_even_where_every_point_is_0() {
    let mut flags = Flags::default();
    flags.hidden.weak = true;
    [flags.left, flags.right] = ["s", "b"].map(|side| Some(side.to_owned()));
    let rings = "s -tau-> t rate 1\nt -tau-> s rate 1\nb -tau-> c rate 1\nc -tau-> b rate 1";
    let case = Case::new(Format::Ctmc, rings, &flags);
    let rows = |to: &str| by_rows(&[case.row("s", to), case.row("t", to), case.row("c", "b:1")]);
    case.accepts(rows("b:1"));
    case.refuses(Rule::MatrixObserved, rows("b:2"));
}

#[test]
fn a_state_with_one_silent_move_is_skipped_only_to_where_that_leads() {
    let model = "s -tau-> 1/3 p + 2/3 q\np -a-> p\nq -b-> q";
    let proof = |mixture| identical(&[skip(&[(0, mixture, &[])])]);
    Case::weak(model, "s", "1/3 p + 2/3 q").accepts(proof("1:1/3 2:2/3"));
    Case::weak(model, "s", "2/3 p + 1/3 q").rejects(Rule::SkipMatch, proof("1:2/3 2:1/3"));
    Case::weak(model, "s", "p").rejects(Rule::SkipMatch, proof("1:1"));
}
