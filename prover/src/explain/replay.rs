//! Replays the reductions of an accepted certificate, for just the states that are asked about.
//! It speaks of the statement's states throughout: a block goes by its first state. A
//! helper that stands for silence without end gets a number after all of them.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::diagnose::inquiry::{self, Base, Known, LabelId};
use distbisim_certs::{Reduction, Row, Term};
use distbisim_models::{Branch, Question, StateId, Statement, System};

/// The system after some of the reductions.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    replay: &'a Replay<'a>,
    done: usize,
}

pub(super) struct Replay<'a> {
    pub(super) reductions: &'a [Reduction],
    /// The states that are left before the first reduction, and after each.
    kept: Vec<Vec<State>>,
    /// Where the moves of all later stages come from.
    pub(super) base: Base<'a>,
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
        let (base, mut helpers) = (inquiry::base(statement, reductions), kept[0].len() as State..);
        for (done, reduction) in reductions.iter().enumerate() {
            let mut left = Vec::new();
            for (position, &state) in kept[done].iter().enumerate() {
                let stays = match blocks_of(reduction) {
                    Some(blocks) => blocks[position] as usize > left.len(),
                    None => row_of(reduction, position).is_none(),
                };
                left.extend(stays.then_some(state));
            }
            if matches!(reduction, Reduction::Collapse(_)) && done < base.done {
                let states = inquiry::base(statement, &reductions[..=done]).system.state_count();
                left.extend(helpers.by_ref().take(states - left.len()));
            }
            kept.push(left);
        }
        Self { reductions, kept, base }
    }

    /// Whether the labels and moves of the later stages are known: Saturate changes them, and is
    /// replayed only among the first reductions.
    pub(super) fn knows_moves(&self) -> bool {
        !saturates(&self.reductions[self.base.done..])
    }

    /// The system after so many reductions.
    pub(super) fn stage(&self, done: usize) -> Stage<'_> {
        Stage { replay: self, done }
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

pub(super) fn saturates(reductions: &[Reduction]) -> bool {
    reductions.iter().any(|reduction| matches!(reduction, Reduction::Saturate(_)))
}

/// The blocks of a reduction that joins states.
pub(super) fn blocks_of(reduction: &Reduction) -> Option<&[u32]> {
    match reduction {
        Reduction::Partition(blocks) | Reduction::Collapse(blocks) => Some(blocks),
        _ => None,
    }
}

/// The combination that a reduction puts in a state's place.
fn row_of(reduction: &Reduction, position: usize) -> Option<&[Term]> {
    let state = position as u32;
    Some(match reduction {
        Reduction::Matrix(rows) => {
            &rows[rows.binary_search_by_key(&state, |row| row.state).ok()?].coefficients
        }
        Reduction::Skip(rows) => {
            &rows[rows.binary_search_by_key(&state, |row| row.state).ok()?].coefficients
        }
        _ => return None,
    })
}

fn named(states: &[State], terms: &[Term]) -> Vector {
    terms.iter().map(|term| (states[term.index as usize], Q::from(&term.value))).collect()
}

impl<'a> Stage<'a> {
    /// The states that are left, ascending. The certificate numbers them by their position here.
    pub(super) fn states(self) -> &'a [State] {
        &self.replay.kept[self.done]
    }

    /// A vector of the certificate, over the statement's states.
    pub(super) fn vector(self, terms: &[Term]) -> Vector {
        named(self.states(), terms)
    }

    /// What a vector has become; nothing at all if any part of it is dropped on the way.
    pub(super) fn image(self, vector: Vector) -> Vector {
        self.image_since(0, vector)
    }

    fn image_since(self, first: usize, mut vector: Vector) -> Vector {
        let Replay { reductions, kept, .. } = self.replay;
        for (reduction, kept) in reductions.iter().zip(kept.windows(2)).take(self.done).skip(first)
        {
            let mut entries = Vec::new();
            for (state, weight) in vector {
                let position = kept[0].partition_point(|&other| other < state);
                match (blocks_of(reduction), row_of(reduction, position)) {
                    (Some(blocks), _) => {
                        let Some(block) = (blocks[position] as usize).checked_sub(1) else {
                            return Vec::new();
                        };
                        entries.push((kept[1][block], weight));
                    }
                    (_, Some(row)) => {
                        entries.extend(sparse::scaled(Exact, &weight, &named(&kept[0], row)))
                    }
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

    /// A state's row times `values`, which go by the positions of the states that are left. The row
    /// itself may be long, and is not made. This recurses once for each reduction.
    pub(super) fn value(self, state: State, values: &Vector, known: &mut Known) -> Q {
        self.value_since(0, state, values, known)
    }

    fn value_since(self, done: usize, state: State, values: &Vector, known: &mut Known) -> Q {
        let Replay { reductions, kept, .. } = self.replay;
        let position = kept[done].partition_point(|&other| other < state);
        if done == self.done {
            return sparse::entry(values, position as u32).cloned().unwrap_or_default();
        } else if let Some(blocks) = blocks_of(&reductions[done]) {
            let Some(block) = (blocks[position] as usize).checked_sub(1) else { return Q::ZERO };
            return self.value_since(done + 1, kept[done + 1][block], values, known);
        } else if let Some(value) = known.get(&(done, state)) {
            return value.clone();
        }
        let Some(row) = row_of(&reductions[done], position) else {
            return self.value_since(done + 1, state, values, known);
        };
        let mut sum = Q::ZERO;
        for term in row {
            let value = self.value_since(done + 1, kept[done][term.index as usize], values, known);
            if !value.is_zero() {
                sum = &sum + &(&Q::from(&term.value) * &value);
            }
        }
        known.insert((done, state), sum.clone());
        sum
    }

    pub(super) fn allows_label_sets(self) -> bool {
        self.replay.base.system.allows_label_sets()
    }

    /// A state's moves as they have become, by label and in the certificate's order of points.
    pub(super) fn points(self, state: State) -> Vec<(LabelId, Vector)> {
        let Base { system, done, .. } = &self.replay.base;
        let states = &self.replay.kept[*done];
        let point = |branches: &[Branch]| {
            let row = weights(system, branches).into_iter();
            self.image_since(*done, row.map(|(at, weight)| (states[at as usize], weight)).collect())
        };
        let moves = system.moves(StateId(states.partition_point(|&other| other < state) as u32));
        let mut points: Vec<_> = moves.map(|step| (step.label.0, point(step.branches))).collect();
        points.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| sparse::lexicographic(&a.1, &b.1)));
        points.dedup();
        points
    }
}

/// A row of a system, as a vector.
pub(super) fn weights(system: &System, branches: &[Branch]) -> Vector {
    let numbers = &system.numbers;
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
        Question::Compare { left, right } => {
            Some([left, right].map(|row| weights(statement.system(), row)))
        }
        Question::Matrix { .. } => None,
    }
}
