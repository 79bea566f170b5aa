//! Systems with names in the place of numbers, and classical bisimulation on them. Two
//! translations agree if their starts are bisimilar.

use super::sketch::Row;
use distbisim_models::{Branch, Event, Observed, Question, Rational, StateId, Statement};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Look {
    pub labels: BTreeSet<String>,
    /// The state rewards that are not 0.
    pub rewards: BTreeMap<String, Rational>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Action(String),
    Silent,
    Change,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub step: Step,
    /// The action rewards that are not 0.
    pub earns: BTreeMap<String, Rational>,
    pub row: Row,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub looks: Vec<Look>,
    pub moves: Vec<Vec<Move>>,
}

impl Graph {
    /// The system of a comparison, and its two distributions.
    pub fn of(statement: &Statement) -> (Self, [Row; 2]) {
        let (system, mut graph) = (statement.system(), Self::default());
        let collected = |state: StateId| {
            let (vector, _) = system.observed(state).first()?;
            let Observed::ActionReward(name) = statement.observed(*vector) else { return None };
            Some(name.clone())
        };
        let split = |branches: &[Branch]| {
            let (mut row, mut earns) = (Row::new(), BTreeMap::new());
            for branch in branches {
                let weight = system.numbers[branch.weight].clone();
                match collected(branch.target) {
                    Some(reward) => earns.insert(reward, weight),
                    None => row.insert(branch.target.index(), weight),
                };
            }
            (row, earns)
        };
        for state in system.states() {
            let (mut look, mut moves) = (Look::default(), Vec::new());
            for &(vector, value) in system.observed(state) {
                match statement.observed(vector) {
                    Observed::Marks(marks) => look.labels.extend(marks.iter().cloned()),
                    Observed::StateReward { reward, .. } => {
                        look.rewards.insert(reward.clone(), system.numbers[value].clone());
                    }
                    _ => {}
                }
            }
            for real in system.moves(state) {
                let (marks, event) = statement.label(real.label);
                let step = match event {
                    Event::Action(name) => Step::Action(name.clone()),
                    Event::Silent => Step::Silent,
                    Event::Change => Step::Change,
                    other => panic!("no sketch has the event {other:?}"),
                };
                assert!(step == Step::Silent || BTreeSet::from_iter(marks.to_vec()) == look.labels);
                let (row, earns) = split(real.branches);
                moves.push(Move { step, earns, row });
            }
            graph.looks.push(look);
            graph.moves.push(moves);
        }
        let Question::Compare { left, right } = statement.question() else {
            panic!("no comparison")
        };
        (graph, [split(left).0, split(right).0])
    }

    /// For each state, the first one that is bisimilar to it.
    fn blocks(&self) -> Vec<usize> {
        let mut blocks = vec![0; self.looks.len()];
        loop {
            let mut firsts = BTreeMap::new();
            let refine = |state: usize| {
                let lumped = |step: &Move| Move { row: lump(&step.row, &blocks), ..step.clone() };
                let moves: BTreeSet<Move> = self.moves[state].iter().map(lumped).collect();
                *firsts.entry((blocks[state], &self.looks[state], moves)).or_insert(state)
            };
            let finer: Vec<usize> = (0..blocks.len()).map(refine).collect();
            if finer == blocks {
                return blocks;
            }
            blocks = finer;
        }
    }

    /// Whether two distributions have the same weight on each class of bisimilar states.
    pub fn equates(&self, one: &Row, other: &Row) -> bool {
        let blocks = self.blocks();
        lump(one, &blocks) == lump(other, &blocks)
    }
}

fn lump(row: &Row, blocks: &[usize]) -> Row {
    let mut lumped = Row::new();
    row.iter().for_each(|(&state, weight)| *lumped.entry(blocks[state]).or_default() += weight);
    lumped
}
