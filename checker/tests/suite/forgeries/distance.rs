//! The rules for all certificates of bounds, and for their reductions.

use crate::support::bounds::{FRIEND, between};
use crate::support::{Case, build::*};
use distbisim_certs::bounds::Number;
use distbisim_certs::{Conclusion, Index, Offer, Polytope, Reduction, SkipRow};
use distbisim_check::{Rule, check};
use distbisim_kernel::{Group, Label, Rational, StateId};

const TWINS: &str = "p -a-> x\nq -a-> x";
/// Only p can move.
const STUCK: &str = "p -a-> q";

#[test]
fn bounds_never_pass_for_a_proof_of_equivalence() {
    let lumped = || Reduction::Partition(vec![1, 2, 1]);
    let distance = Case::sets(TWINS, "p", "q").apart("0");
    let zero = distance.bounds("0", "0").after(lumped()).proof();
    assert_eq!(distance.accepts(zero.clone()), between("0", "0"));

    // With the digest that they were made for, and with the comparison's.
    let comparison = Case::sets(TWINS, "p", "q");
    let file = distance.certificate(zero.clone()).encode();
    let failure = check(&comparison.statement, &file, &comparison.options).unwrap_err();
    assert_eq!(failure.rule(), Some(Rule::Statement));
    comparison.refuses(Rule::Claim, zero);

    let loose = || distance.bounds("0", "1").proof();
    Case::sets(STUCK, "p", "q").rejects(Rule::Claim, loose());
    Case::matrix(TWINS).refuses(Rule::Claim, loose());
}

#[test]
fn no_other_conclusion_passes_for_bounds() {
    let distance = Case::sets(TWINS, "p", "q").apart("0").without_minimality();
    let comparison = Case::sets(TWINS, "p", "q");
    let equivalent = by_partition(&[1, 2, 1]);
    comparison.accepts(equivalent.clone());
    let file = comparison.certificate(equivalent.clone()).encode();
    let failure = check(&distance.statement, &file, &distance.options).unwrap_err();
    assert_eq!(failure.rule(), Some(Rule::Statement));

    let tableau = by_tableau("0:1", &[(distance.vector("p:1 q:-1"), &[""])]);
    for proof in [equivalent, tableau, by_formula(&[ONE]), (vec![], Conclusion::Stable)] {
        distance.rejects(Rule::Claim, proof);
    }
}

#[test]
fn the_ratio_and_the_groups_are_part_of_the_digest() {
    let case = |ratio| Case::sets("p -a-> x\np -b-> x", "p", "x").measured(ratio);
    let regrouped = case("1").doctored(|_, groups| groups[1] = Group(1));
    assert_ne!(case("1").bare().digest(), regrouped.bare().digest());
    assert_ne!(case("1").bare().digest(), case("2").bare().digest());
}

#[test]
fn a_silent_move_justifies_no_node() {
    let case = Case::weak("p -tau-> x\nx -a-> q", "p", "q").apart("1");
    case.rejects(
        Rule::Silent,
        case.bounds("0", "0").roots("0:1", "").node("p:1 q:-1", "0", &[]).proof(),
    );
}

#[test]
fn numbers_are_in_the_table_and_in_lowest_terms() {
    let case = Case::sets(STUCK, "p", "q").apart("1");
    case.accepts(case.bounds("0", "1").proof());
    for zero in ["-0", "0/2", "0/0"] {
        case.refuses(Rule::Number, case.bounds(zero, "1").proof());
    }
    case.refuses(Rule::Number, case.bounds("0", "2/2").proof());
    case.refuses(
        Rule::Index,
        case.bounds("0", "1").edited(|bounds| bounds.upper = Number(2)).proof(),
    );
}

#[test]
fn the_masses_of_a_state_sum_to_at_most_one() {
    // With a group for each, an observer who says yes after a and after b gets 2.
    let model = "p -a-> x\np -b-> x";
    let case = Case::sets(model, "p", "x").measured("1");
    let case = case.doctored(|_, groups| groups[1] = Group(1));
    let case = case.known_to_be("2");
    case.rejects(Rule::Probabilities, case.bounds("0", "1").proof());
    case.rejects(
        Rule::Probabilities,
        case.bounds("0", "1").after(Reduction::Matrix(vec![])).proof(),
    );

    let case = Case::sets(model, "p", "x").apart("1");
    case.accepts(case.bounds("0", "1").proof());
    case.accepts(case.bounds("0", "1").after(Reduction::Matrix(vec![])).proof());
}

/// Gives the first move these weights.
fn reweighed(case: Case, weights: &[i32]) -> Case {
    case.measured("1").doctored(|system, _| {
        for (at, &weight) in weights.iter().enumerate() {
            system.rows.branches[at].weight = system.numbers.id(&Rational::from(weight));
        }
    })
}

