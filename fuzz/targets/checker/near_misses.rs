//! Equivalent distributions with a valid certificate, after a few small changes to the system and
//! to the certificate. Certificates made from nothing hardly ever get as far as the geometry.

use crate::statements::{Asked, Sketch, State, Twelfths, coin, label, look, mean, unit};
use crate::{Dice, certificates};
use distbisim_certs::*;
use distbisim_kernel::{Label, Statement};

/// The first states have looks of their own and no moves, so they span a space.
const SINKS: usize = 3;
/// The states after the sinks, in order.
const P: usize = SINKS;
const Q: usize = SINKS + 1;
const R: usize = SINKS + 2;
const S: usize = SINKS + 3;

type Moves = Vec<(Label, Twelfths)>;
type Planted = (Sketch, Reduction);

fn sketch(dice: &mut Dice, moves: Vec<Moves>, left: &[usize], right: &[usize]) -> Sketch {
    let sinks = (1..=SINKS).map(|sink| State { look: unit(sink), moves: Vec::new() });
    let others = moves.into_iter().map(|moves| State { look: unit(0), moves });
    let uniform = |states: &[usize]| {
        let units: Vec<Twelfths> = states.iter().map(|&state| unit(state)).collect();
        mean(&Vec::from_iter(&units))
    };
    Sketch {
        label_sets: dice.below(2) == 0,
        states: sinks.chain(others).collect(),
        asked: Asked::Compare(uniform(left), uniform(right)),
    }
}

fn term(index: usize, numerator: i8, denominator: u8) -> Term {
    let value = Fraction {
        negative: numerator < 0,
        numerator: vec![numerator.unsigned_abs()],
        denominator: vec![denominator],
    };
    Term { index: index as Index, value }
}

fn halves() -> Vec<Term> {
    vec![term(P, 1, 2), term(Q, 1, 2)]
}

/// A point of a small grid over the sinks.
fn point(dice: &mut Dice, side: usize, spacing: i32) -> Twelfths {
    (0..SINKS).map(|_| dice.below(side) as i32 * spacing).collect()
}

/// The means of a point of each figure.
fn minkowski(one: &[Twelfths], other: &[Twelfths]) -> Moves {
    let pairs = one.iter().flat_map(|a| other.iter().map(move |b| mean(&[a, b])));
    pairs.map(|point| (Label(0), point)).collect()
}

fn matrix(state: usize, coefficients: Vec<Term>, witness: Option<Witness>) -> Reduction {
    let witnesses = Vec::from_iter(witness.map(|witness| (vec![0], witness)));
    Reduction::Matrix(vec![Row { state: state as Index, coefficients, witnesses }])
}

/// Four figures, added up in pairs in two ways.
fn walls(dice: &mut Dice) -> Planted {
    let [a, b, c, d] =
        [3, 2, 2, 2].map(|most| Vec::from_iter((0..=dice.below(most)).map(|_| point(dice, 2, 12))));
    let moves = vec![minkowski(&a, &b), minkowski(&c, &d), minkowski(&a, &c), minkowski(&b, &d)];
    let row = vec![term(P, 1, 1), term(Q, 1, 1), term(R, -1, 1)];
    (sketch(dice, moves, &[P, Q], &[R, S]), matrix(S, row, Some(Witness::Walls)))
}

/// Two segments, and the square that they span.
fn extremal(dice: &mut Dice) -> Planted {
    let (to_x, to_y) = ([unit(2), unit(0)], [unit(2), unit(1)]);
    let moves = vec![minkowski(&to_x, &to_x), minkowski(&to_y, &to_y), minkowski(&to_x, &to_y)];
    let mut sketch = sketch(dice, moves, &[P, Q], &[R]);
    // A segment keeps its two ends.
    sketch.states[P].moves.drain(1..3);
    sketch.states[Q].moves.drain(1..3);
    let tuple = |corner: usize| {
        let sides = [corner ^ 2, corner ^ 1].map(|next| vec![term(next, 2, 3)]);
        let others = (0..4).filter(|&other| other != corner);
        Tuple {
            picks: [corner / 2, corner % 2, corner].map(|pick| pick as Index).to_vec(),
            cones: sides.into_iter().chain(others.map(|other| vec![term(other, 1, 3)])).collect(),
        }
    };
    (sketch, matrix(R, halves(), Some(Witness::Extremal((0..4).map(tuple).collect()))))
}

