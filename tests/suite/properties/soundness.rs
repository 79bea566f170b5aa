//! Real certificates, mutated and aimed at near misses with the right digest. Whatever the checker
//! accepts must be true.

use crate::generate::chains::{Mixed, low_rank};
use crate::generate::damage::damage;
use crate::generate::mutate::mutate;
use crate::generate::planted::Planted;
use crate::generate::random::{Random, for_seeds};
use crate::naive::Q;
use crate::naive::automaton::dirac;
use crate::naive::system::{RELATIONS, Relation, System, View};
use crate::support::census::Census;
use crate::support::claim::{Answer, Claim, by};
use distbisim::{Method, Verdict, prove};
use distbisim_certs::Certificate;
use distbisim_check::check;

fn genuine(claim: &Claim, view: View) -> Certificate {
    let choices = System::new(&claim.models(), view).has_choices();
    let options = by(if choices { Method::Matrix } else { Method::Tableau });
    Certificate::decode(prove(&claim.statement(view), &options).unwrap().certificate()).unwrap()
}

fn near_miss(claim: &Claim, random: &mut Random) -> Claim {
    let mut claim = claim.clone();
    let (Claim::Matrix(model) | Claim::Within(model, ..) | Claim::Between(_, model)) = &mut claim;
    damage(model, random);
    claim
}

/// Offers the certificate as it is, and then many mutants of it.
fn aim(
    original: &Certificate,
    claim: &Claim,
    view: View,
    random: &mut Random,
    census: &mut Census,
) {
    let (statement, mut truth) = (claim.statement(view), None);
    let mut options = distbisim_check::Options::default();
    options.minimality = false;
    for round in 0..25 {
        let mut forged = Certificate { statement: statement.digest(), ..original.clone() };
        (0..random.within(1..=2).min(round)).for_each(|_| mutate(&mut forged, random));
        let verdict = match check(&statement, &forged.encode(), &options) {
            Ok(verified) => verified.verdict,
            Err(failure) => {
                census.count(failure.rule().expect("a small certificate reaches no limit"));
                continue;
            }
        };
        let truth = *truth.get_or_insert_with(|| claim.truth(view));
        let holds = match (&verdict, truth) {
            (Verdict::Matrix { rank, minimal: false }, Answer::Rank(least)) => *rank >= least,
            _ => Answer::of(&verdict) == truth,
        };
        assert!(holds, "accepted {verdict:?}, but {truth:?}\n{view:?}\n{claim}\n{forged:?}");
        let same = (&forged.reductions, &forged.conclusion)
            == (&original.reductions, &original.conclusion);
        census.count(if same { "accepted as it was" } else { "accepted as a mutant" });
    }
}

#[test]
fn the_checker_accepts_only_what_is_true() {
    let mut census = Census::default();
    for_seeds(300, |random| {
        let (planted, relation) = if random.one_in(5) {
            let Mixed { model, state, mixture } = low_rank(random, 7, true, &Q::ZERO);
            (Planted { model, left: dirac(state), right: mixture }, Relation::Single)
        } else {
            (Planted::or_near_miss(random), *random.pick(&RELATIONS))
        };
        let (timed, view) = (planted.model.timed, random.view(relation));
        let claim = if random.one_in(3) { Claim::Matrix(planted.model) } else { planted.within() };
        let certificate = genuine(&claim, view);
        let mut targets =
            vec![(near_miss(&claim, random), view), (near_miss(&claim, random), view)];
        if !timed {
            targets.push((claim.clone(), View { relation: *random.pick(&RELATIONS), ..view }));
        }
        targets.push((claim, view));
        for (claim, view) in targets.iter().filter(|(claim, view)| claim.is_quick(*view)) {
            aim(&certificate, claim, *view, random, &mut census);
        }
    });
    census.require(200, &["accepted as it was", "accepted as a mutant"]);
    let rules = "Claim Number Index PartitionReach PartitionLook PartitionMoves MatrixBasis \
        MatrixObserved MatrixTests Cancel ExtremalList ExtremalCone ExtremalBalance Walls Identical \
        TableauChoice TableauStep TableauLin FormulaOrder FormulaTest FormulaGap MinimalPrime \
        MinimalChoice MinimalRank MinimalPivot";
    census.require(1, &rules.split_whitespace().collect::<Vec<_>>());
}
