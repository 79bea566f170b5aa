//! Certificates of bounds on tiny random systems. Accepted bounds must agree with what the naive
//! algorithms know of the distance.

use crate::statements::{Asked, Sketch, State, coin, unit};
use crate::{Dice, certificates, experiments, oracle};
use distbisim_certs::bounds::*;
use distbisim_certs::{Conclusion, Fraction, Index};
use distbisim_kernel::{Group, Label, Options, Rational, Statement, Verdict, check};

const STATES: usize = 4;
const NUMBERS: [(i8, u8); 8] = [(1, 1), (0, 1), (-1, 1), (1, 2), (-1, 2), (1, 4), (3, 4), (2, 1)];

/// The last state has a look and a label of its own. The others share two labels.
fn statement(dice: &mut Dice) -> Option<Statement> {
    let last = STATES - 1;
    let state = |index| State { look: unit(usize::from(index == last)), moves: Vec::new() };
    let mut states = Vec::from_iter((0..STATES).map(state));
    let may_be_silent = dice.below(4) == 1;
    for _ in 0..dice.below(7) {
        let from = dice.below(STATES);
        let step = match dice.below(2) {
            _ if from == last => (Label(2), coin(dice, STATES)),
            0 if may_be_silent => (Label::SILENT, coin(dice, last)),
            label => (Label(label as u32), coin(dice, STATES)),
        };
        states[from].moves.push(step);
    }
    let chooses = states[..last].iter().any(|state| state.moves.len() > 1);
    let groups = if chooses { [0, 0, 1] } else { [0, 1, 2] };
    let asked = Asked::Compare(coin(dice, STATES), unit(1));
    let comparison = Sketch { label_sets: dice.below(2) == 0, states, asked }.statement()?;
    let ratio = Rational::from(1 + dice.below(2));
    let bytes = comparison.measuring(ratio, groups.map(Group).to_vec()).canonical_bytes();
    Statement::from_bytes(&bytes, &Options::default()).ok()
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
        panic!("bounds passed for {verified:?}\n{certificate:?}\n{statement}");
    };
    let is_true = lower <= upper
        && (*upper >= Rational::ONE || experiments::best_gap(&statement, 30) <= *upper)
        && (*lower <= Rational::ZERO || oracle::Space::of(&statement).separates(&statement));
    assert!(is_true, "{verified:?} is false\n{certificate:?}\n{statement}");
}