/// A state whose move is the mean of those of two others, for Cancel or for Skip.
fn mixture(dice: &mut Dice) -> Planted {
    let [first, second] = [(); 2].map(|()| coin(dice, R));
    let mixed = mean(&[&first, &second]);
    let moves = [first, second, mixed].map(|row| vec![(Label(0), row)]).to_vec();
    let mut sketch = sketch(dice, moves, &[P, Q], &[R]);
    if dice.below(2) == 0 {
        return (sketch, matrix(R, halves(), None));
    }
    if dice.below(2) == 0 {
        sketch.states[R].moves.push((Label::SILENT, mean(&[&unit(P), &unit(Q)])));
    }
    let row = SkipRow { state: R as Index, coefficients: halves(), matches: vec![vec![0, 0]] };
    (sketch, Reduction::Skip(vec![row]))
}

/// Two states with the same moves, which may also lead silently to one another.
fn twins(dice: &mut Dice) -> Planted {
    let moves = dice.list(3, |dice| (Label(dice.below(2) as u32), coin(dice, R)));
    let mut sketch = sketch(dice, vec![moves; 2], &[P], &[Q]);
    let blocks = vec![1, 2, 3, 4, 4];
    let arrows = dice.below(3);
    for (from, to) in [(P, Q), (Q, P)].into_iter().take(arrows) {
        sketch.states[from].moves.push((Label::SILENT, unit(to)));
    }
    (sketch, if arrows == 2 { Reduction::Collapse(blocks) } else { Reduction::Partition(blocks) })
}

fn change_system(dice: &mut Dice, sketch: &mut Sketch) {
    let count = sketch.states.len();
    let state = &mut sketch.states[SINKS + dice.below(count - SINKS)];
    let position = dice.below(state.moves.len());
    match (dice.below(6), state.moves.is_empty()) {
        (0, false) => drop(state.moves.remove(position)),
        (1, false) => state.moves[position].1 = point(dice, 3, 6),
        (2, false) => state.moves[position].0 = label(dice),
        (3, _) => state.look = look(dice),
        (4, _) => state.moves.push((label(dice), coin(dice, count))),
        _ => state.moves.push((Label(0), point(dice, 3, 6))),
    }
}

/// Drops an item of a list, or changes one.
fn change_list<T>(dice: &mut Dice, list: &mut Vec<T>, change: impl FnOnce(&mut Dice, &mut T)) {
    let position = dice.below(list.len());
    match dice.below(4) {
        _ if list.is_empty() => {}
        0 => drop(list.remove(position)),
        _ => change(dice, &mut list[position]),
    }
}

fn change_witness(dice: &mut Dice, witness: &mut Witness) {
    match (dice.below(4), witness) {
        (1.., Witness::Extremal(tuples)) => change_list(dice, tuples, |dice, tuple| {
            if dice.below(2) == 0 {
                change_list(dice, &mut tuple.picks, |dice, pick| *pick = dice.below(5) as Index);
            } else {
                let change = |dice: &mut Dice, cone: &mut _| *cone = certificates::terms(dice, 4);
                change_list(dice, &mut tuple.cones, change);
            }
        }),
        (_, witness) => *witness = Witness::Walls,
    }
}

fn change_reduction(dice: &mut Dice, reduction: &mut Reduction) {
    let negate = |_: &mut Dice, term: &mut Term| term.value.negative ^= true;
    match (dice.below(3), reduction) {
        (0, Reduction::Matrix(rows)) => change_list(dice, &mut rows[0].coefficients, negate),
        (_, Reduction::Matrix(rows)) => {
            change_list(dice, &mut rows[0].witnesses, |dice, (_, it)| change_witness(dice, it));
        }
        (0, Reduction::Skip(rows)) => change_list(dice, &mut rows[0].coefficients, negate),
        (_, Reduction::Skip(rows)) => change_list(dice, &mut rows[0].matches, |dice, picks| {
            change_list(dice, picks, |dice, pick| *pick = dice.below(3) as Index);
        }),
        (_, Reduction::Partition(blocks) | Reduction::Collapse(blocks)) => {
            change_list(dice, blocks, |dice, block| *block = dice.below(6) as Index);
        }
        _ => {}
    }
}

pub fn any(dice: &mut Dice) -> Option<(Statement, Certificate)> {
    let plant = [walls, walls, extremal, mixture, twins][dice.below(5)];
    let (system_changes, certificate_changes) = (dice.below(4), dice.below(5).saturating_sub(2));
    let (mut sketch, mut reduction) = plant(dice);
    (0..system_changes).for_each(|_| change_system(dice, &mut sketch));
    (0..certificate_changes).for_each(|_| change_reduction(dice, &mut reduction));
    let statement = sketch.statement()?;
    let certificate = Certificate {
        statement: statement.digest(),
        reductions: vec![reduction],
        conclusion: Conclusion::Identical,
    };
    if system_changes + certificate_changes == 0 {
        distbisim_kernel::check(&statement, &certificate.encode(), &Default::default())
            .expect("the planted certificate is valid");
    }
    Some((statement, certificate))
}
