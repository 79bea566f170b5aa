//! The rules for the upper bound.

use crate::support::Case;
use crate::support::bounds::{Sketch, between};
use distbisim_check::Rule;

/// The states `win` and `lose` look different, and stop.
fn game(moves: &str) -> String {
    format!("label won: win\n{moves}")
}

/// Claims that p and q are at most this far apart, by a node with these answers.
fn by_one_node<'a>(case: &'a Case, bound: &str, answers: &[&str]) -> Sketch<'a> {
    case.bounds("0", bound).roots("0:1", "").node("p:1 q:-1", bound, answers)
}

const COINS: &str = "p -a-> 3/4 win + 1/4 lose\nq -a-> 1/2 win + 1/2 lose";

#[test]
fn the_rest_of_a_cover_costs_its_positive_part() {
    let case = Case::sets(&game(COINS), "p", "q").apart("1/4");
    assert_eq!(case.accepts(by_one_node(&case, "1/4", &[""]).proof()), between("0", "1/4"));
    case.rejects(Rule::BoundStep, by_one_node(&case, "1/5", &[""]).proof());
    case.rejects(Rule::BoundRoot, case.bounds("0", "0").proof());

    // Half the node costs 1/8, and the rest 1/2.
    let half = |upper| case.bounds("0", upper).roots("0:1/2", "").node("p:1 q:-1", "1/4", &[""]);
    case.accepts(half("5/8").proof());
    case.refuses(Rule::BoundRoot, half("3/5").proof());
    case.rejects(Rule::BoundRoot, half("1/8").proof());
}

#[test]
fn the_weights_of_a_cover_are_positive() {
    let case = Case::sets(&game(COINS), "p", "q").apart("1/4");
    let by = |root| case.bounds("0", "0").roots(root, "").node("p:-1 q:1", "1/4", &[""]).proof();
    case.rejects(Rule::BoundCover, by("0:-1"));
    case.rejects(Rule::BoundCover, by("0:0"));
    case.rejects(Rule::Index, by("1:1"));
    case.rejects(Rule::Index, by("0:1 0:1"));
}

#[test]
fn a_node_has_one_look() {
    let case = Case::sets("r -a-> p\nr -a-> q\nlabel g: p", "p", "q").apart("1");
    case.rejects(Rule::BoundLook, by_one_node(&case, "0", &[]).proof());
}

#[test]
fn the_vector_of_a_node_is_well_formed() {
    let case = Case::sets(&game(COINS), "p", "q").apart("1/4");
    let with = |vector| case.bounds("0", "1").node(vector, "1", &[""]).proof();
    case.accepts(with("p:1 q:-1"));
    case.refuses(Rule::Number, with("p:1 q:0"));
    case.refuses(Rule::Index, with("p:1 p:-1"));
    case.refuses(Rule::Index, with("9:1"));
}

#[test]
fn every_challenge_has_an_answer() {
    let case = Case::sets(&game(COINS), "p", "q").apart("1/4");
    case.rejects(Rule::BoundAnswers, by_one_node(&case, "0", &[]).proof());
    case.refuses(Rule::BoundAnswers, by_one_node(&case, "1", &["", ""]).proof());
}

/// Both may lose, but only one may also win.
const EXTRA: &str = "p -a-> lose\nq -a-> win\nq -a-> lose";

#[test]
fn either_sign_challenges_with_every_move() {
    let case = Case::sets(&game(EXTRA), "p", "q").apart("1");
    for vector in ["p:1 q:-1", "p:-1 q:1"] {
        let by = |bound, answers| {
            case.bounds("0", bound).roots("0:1", "0:1").node(vector, bound, answers).proof()
        };
        case.accepts(by("1", &["", ""]));
        case.rejects(Rule::BoundAnswers, by("0", &[""]));
        case.rejects(Rule::BoundStep, by("0", &["", ""]));
    }
}

#[test]
fn the_challengers_pick_in_all_ways() {
    let model =
        game("p -a-> win\np -a-> lose\np' -a-> win\np' -a-> lose\nq -a-> 1/2 win + 1/2 lose");
    let case = Case::sets(&model, "1/2 p + 1/2 p'", "q").apart("1/2");
    let by = |bound, answers| {
        case.bounds("0", bound).roots("0:1", "").node("p:1/2 p':1/2 q:-1", bound, answers).proof()
    };
    case.accepts(by("1/2", &[""; 4]));
    case.refuses(Rule::BoundAnswers, by("1/2", &[""; 3]));
    case.rejects(Rule::BoundStep, by("0", &[""; 4]));
}

/// The moves of q, in their order, win with 1/2 and with 3/4.
const SHY: &str =
    "p -a-> 1/2 win + 1/2 lose\np -a-> win\nq -a-> 3/4 win + 1/4 lose\nq -a-> 1/2 win + 1/2 lose";

#[test]
fn an_answer_is_a_mixture_of_open_moves() {
    let case = Case::sets(&game(SHY), "p", "q").apart("1/4");
    let by = |bound, answer| {
        by_one_node(&case, bound, &["0:1|", answer, "0:1|", "0:1/2 1:1/2|"]).proof()
    };
    case.accepts(by("1/4", "1:1|"));
    case.rejects(Rule::BoundStep, by("0", "1:1|"));
    case.rejects(Rule::BoundMixture, by("0", "0:-1 1:2|"));
    case.rejects(Rule::Index, by("0", "2:1|"));
    case.rejects(Rule::BoundAnswers, by("0", ""));
    case.refuses(Rule::BoundAnswers, by("1/4", "1:1|1:1|"));
    case.refuses(Rule::BoundMixture, by("1", "1:1/2|"));
}

