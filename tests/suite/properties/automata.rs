//! Verdicts and ranks of small automata, under all four relations.

use crate::generate::planted::Planted;
use crate::generate::random::for_seeds;
use crate::naive::automaton::dirac;
use crate::naive::lumping::classical_blocks;
use crate::naive::system::{RELATIONS, Relation, System};
use crate::support::census::Census;
use crate::support::claim::{Answer, Claim, by};
use distbisim::{Method, Options, Verdict};
use std::slice::from_ref;

fn verdicts(relation: Relation, seeds: u64) -> Census {
    let mut census = Census::default();
    for_seeds(seeds, |random| {
        let (planted, view) = (Planted::or_near_miss(random), random.view(relation));
        let apart = planted.apart(from_ref(&planted.left), from_ref(&planted.right));
        let claim = apart.filter(|_| random.one_in(2)).unwrap_or_else(|| planted.within());
        if !claim.is_quick(view) {
            return;
        }
        let truth = claim.truth(view);
        let proof = claim.expect(view, &Options::default(), truth);
        census.count(format!("{truth:?}"));
        census.count_parts(proof.certificate());
        if proof.classically_equivalent() == Some(true) {
            assert_eq!(truth, Answer::Equivalent, "classical bisimulation is finer\n{claim}");
        }
        if !System::new(&claim.models(), view).has_choices() {
            census.count_parts(claim.expect(view, &by(Method::Tableau), truth).certificate());
        }
    });
    census.require(30, &["Equivalent", "Different"]);
    census.require(3, &["partition", "cancel", "extremal", "tableau", "formula"]);
    census
}

#[test]
fn verdicts_under_sets() {
    let kinds = ["formula with a label set", "witness for a label set"];
    verdicts(Relation::Sets, 400).require(1, &kinds);
}

#[test]
fn verdicts_under_single() {
    verdicts(Relation::Single, 200);
}

#[test]
fn verdicts_under_exact() {
    verdicts(Relation::Exact, 200);
}

#[test]
fn verdicts_under_stay() {
    verdicts(Relation::Stay, 200);
}

#[test]
fn ranks_under_every_relation() {
    let mut census = Census::default();
    for_seeds(400, |random| {
        let (model, relation) = (Planted::or_near_miss(random).model, *random.pick(&RELATIONS));
        let (claim, view) = (Claim::Matrix(model), random.view(relation));
        if !claim.is_quick(view) {
            return;
        }
        let mut options = Options::default();
        options.minimality = !random.one_in(5);
        let proof = claim.expect(view, &options, claim.truth(view));
        let Verdict::Matrix { rank, minimal } = *proof.verdict() else { unreachable!() };
        assert_eq!(minimal, options.minimality);
        let (system, states) = (System::new(&claim.models(), view), claim.models()[0].states.len());
        assert_eq!(
            proof.classical_blocks(),
            classical_blocks(&system, states),
            "{view:?}\n{claim}"
        );
        if rank < proof.classical_blocks() {
            census.count(format!("{relation:?} beats lumping"));
        }
        census.count_parts(proof.certificate());
    });
    census.require(10, &["partition", "cancel", "extremal", "minimal exactly", "stable"]);
    for relation in RELATIONS {
        census.require(10, &[&format!("{relation:?} beats lumping")]);
    }
}

#[test]
fn several_initial_states_are_a_choice() {
    let mut census = Census::default();
    for_seeds(200, |random| {
        let (planted, relation) =
            (Planted::or_near_miss(random).entered(), *random.pick(&RELATIONS));
        let (left, right, other) = (planted.left.clone(), planted.right.clone(), dirac(0));
        let claim = match random.below(3) {
            0 => planted.apart(&[left, other.clone()], &[other, right]),
            1 => planted.apart(from_ref(&left), &[left.clone(), right]),
            _ => planted.apart(&[left, other], &[right]),
        };
        let (view, options) = (random.view(relation), Options::default());
        let Some(claim) = claim.filter(|claim| claim.is_quick(view)) else { return };
        let proof = claim.expect(view, &options, claim.truth(view));
        census.count(format!("{:?}", Answer::of(proof.verdict())));
    });
    census.require(15, &["Equivalent", "Different"]);
}
