//! Equivalent pairs that defeat enumeration. Their answers are known by construction.

use super::damage::shift;
use super::planted::Planted;
use super::random::Random;
use crate::naive::automaton::{Automaton, Choice, Row, State, dirac, row_of};
use crate::naive::{ratio, tiny};

/// A model of states that each loop under an action of their own, counted from `first_action`.
fn leaves(count: usize, first_action: usize) -> Automaton {
    let leaf = |state| state_with(vec![Choice::new(first_action + state, dirac(state))]);
    Automaton { states: (0..count).map(leaf).collect(), ..Automaton::default() }
}

fn state_with(choices: Vec<Choice>) -> State {
    State { choices, ..State::default() }
}

fn evenly(states: &[usize]) -> Row {
    row_of(states.iter().map(|&state| (state, ratio(1, states.len() as i64))))
}

/// A ring of 2 × `size` binary choices. Each state makes two neighbouring ones, and the two sides
/// pair them differently. There are 4^size extremal tuples.
pub fn squares(size: usize) -> Planted {
    let mut model = leaves(4 * size, 1);
    let [left, right] = [0, 1].map(|turn| {
        let square = |i: usize| {
            let (first, second) = (2 * i + turn, (2 * i + turn + 1) % (2 * size));
            let corner =
                |k: usize| Choice::new(0, evenly(&[2 * first + k / 2, 2 * second + k % 2]));
            model.add(state_with((0..4).map(corner).collect()))
        };
        evenly(&(0..size).map(square).collect::<Vec<_>>())
    });
    Planted { model, left, right }
}

/// Two states with `size` choices each, against one with all size² pairs of them.
pub fn grid(size: usize) -> Planted {
    let mut model = leaves(2 * size, 1);
    let halves = [0..size, size..2 * size].map(|leaves| {
        model.add(state_with(leaves.map(|leaf| Choice::new(0, dirac(leaf))).collect()))
    });
    let pairs = (0..size * size).map(|k| Choice::new(0, evenly(&[k / size, size + k % size])));
    let right = dirac(model.add(state_with(pairs.collect())));
    Planted { model, left: evenly(&halves), right }
}

/// A mixture of two states against one, with `size` actions in each: 2^size label sets.
pub fn alphabet(size: usize) -> Planted {
    let mut model = leaves(size + 2, size);
    let [first, second, both] =
        [[size, size], [size + 1, size + 1], [size, size + 1]].map(|rest| {
            let choice = |action| Choice::new(action, evenly(&[action, action, rest[0], rest[1]]));
            model.add(state_with((0..size).map(choice).collect()))
        });
    Planted { model, left: evenly(&[first, second]), right: dirac(both) }
}

/// Moves 10⁻³⁰ of a probability on the right. Every choice of these families is a vertex, and
/// leaves differ, so the sides always come apart.
pub fn broken(mut pair: Planted, random: &mut Random) -> Planted {
    let state = *random.pick(&pair.right.keys().copied().collect::<Vec<_>>());
    let choices = &mut pair.model.states[state].choices;
    let position = random.below(choices.len());
    let row = &mut choices[position].row;
    let targets: Vec<usize> = row.keys().copied().collect();
    shift(row, targets[0], targets[1], &tiny());
    pair
}
