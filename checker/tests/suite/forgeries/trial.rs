//! The rules for the lower bound. The upper bound is 1 throughout, which needs no node.

use crate::support::bounds::{FOE, FRIEND, Sketch, between};
use crate::support::{Case, Proof};
use distbisim_certs::Reduction;
use distbisim_check::Rule;
use distbisim_kernel::Group;

/// The states `win` and `lose` look different, and stop.
fn game(moves: &str) -> String {
    format!("label won: win\n{moves}")
}

/// A trial whose offer 0 says yes on seeing `win`. Its root is offer 1, for the look of p.
fn to_win<'a>(case: &'a Case, lower: &str) -> Sketch<'a> {
    case.bounds(lower, "1").trial("1:1").offer("win", "1").low("win:1", 0, &[]).offer("p", "0")
}

const COINS: &str = "p -a-> 3/4 win + 1/4 lose\nq -a-> 1/2 win + 1/2 lose";

fn coins() -> Case {
    Case::sets(&game(COINS), "p", "q").apart("1/4")
}

#[test]
fn the_tables_enclose_what_a_step_yields() {
    let case = coins();
    let by = |lower, low, high| {
        to_win(&case, lower).term("a", FRIEND, "0:1").low(low, 0, &[]).high(high).proof()
    };
    assert_eq!(case.accepts(by("1/4", "p:3/4", "q:1/2")), between("1/4", "1"));
    case.accepts(by("1/10", "p:7/10", "q:3/5"));
    case.rejects(Rule::TrialLow, by("1/2", "p:1", "q:1/2"));
    case.rejects(Rule::TrialHigh, by("1/2", "p:3/4", "q:1/4"));
}

#[test]
fn a_missing_entry_counts_against_the_bound() {
    let case = coins();
    let by = |low, high| {
        to_win(&case, "1/4").term("a", FRIEND, "0:1").low(low, 0, &[]).high(high).proof()
    };
    case.refuses(Rule::TrialRoot, by("", "q:1/2"));
    case.refuses(Rule::TrialRoot, by("p:3/4", ""));
}

#[test]
fn the_bound_is_what_the_root_achieves() {
    let by = |case: &Case, lower, mirrored| {
        let sketch =
            to_win(case, lower).term("a", FRIEND, "0:1").low("p:3/4", 0, &[]).high("q:1/2");
        if mirrored { sketch.mirrored() } else { sketch }.proof()
    };
    let case = coins();
    case.rejects(Rule::TrialRoot, by(&case, "1/3", false));
    case.refuses(Rule::TrialRoot, by(&case, "1/4", true));
    case.accepts(by(&case, "0", true));
    case.rejects(Rule::TrialRoot, case.bounds("1/3", "1").proof());

    let case = Case::sets(&game(COINS), "q", "p").apart("1/4");
    case.accepts(by(&case, "1/4", true));

    // The best experiment says yes to `lose`, and this one achieves 3/4 − 5/4 · 1/2.
    let case = Case::sets(&game(COINS), "p", "q").measured("5/4").known_to_be("3/16");
    case.accepts(by(&case, "1/8", false));
    case.rejects(Rule::TrialRoot, by(&case, "1/4", false));
}

#[test]
fn a_trial_needs_a_probabilistic_goal() {
    // After the row r = 2 p − q the left is 2 p − q, and `low` would leave out its negative part.
    let model = game("p -a-> 1/2 win + 1/2 lose\nq -a-> lose\nr -a-> win");
    let case = Case::sets(&model, "r", "1/2 p + 1/2 q").apart("3/4");
    let matrix = Reduction::Matrix(vec![case.row("r", "p:2 q:-1")]);
    let forged =
        case.bounds("1", "2").after(matrix.clone()).trial("0:1").offer("p", "1").low("p:1", 0, &[]);
    case.rejects(Rule::TrialWeights, forged.proof());
    case.accepts(case.bounds("0", "3/2").after(matrix).proof());

    let harmless = case.bounds("0", "1").after(Reduction::Matrix(vec![])).offer("p", "1");
    case.accepts(harmless.proof());
}

#[test]
fn a_score_is_a_probability() {
    let case =
        Case::sets(&game("r -a-> win\nr -a-> lose"), "1/2 win + 1/2 lose", "lose").apart("1/2");
    let by = |lower, score, low| {
        case.bounds(lower, "1").trial("0:1").offer("win", score).low(low, 0, &[]).proof()
    };
    case.accepts(by("1/2", "1", "win:1"));
    case.rejects(Rule::TrialOffer, by("1", "2", "win:2"));
    case.refuses(Rule::TrialOffer, by("0", "-1", ""));
}