#[test]
fn the_heaviest_move_of_a_group_counts() {
    let case = reweighed(Case::sets("p -a-> x\np -a-> p", "p", "x"), &[2]).known_to_be("2");
    case.rejects(Rule::Probabilities, case.bounds("0", "1").proof());
}

#[test]
fn no_weight_is_negative() {
    let case = Case::sets("p -a-> 1/2 x + 1/2 y\nlabel g: x", "p", "y");
    let case = reweighed(case, &[2, -1]).known_to_be("2");
    case.rejects(Rule::Probabilities, case.bounds("0", "1").proof());
}

#[test]
fn the_distributions_sum_to_one() {
    // The right one has half the mass, so the two roots are no mirror images.
    let mut case = Case::sets("p -a-> p", "p", "p").measured("1");
    let (mut system, _) = case.bare().clone().into_parts();
    let [left, right] = ["1", "1/2"].map(|weight| {
        let weight = system.numbers.id(&weight.parse().unwrap());
        vec![distbisim_kernel::Branch { target: StateId(0), weight }]
    });
    let question = distbisim_kernel::Question::Compare { left, right };
    let comparison = distbisim_kernel::Statement::new(system, question, 1, 1);
    case.doctored = Some(comparison.measuring(Rational::ONE, vec![Group(0)]));
    let case = case.known_to_be("1/2");
    case.rejects(Rule::Probabilities, case.bounds("0", "0").proof());
}

#[test]
fn a_row_stays_within_its_look() {
    // If two looks share a label, this row is stable. But an observer who sees the look gains 1.
    let model = "s -a-> x\nt -a-> x\ns' -b-> x\nt' -b-> x\nlabel g: t t'";
    let case = Case::single(model, "1/2 s + 1/2 t'", "1/2 s' + 1/2 t").measured("1");
    let shared = |label: &mut Label| label.0 /= 2;
    let case =
        case.doctored(|system, _| system.rows.tags.iter_mut().for_each(shared)).known_to_be("1");
    let matrix = Reduction::Matrix(vec![case.row("s", "s':1 t:1 t':-1")]);
    case.rejects(Rule::AlikeRows, case.bounds("0", "0").after(matrix).proof());
}

#[test]
fn a_state_with_a_row_shows_something() {
    // Where nothing is observed, a row need not sum to 1. But the observer knows that look too.
    let case = Case::sets("p -a-> x\nq -a-> y\nlabel g: p q", "p", "q").measured("1");
    let case = case.doctored(|system, _| {
        let blank = distbisim_kernel::LookId(system.looks.id(&Vec::new()));
        system.look_of[1] = blank;
        system.look_of[3] = blank;
        let half = system.numbers.id(&"1/2".parse().unwrap());
        system.rows.branches[0].weight = half;
    });
    let case = case.known_to_be("1/2");
    let vanishing = Reduction::Matrix(vec![case.row("x", ""), case.row("y", "")]);
    let lumped = Reduction::Partition(vec![1, 1]);
    case.rejects(Rule::AlikeRows, case.bounds("0", "0").after(vanishing).after(lumped).proof());
    let row = SkipRow { state: 1, coefficients: terms("3:1"), matches: Vec::new() };
    case.refuses(Rule::AlikeRows, case.bounds("0", "1").after(Reduction::Skip(vec![row])).proof());
}

#[test]
fn skips_and_matrices_keep_the_distance() {
    let case = Case::weak("p -tau-> x\nx -a-> z\nq -a-> z", "p", "q").apart("0");
    let row = case.row("p", "x:1");
    let skip = SkipRow { state: row.state, coefficients: row.coefficients, matches: vec![] };
    // The states x, z and q are left.
    let matrix = distbisim_certs::Row { state: 2, coefficients: terms("0:1"), witnesses: vec![] };
    let sketch = case.bounds("0", "0").after(Reduction::Skip(vec![skip]));
    case.accepts(sketch.after(Reduction::Matrix(vec![matrix])).proof());
}