#[test]
fn a_mixture_sums_to_one() {
    // Each move of p is twice one of q, so such answers would leave no child at all.
    let model = game("p -a-> win\np -a-> lose\nq -a-> win\nq -a-> lose");
    let case = Case::sets(&model, "p", "q").halved(&["q"], |_| ()).known_to_be("1/2");
    let answers = ["0:2|", "1:2|", "0:1/2|", "1:1/2|"];
    case.rejects(Rule::BoundMixture, by_one_node(&case, "0", &answers).proof());
}

#[test]
fn single_labels_suffice_only_for_a_pair_with_the_same_labels() {
    let pair = game("p -a-> win\np -b-> lose\nq -a-> win\nq -b-> lose");
    let case = Case::sets(&pair, "p", "q").apart("0");
    case.accepts(by_one_node(&case, "0", &["", ""]).proof());

    // Each label wins half the time on both sides. But only on the left can a friend always win.
    let crossed = "p -a-> win\np -b-> lose\np' -a-> lose\np' -b-> win
        q -a-> 1/2 win + 1/2 lose\nq -b-> 1/2 win + 1/2 lose";
    let by = |case: &Case| {
        case.bounds("0", "0").roots("0:1/2", "").node("p:1 p':1 q:-2", "0", &["", ""]).proof()
    };
    let case = Case::sets(&game(crossed), "1/2 p + 1/2 p'", "q").apart("1/2");
    case.rejects(Rule::BoundAnswers, by(&case));
    let case = Case::single(&game(crossed), "1/2 p + 1/2 p'", "q").apart("0");
    case.accepts(by(&case));
}

#[test]
fn other_nodes_are_tested_by_all_sets() {
    // The tests are a, ab and b. Under ab, only p chooses.
    let case = Case::sets("p -a-> x\np -b-> x\nq -a-> x", "p", "q").apart("1");
    case.accepts(by_one_node(&case, "1", &[""; 4]).proof());
    case.refuses(Rule::BoundAnswers, by_one_node(&case, "1", &[""; 2]).proof());

    // Two states of one sign: under ab they pick in four ways. One state alone needs single labels.
    let case = Case::sets("p -a-> x\np -b-> x\nq -a-> x\nq -b-> x", "p", "q").apart("0");
    case.accepts(case.bounds("0", "1").node("p:1 q:1", "2", &[""; 6]).proof());
    case.accepts(case.bounds("0", "1").node("p:1", "1", &[""; 2]).proof());
}

#[test]
fn mass_that_stops_counts_for_either_score() {
    let case = Case::sets("p -a-> q", "p", "q").apart("1");
    let by = |vector| case.bounds("0", "0").roots("0:1", "0:1").node(vector, "0", &[""]).proof();
    assert!(case.rejects(Rule::BoundStep, by("p:1 q:-1")).contains("score 0"));
    assert!(case.rejects(Rule::BoundStep, by("p:-1 q:1")).contains("score 1"));
}

#[test]
fn a_node_that_is_its_own_child_does_not_prove_zero() {
    let model = "p -a-> p\nq -b-> q";
    let case = Case::sets(model, "1/3 p + 2/3 q", "1/4 p + 3/4 q").apart("1/12");
    let by = |upper, bound| {
        case.bounds("0", upper).roots("0:1/12", "").node("p:1", bound, &["0:1"]).proof()
    };
    case.rejects(Rule::BoundStep, by("0", "0"));
    case.accepts(by("1/12", "1"));
}

#[test]
fn the_gains_of_the_groups_add_up() {
    let model = game("p -a-> win\np' -b-> win\nq -a-> lose\nq' -b-> lose");
    let case = Case::sets(&model, "1/2 p + 1/2 p'", "1/2 q + 1/2 q'").apart("1");
    let by = |upper, bound| {
        case.bounds("0", upper)
            .roots("0:1/2", "")
            .node("p:1 p':1 q:-1 q':-1", bound, &["", ""])
            .proof()
    };
    case.rejects(Rule::BoundStep, by("1/2", "1"));
    case.accepts(by("1", "2"));
}

#[test]
fn a_loop_is_bounded_by_its_least_solution() {
    let model = game("p -a-> 1/2 p + 1/4 win + 1/4 lose\nq -a-> 1/2 q + 1/2 lose");
    let case = Case::sets(&model, "p", "q").measured("1");
    let check = |bound| case.check(by_one_node(&case, bound, &["0:1/2"]).proof());
    assert_eq!(check("1/2").unwrap().verdict, between("0", "1/2"));
    assert_eq!(check("499/1000").unwrap_err().rule(), Some(Rule::BoundStep));
}

#[test]
fn with_a_ratio_both_roots_are_covered() {
    // Only the left can lose.
    let model = game("r -a-> win\nr -a-> lose");
    for (left, right) in [("1/2 win + 1/2 lose", "win"), ("win", "1/2 win + 1/2 lose")] {
        let case = Case::sets(&model, left, right).measured("2").known_to_be("1/2");
        case.rejects(Rule::BoundRoot, case.bounds("0", "0").proof());
        case.accepts(case.bounds("0", "1/2").proof());
    }
}

#[test]
fn without_a_ratio_either_root_will_do() {
    let case = Case::sets(&game(COINS), "q", "p").apart("1/4");
    case.accepts(case.bounds("0", "1/4").roots("", "0:1").node("p:1 q:-1", "1/4", &[""]).proof());
}
