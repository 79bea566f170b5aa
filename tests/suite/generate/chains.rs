//! Chains and CTMCs with many linear relations, but few classically equivalent states.

use super::random::Random;
use crate::naive::automaton::{Automaton, Choice, Row, State, dirac, row_of};
use crate::naive::{Q, total};

/// A chain in which `state` was built to behave as `mixture`.
#[derive(Clone)]
pub struct Mixed {
    pub model: Automaton,
    pub state: usize,
    pub mixture: Row,
}

/// A few random states, and many that mix them. All of them lead anywhere, so the rank is small
/// and the relations are dense. `grain` is added to one share of each mixture, to give the
/// coefficients a chosen kind of denominator.
pub fn low_rank(random: &mut Random, size: usize, timed: bool, grain: &Q) -> Mixed {
    let (core, everywhere) = (random.within(4..=12).min(size - 1), Vec::from_iter(0..size));
    let mut model = Automaton { timed, starts: vec![dirac(0)], ..Automaton::default() };
    // States of one kind share what a mixture cannot average: marks, action and exit rate.
    let kind = |state: usize| state % 2;
    for state in 0..core {
        let rate = Q::from(if timed { 2 + kind(state) } else { 1 });
        let choice = Choice::mix(&[(rate, &Choice::new(kind(state), random.row(&everywhere, 4)))]);
        let rewards = [Q::from(random.below(3)), Q::ZERO];
        model.add(State { marks: kind(state), rewards, choices: vec![choice] });
    }
    let mut mixture = Row::new();
    for state in core..size {
        let parts: Vec<usize> = (0..core).filter(|&part| kind(part) == kind(state)).collect();
        let mut shares: Vec<Q> = parts.iter().map(|_| Q::from(random.within(1..=30))).collect();
        let sum = total(&shares);
        shares.iter_mut().for_each(|share| *share /= &sum);
        shares[0] += grain;
        shares[1] -= grain;
        mixture = row_of(parts.into_iter().zip(shares));
        model.add(mix_states(&model, &mixture));
    }
    Mixed { model, state: size - 1, mixture }
}

/// Layers of two random states and a mixture of them, ending in two halted states. The rank is
/// large and the relations are sparse.
pub fn layered(random: &mut Random, layers: usize, timed: bool) -> Mixed {
    let mut model = Automaton { timed, ..Automaton::default() };
    let mut below: Vec<usize> =
        (0..2).map(|marks| model.add(State { marks, ..State::default() })).collect();
    let mut mixture = Row::new();
    for _ in 0..layers {
        let mut layer = Vec::new();
        for &main in &below[..2] {
            let targets = [main, below[below.len() - 1]];
            let choices = vec![Choice::new(0, row_of(targets.into_iter().zip(random.weights(2))))];
            layer.push(model.add(State { choices, ..State::default() }));
        }
        mixture = row_of(layer.iter().copied().zip(random.weights(2)));
        layer.push(model.add(mix_states(&model, &mixture)));
        below = layer;
    }
    model.starts = vec![dirac(below[2])];
    Mixed { model, state: below[2], mixture }
}

fn mix_states(model: &Automaton, mixture: &Row) -> State {
    let parts = || mixture.iter().map(|(&part, share)| (share, &model.states[part]));
    let choices: Vec<_> = parts().map(|(share, part)| (share.clone(), &part.choices[0])).collect();
    let reward = parts().fold(Q::ZERO, |sum, (share, part)| sum + share * &part.rewards[0]);
    let marks = parts().map(|(_, part)| part.marks).max().expect("a mixture has parts");
    State { marks, rewards: [reward, Q::ZERO], choices: vec![Choice::mix(&choices)] }
}
