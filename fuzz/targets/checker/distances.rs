//! Certificates of bounds on tiny random models. Accepted bounds must agree with what the naive
//! algorithms know of the distance.

use crate::{Dice, certificates, experiments, oracle};
use distbisim_certs::bounds::*;
use distbisim_certs::{Conclusion, Fraction, Index};
use distbisim_check::{Options, Verdict, check};
use distbisim_models::{Flags, Format, Model, Rational, Relation, Statement};

const STATES: usize = 4;
const NUMBERS: [(i8, u8); 8] = [(1, 1), (0, 1), (-1, 1), (1, 2), (-1, 2), (1, 4), (3, 4), (2, 1)];

fn statement(dice: &mut Dice) -> Option<Statement> {
    let moves = dice.list(6, |dice| {
        let [from, first, second] = [(); 3].map(|()| dice.below(STATES));
        format!("s{from} -a{}-> 1/2 s{first} + 1/2 s{second}\n", dice.below(3))
    });
    let mut flags = Flags::default();
    flags.relation = Some([Relation::Sets, Relation::Single][dice.below(2)]);
    if dice.below(4) == 1 {
        flags.hidden.hide = vec!["a0".to_owned()];
    }
    flags.left = Some(["s0", "1/2 s0 + 1/2 s2"][dice.below(2)].to_owned());
    flags.right = Some("s1".to_owned());
    // The first line gives each state the number in its name.
    let text = format!("label all: s0 s1 s2 s3\nlabel g: s3\n{}", moves.concat());
    let model = Model::parse(text.as_bytes(), Format::Pa, &flags.read).ok()?;
    Statement::distance(&[model], &flags, &Rational::from(1 + dice.below(2))).ok()
}

fn number(dice: &mut Dice) -> Number {
    Number(dice.below(NUMBERS.len()) as Index)
}

fn indices(dice: &mut Dice, bound: usize) -> Vec<Index> {
    let chosen = dice.below(256);
    (0..bound as Index).filter(|index| chosen >> index & 1 == 1).collect()
}

fn entries(dice: &mut Dice, bound: usize) -> Vec<Entry> {
    let chosen = indices(dice, bound).into_iter();
    chosen.map(|index| Entry { index, value: number(dice) }).collect()
}

fn covering(dice: &mut Dice) -> Covering {
    let count = dice.below(4);
    let answer = |dice: &mut Dice| Answer {
        mixtures: dice.list(2, |dice| entries(dice, 3)),
        cover: entries(dice, count),
    };
    let node = |_| Node {
        vector: entries(dice, STATES),
        bound: number(dice),
        answers: dice.list(6, answer),
    };
    let nodes = (0..count).map(node).collect();
    Covering { nodes, left_root: entries(dice, count), right_root: entries(dice, count) }
}

fn trial(dice: &mut Dice) -> Trial {
    let count = dice.below(4);
    let term = |dice: &mut Dice| OfferTerm {
        test: indices(dice, 4),
        friend: dice.below(2) == 0,
        next: entries(dice, count),
    };
    let offer = |_| {
        let states = entries(dice, STATES).into_iter();
        let low = states.map(|Entry { index: state, value }| Low {
            state,
            value,
            rank: dice.below(3) as Index,
            picks: dice.list(1, |dice| dice.below(3) as Index),
        });
        Offer {
            low: low.collect(),
            high: entries(dice, STATES),
            like: dice.below(STATES) as Index,
            score: number(dice),
            terms: dice.list(2, term),
        }
    };
    let offers = (0..count).map(offer).collect();
    Trial { offers, root: entries(dice, count), mirrored: dice.below(2) == 1 }
}

fn bounds(dice: &mut Dice) -> Bounds {
    let fraction = |(above, below): (i8, u8)| Fraction {
        negative: above < 0,
        numerator: vec![above.unsigned_abs()],
        denominator: vec![below],
    };
    Bounds {
        numbers: NUMBERS.map(fraction).to_vec(),
        // When the dice run out, these are 0 and 1, which need no proof.
        lower: Number(number(dice).0 ^ 1),
        upper: number(dice),
        covering: covering(dice),
        trial: trial(dice),
    }
}

pub fn run(dice: &mut Dice) {
    let Some(statement) = statement(dice) else { return };
    let conclusion = Conclusion::Bounds(Box::new(bounds(dice)));
    let mut certificate = certificates::any(dice, &statement);
    certificate.conclusion = conclusion;
    let Ok(verified) = check(&statement, &certificate.encode(), &Options::default()) else {
        return;
    };
    let Verdict::Distance { lower, upper } = &verified.verdict else {
        panic!("bounds passed for {verified:?}\n{certificate:?}\n{statement:?}");
    };
    let is_true = lower <= upper
        && (*upper >= Rational::ONE || experiments::best_gap(statement.bare(), 30) <= *upper)
        && (*lower <= Rational::ZERO || oracle::Space::of(&statement).separates(&statement));
    assert!(is_true, "{verified:?} is false\n{certificate:?}\n{statement:?}");
}