#[test]
fn a_score_is_not_negative() {
    // The half of q that stops would cancel the half that wins.
    let case = Case::sets(&game("p -a-> win\nq -a-> win"), "p", "q")
        .halved(&["q"], |_| ())
        .known_to_be("1/2");
    let won = case.bounds("1", "1").trial("1:1").offer("win", "1").low("win:1", 0, &[]);
    let forged = won.offer("p", "-1").term("a", FRIEND, "0:1").low("p:1", 1, &[]).high("q:0");
    case.rejects(Rule::TrialOffer, forged.proof());
}

#[test]
fn a_run_that_takes_no_test_gets_the_score() {
    let case = Case::sets("q -a-> p", "p", "q").apart("1");
    let by = |lower, score, low| {
        let sketch = case.bounds(lower, "1").trial("0:1").offer("p", score);
        sketch.term("a", FRIEND, "").low(low, 0, &[]).high("q:0").proof()
    };
    case.accepts(by("1", "1", "p:1"));
    case.accepts(by("1/3", "1/3", "p:1/3"));
    case.refuses(Rule::TrialLow, by("1/2", "1/3", "p:1/2"));
}

#[test]
fn an_offer_has_one_term_for_each_group() {
    let case =
        Case::sets(&game("p -a-> win\np -b-> win\nq -a-> lose"), "1/2 p + 1/2 q", "q").apart("1/2");
    let twice = to_win(&case, "1").term("a", FRIEND, "0:1").term("b", FRIEND, "0:1");
    case.rejects(Rule::TrialOffer, twice.low("p:2", 1, &[]).high("q:0").proof());
}

#[test]
fn a_test_lies_within_a_group() {
    // The first term passes for one of the group of a, so b would count twice.
    let case = Case::sets(&game("q -a-> lose\np -b-> win"), "1/2 p + 1/2 q", "q").apart("1/2");
    let twice = to_win(&case, "1").term("a b", FRIEND, "0:1").term("b", FRIEND, "0:1");
    case.rejects(Rule::TrialOffer, twice.low("p:2", 1, &[]).high("q:0").proof());
    case.refuses(Rule::TrialOffer, to_win(&case, "0").term("", FRIEND, "").proof());
    case.refuses(Rule::Index, to_win(&case, "0").term("2", FRIEND, "").proof());
}

/// Each label wins half the time on both sides. But only on the left can a friend always win.
const CROSSED: &str = "p -a-> win\np -b-> lose\np' -a-> lose\np' -b-> win
    q -a-> 1/2 win + 1/2 lose\nq -b-> 1/2 win + 1/2 lose";

/// A friend that takes the better of a and b, and wins this much.
fn by_both_labels(case: &Case, [lower, left, right]: [&str; 3]) -> Proof {
    let sketch = to_win(case, lower).term("a b", FRIEND, "0:1");
    let sketch = sketch.low(&format!("p:{left}"), 1, &[0]).low(&format!("p':{left}"), 1, &[1]);
    sketch.high(&format!("q:{right}")).proof()
}

#[test]
fn a_test_is_one_of_the_system() {
    let case = Case::single(&game(CROSSED), "1/2 p + 1/2 p'", "q").apart("0");
    case.rejects(Rule::TrialOffer, by_both_labels(&case, ["1/2", "1", "1/2"]));
    let case = Case::sets(&game(CROSSED), "1/2 p + 1/2 p'", "q").apart("1/2");
    case.accepts(by_both_labels(&case, ["1/2", "1", "1/2"]));
}

#[test]
fn no_scheduler_picks_among_outcomes() {
    let case = Case::sets(&game(CROSSED), "1/2 p + 1/2 p'", "q");
    let case = case.halved(&["p", "p'", "q"], |groups| groups[1] = Group(1)).known_to_be("0");
    case.rejects(Rule::TrialOffer, by_both_labels(&case, ["1/4", "1/2", "1/4"]));
}

#[test]
fn the_tables_are_well_formed() {
    let case = coins();
    let sketch = || case.bounds("0", "1").offer("p", "0");
    case.refuses(Rule::TrialOffer, sketch().low("win:0", 0, &[]).proof());
    case.refuses(Rule::TrialOffer, sketch().high("win:1").proof());
    case.refuses(Rule::Index, sketch().low("p:0 p:0", 0, &[]).proof());
    case.refuses(Rule::Index, sketch().high("9:1").proof());
    case.refuses(Rule::Index, case.bounds("0", "1").offer("9", "0").proof());
}

#[test]
fn a_blend_is_a_mixture_for_each_look() {
    let case =
        Case::sets(&game("r -a-> win\nr -a-> lose"), "1/2 win + 1/2 lose", "lose").apart("1/2");
    let by = |lower, root| {
        let sketch = case.bounds(lower, "1").trial(root).offer("win", "1").low("win:1", 0, &[]);
        sketch.offer("lose", "0").high("lose:0").offer("win", "1").low("win:1", 0, &[]).proof()
    };
    case.accepts(by("1/2", "0:1/2 1:1 2:1/2"));
    case.rejects(Rule::TrialBlend, by("1", "0:1 1:1 2:1"));
    case.rejects(Rule::Index, by("1", "3:1"));

    // A negative weight would turn the missing `high` of an offer into a gain.
    let negative = case.bounds("1", "1").trial("0:-1").offer("lose", "0");
    case.rejects(Rule::TrialBlend, negative.proof());
}

