//! Replays the reductions of an accepted certificate, for just the states that are asked about.
//! It speaks of the statement's states throughout: a block goes by its first state.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::search::inquiry::LabelId;
use distbisim_certs::{Reduction, Row, Term};
use distbisim_models::{Branch, Question, StateId, Statement};

/// The system after some of the reductions.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    statement: &'a Statement,
    reductions: &'a [Reduction],
    /// The states that are left before the first reduction, and after each.
    kept: &'a [Vec<State>],
}

pub(super) struct Replay<'a> {
    statement: &'a Statement,
    reductions: &'a [Reduction],
    kept: Vec<Vec<State>>,
}

/// The rows of one matrix, with the stages around it.
pub(super) struct Matrix<'a> {
    pub(super) rows: &'a [Row],
    pub(super) before: Stage<'a>,
    pub(super) after: Stage<'a>,
}

impl<'a> Replay<'a> {
    pub(super) fn new(statement: &'a Statement, reductions: &'a [Reduction]) -> Self {
        let mut kept = vec![Vec::from_iter(0..statement.system().state_count() as State)];
        for reduction in reductions {
            let mut left = Vec::new();
            for (position, &state) in kept[kept.len() - 1].iter().enumerate() {
                let stays = match reduction {
                    Reduction::Partition(blocks) => blocks[position] as usize > left.len(),
                    Reduction::Matrix(rows) => row_of(rows, position as u32).is_none(),
                    _ => true,
                };
                left.extend(stays.then_some(state));
            }
            kept.push(left);
        }
        Self { statement, reductions, kept }
    }

    /// The system after so many reductions.
    pub(super) fn stage(&self, done: usize) -> Stage<'_> {
        let (reductions, kept) = (&self.reductions[..done], &self.kept[..=done]);
        Stage { statement: self.statement, reductions, kept }
    }

    pub(super) fn last(&self) -> Stage<'_> {
        self.stage(self.reductions.len())
    }

    pub(super) fn matrices(&self) -> impl Iterator<Item = Matrix<'_>> {
        self.reductions.iter().enumerate().filter_map(|(done, reduction)| match reduction {
            Reduction::Matrix(rows) => {
                Some(Matrix { rows, before: self.stage(done), after: self.stage(done + 1) })
            }
            _ => None,
        })
    }
}

fn row_of(rows: &[Row], position: u32) -> Option<&Row> {
    rows.binary_search_by_key(&position, |row| row.state).ok().map(|at| &rows[at])
}

fn named(states: &[State], terms: &[Term]) -> Vector {
    terms.iter().map(|term| (states[term.index as usize], Q::from(&term.value))).collect()
}

impl<'a> Stage<'a> {
    /// The states that are left, ascending. The certificate numbers them by their position here.
    pub(super) fn states(self) -> &'a [State] {
        &self.kept[self.reductions.len()]
    }

    /// A vector of the certificate, over the statement's states.
    pub(super) fn vector(self, terms: &[Term]) -> Vector {
        named(self.states(), terms)
    }

    /// What a vector has become; nothing at all if any part of it is dropped on the way.
    pub(super) fn image(self, mut vector: Vector) -> Vector {
        for (reduction, kept) in self.reductions.iter().zip(self.kept.windows(2)) {
            let mut entries = Vec::new();
            for (state, weight) in vector {
                let position = kept[0].partition_point(|&other| other < state);
                match reduction {
                    Reduction::Partition(blocks) => {
                        let Some(block) = (blocks[position] as usize).checked_sub(1) else {
                            return Vec::new();
                        };
                        entries.push((kept[1][block], weight));
                    }
                    Reduction::Matrix(rows) => match row_of(rows, position as u32) {
                        Some(row) => {
                            let row = named(&kept[0], &row.coefficients);
                            entries.extend(sparse::scaled(Exact, &weight, &row));
                        }
                        None => entries.push((state, weight)),
                    },
                    _ => entries.push((state, weight)),
                }
            }
            vector = sparse::gather(Exact, entries);
        }
        vector
    }

    pub(super) fn row(self, state: State) -> Vector {
        self.image(vec![(state, Q::ONE)])
    }

    /// A state's moves as they have become, by label and in the certificate's order of points.
    pub(super) fn points(self, state: State) -> Vec<(LabelId, Vector)> {
        let moves = self.statement.system().moves(StateId(state));
        let mut points: Vec<(LabelId, Vector)> = moves
            .map(|step| (step.label.0, self.image(weights(self.statement, step.branches))))
            .collect();
        points.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| sparse::lexicographic(&a.1, &b.1)));
        points.dedup();
        points
    }
}

/// A row of the statement's system, as a vector.
pub(super) fn weights(statement: &Statement, branches: &[Branch]) -> Vector {
    let numbers = &statement.system().numbers;
    branches.iter().map(|branch| (branch.target.0, Q::from(&numbers[branch.weight]))).collect()
}

/// The positive and the negative part of a difference.
pub(super) fn sides(difference: &Vector) -> [Vector; 2] {
    [false, true].map(|negative| {
        let part = difference.iter().filter(|(_, weight)| weight.sign().is_lt() == negative);
        part.map(|(state, weight)| (*state, weight.abs())).collect()
    })
}

/// The left and the right distribution of a comparison.
pub(super) fn distributions(statement: &Statement) -> Option<[Vector; 2]> {
    match statement.question() {
        Question::Compare { left, right } => Some([left, right].map(|row| weights(statement, row))),
        Question::Matrix { .. } => None,
    }
}