/// The saturation of a system without silent moves, in which no state has two moves with one
/// label, and all moves of a state have one row.
fn saturation(case: &Case, offered: impl Fn(Vec<Index>) -> Vec<Index>) -> Reduction {
    let system = case.statement.system();
    let offer = |state| {
        let mut own: Vec<Index> = system.moves(state).map(|step| step.label.0).collect();
        own.sort_unstable();
        let labels = offered(own.clone());
        let subset = |bits: u32| {
            let chosen = labels.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1);
            Vec::from_iter(chosen.map(|(_, label)| *label))
        };
        let mut tests: Vec<_> = (1..1 << labels.len()).map(subset).collect();
        tests.retain(|test| system.allows_label_sets() || test.len() == 1);
        tests.sort();
        let polytope = |test: Vec<Index>| {
            let taken = system.moves(state).find(|step| test.contains(&step.label.0));
            let branches = taken.map_or(&[][..], |step| step.branches);
            let entry = |b: &distbisim_kernel::Branch| {
                format!("{}:{} ", b.target.0, system.numbers[b.weight])
            };
            let corner = terms(&branches.iter().map(entry).collect::<String>());
            Polytope { corners: vec![corner], thinnings: vec![] }
        };
        Offer { polytopes: tests.into_iter().map(polytope).collect(), labels }
    };
    Reduction::Saturate(system.states().map(offer).collect())
}

/// Choices put a, b, c and d in one group, but no state enables both a and b.
const STRADDLE: &str = "p -a-> 1/3 e + 1/3 f + 1/3 g\nq -b-> 1/3 e + 1/3 f + 1/3 g
    r -c-> 1/3 e + 1/3 f + 1/3 g\ns -d-> 1/3 e + 1/3 f + 1/3 g
    e -a-> z\ne -c-> z\nf -b-> z\nf -c-> z\ng -b-> z\ng -d-> z";

#[test]
fn saturation_keeps_every_test_within_a_group() {
    let case = Case::sets(STRADDLE, "1/2 p + 1/2 q", "1/2 r + 1/2 s").apart("1");
    // The tests left are a, b, c, d, ac, bc and bd.
    let narrow = case.bounds("0", "1/2").after(saturation(&case, |own| own));
    let narrow = narrow.roots("0:1/2", "").node("p:1 q:1 r:-1 s:-1", "1", &[""; 7]);
    case.rejects(Rule::SaturateGroups, narrow.proof());

    // The labels are in the order a, c, b, d. So the tests a, ac, acb, acbd and acd come before ab.
    let whole = saturation(&case, |own| if own.is_empty() { own } else { vec![0, 1, 2, 3] });
    let sketch = case.bounds("1", "1").after(whole).trial("0:1");
    let sketch =
        sketch.offer("p", "0").term("5", FRIEND, "1:1").low("p:1 q:1", 1, &[]).high("r:0 s:0");
    let sketch = sketch.offer("p", "1").low("e:1 f:1 g:1", 0, &[]);
    assert_eq!(case.accepts(sketch.proof()), between("1", "1"));
}

#[test]
fn a_saturated_label_has_the_group_of_its_test() {
    // The labels a and c are one group, and b another.
    let model = "p -a-> x\nq -b-> x\nx -a-> z\nx -c-> z";
    let case = Case::sets(model, "p", "q").apart("1");
    let [a, b, c] = [0, 2, 1];
    let widened = |own: Vec<Index>| if own == [a] { vec![a, c] } else { own };
    let sketch = case.bounds("0", "1").after(saturation(&case, widened)).offer("p", "0");
    // Labels go by their numbers, so the new ones are a, ac, c and b.
    case.accepts(sketch.clone().term("2", FRIEND, "").term("3", FRIEND, "").proof());
    case.refuses(Rule::TrialOffer, sketch.term("1", FRIEND, "").term("2", FRIEND, "").proof());
    let across = |own: Vec<Index>| if own == [a] { vec![a, c, b] } else { own };
    case.refuses(
        Rule::SaturateGroups,
        case.bounds("0", "1").after(saturation(&case, across)).proof(),
    );

    // Single tests are never lost.
    let case = Case::single(model, "p", "q").apart("1");
    case.accepts(case.bounds("0", "1").after(saturation(&case, |own| own)).proof());
}

#[test]
fn equal_distributions_are_at_distance_zero() {
    let case = Case::sets(TWINS, "p", "p").apart("0");
    case.rejects(Rule::BoundEqual, case.bounds("1/2", "1").proof());
    case.rejects(Rule::BoundEqual, case.bounds("-1", "-1/2").proof());
    case.refuses(Rule::BoundEqual, case.bounds("0", "0").node("", "0", &[]).proof());
    case.refuses(Rule::BoundEqual, case.bounds("0", "0").offer("p", "0").proof());
    case.accepts(case.bounds("0", "0").proof());
}

#[test]
fn equal_distributions_may_keep_silent_moves_only_without_a_ratio() {
    let case = |ratio| Case::weak("p -tau-> x", "p", "p").measured(ratio).known_to_be("0");
    case("1").accepts(case("1").bounds("0", "0").proof());
    case("2").refuses(Rule::Silent, case("2").bounds("0", "0").proof());
}
