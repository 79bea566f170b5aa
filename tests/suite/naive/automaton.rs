//! The tests' own model: an MDP or a CTMC with state labels, rewards and several starts.

use super::Q;
use std::collections::{BTreeMap, BTreeSet};

/// Probabilities or rates by target. None is 0.
pub type Row = BTreeMap<usize, Q>;

/// One value for each of two reward structures.
pub type Rewards = [Q; 2];

#[derive(Clone, Default, PartialEq)]
pub struct Choice {
    pub action: usize,
    pub row: Row,
    pub rewards: Rewards,
}

#[derive(Clone, Default)]
pub struct State {
    /// Bit i says that state label i holds.
    pub marks: usize,
    pub rewards: Rewards,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Default)]
pub struct Automaton {
    /// Whether rows hold rates.
    pub timed: bool,
    pub states: Vec<State>,
    pub starts: Vec<Row>,
}

pub fn dirac(state: usize) -> Row {
    Row::from([(state, Q::ONE)])
}

pub fn row_of(terms: impl IntoIterator<Item = (usize, Q)>) -> Row {
    let mut row = Row::new();
    terms.into_iter().for_each(|(target, weight)| *row.entry(target).or_default() += weight);
    row.retain(|_, weight| !weight.is_zero());
    row
}

impl Choice {
    pub fn new(action: usize, row: Row) -> Self {
        Self { action, row, ..Self::default() }
    }

    /// A linear combination of choices, rewards included, under the action of the first.
    pub fn mix(parts: &[(Q, &Choice)]) -> Self {
        let terms = parts.iter().flat_map(|(weight, choice)| {
            choice.row.iter().map(move |(&target, value)| (target, weight * value))
        });
        let reward = |i: usize| {
            parts.iter().fold(Q::ZERO, |sum, (weight, choice)| sum + weight * &choice.rewards[i])
        };
        Self { action: parts[0].1.action, row: row_of(terms), rewards: [0, 1].map(reward) }
    }
}

impl Automaton {
    pub fn add(&mut self, state: State) -> usize {
        self.states.push(state);
        self.states.len() - 1
    }

    pub fn choices(&self) -> impl Iterator<Item = &Choice> {
        self.states.iter().flat_map(|state| &state.choices)
    }

    /// The part that can be reached from these starts.
    pub fn from(&self, starts: &[Row]) -> Self {
        let mut todo: Vec<usize> = starts.iter().flat_map(Row::keys).copied().collect();
        let mut reached = BTreeSet::new();
        while let Some(state) = todo.pop() {
            if reached.insert(state) {
                todo.extend(self.states[state].choices.iter().flat_map(|choice| choice.row.keys()));
            }
        }
        let place: BTreeMap<usize, usize> = reached.iter().copied().zip(0..).collect();
        let moved = |row: &Row| row.iter().map(|(s, weight)| (place[s], weight.clone())).collect();
        let mut states: Vec<State> = reached.iter().map(|&s| self.states[s].clone()).collect();
        for choice in states.iter_mut().flat_map(|state| &mut state.choices) {
            choice.row = moved(&choice.row);
        }
        Self { timed: self.timed, states, starts: starts.iter().map(moved).collect() }
    }
}