/// Both loop for ever, and so they are equivalent.
fn loops() -> Case {
    Case::sets("p -a-> p\nq -a-> q", "p", "q").apart("0")
}

#[test]
fn high_is_not_negative() {
    let case = loops();
    let forged =
        case.bounds("1", "1").trial("0:1").offer("p", "0").term("a", FRIEND, "0:1").high("q:-1");
    case.rejects(Rule::TrialHigh, forged.proof());
}

#[test]
fn a_loop_of_ones_does_not_end() {
    let case = loops();
    let one =
        case.bounds("1", "1").trial("0:1").offer("p", "0").term("a", FRIEND, "0:1").high("q:0");
    case.rejects(Rule::TrialEnds, one.low("p:1", 5, &[]).proof());

    // Of two entries that lead to each other, only one can reach a lower rank.
    let two = case.bounds("1", "1").trial("0:1");
    let two = two.offer("p", "0").term("a", FRIEND, "1:1").low("p:1", 1, &[]).high("q:0");
    let two = two.offer("p", "0").term("a", FRIEND, "0:1").low("p:1", 0, &[]).high("q:0");
    assert!(case.rejects(Rule::TrialEnds, two.proof()).contains("offer 1"));
}

#[test]
fn a_loop_that_is_left_has_its_value() {
    let case = Case::sets(&game("p -a-> 1/2 p + 1/2 win\nq -a-> q"), "p", "q").measured("1");
    let by = |rank| {
        case.check(
            to_win(&case, "1")
                .term("a", FRIEND, "0:1 1:1")
                .low("p:1", rank, &[])
                .high("q:0")
                .proof(),
        )
    };
    assert_eq!(by(1).unwrap().verdict, between("1", "1"));
    assert_eq!(by(0).unwrap_err().rule(), Some(Rule::TrialEnds));
}

/// Both may loop for ever, or lose. In their order, the move to `lose` is the first of p.
const IDLE: &str = "p -a-> p\np -a-> lose\nq -a-> q\nq -a-> lose\nr -a-> win";

#[test]
fn the_move_that_justifies_a_value_must_end() {
    let case = Case::sets(&game(IDLE), "p", "q").apart("0");
    let by = |picks| {
        to_win(&case, "1").term("a", FRIEND, "1:1").low("p:1", 1, picks).high("q:0 lose:0").proof()
    };
    case.rejects(Rule::TrialLow, by(&[0]));
    case.rejects(Rule::TrialEnds, by(&[1]));
    case.rejects(Rule::TrialLow, by(&[2]));
    case.rejects(Rule::TrialLow, by(&[]));
}

#[test]
fn every_move_of_a_foe_must_end() {
    let case = Case::sets(&game("p -a-> p\np -a-> win\nq -a-> q\nq -a-> win"), "p", "q").apart("0");
    let forged = to_win(&case, "1").term("a", FOE, "0:1 1:1").low("p:1", 1, &[]).high("q:0");
    case.rejects(Rule::TrialEnds, forged.proof());
}

#[test]
fn the_groups_of_an_offer_end_together() {
    // Each outcome alone loses half of the mass, but together they lose none.
    let case = Case::single("p -a-> p\np -b-> p\nq -a-> q\nq -b-> q", "p", "q");
    let case = case.halved(&["p", "q"], |groups| groups[1] = Group(1));
    let case = case.known_to_be("0");
    let forged = case.bounds("1", "1").trial("0:1").offer("p", "0");
    let forged =
        forged.term("a", FRIEND, "0:1").term("b", FRIEND, "0:1").low("p:1", 0, &[]).high("q:0");
    case.rejects(Rule::TrialEnds, forged.proof());
}

/// Both may win or lose.
const EITHER: &str = "p -a-> win\np -a-> lose\nq -a-> win\nq -a-> lose";

#[test]
fn a_friend_takes_its_best_move_and_a_foe_its_worst() {
    let case = Case::sets(&game(EITHER), "p", "q").apart("0");
    let by = |lower, friend, low, picks, high| {
        to_win(&case, lower).term("a", friend, "0:1").low(low, 1, picks).high(high).proof()
    };
    case.rejects(Rule::TrialHigh, by("1", FRIEND, "p:1", &[1], "q:0"));
    case.rejects(Rule::TrialLow, by("1", FOE, "p:1", &[], "q:0"));
    case.accepts(by("0", FRIEND, "p:1", &[1], "q:1"));
    case.accepts(by("0", FOE, "p:0", &[], "q:0"));
    case.refuses(Rule::TrialLow, by("0", FOE, "p:0", &[0], "q:0"));
    case.refuses(Rule::TrialLow, by("0", FRIEND, "p:1", &[1, 1], "q:1"));
}
