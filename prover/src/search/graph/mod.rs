//! The prover's own form of a system: a quotient on flat arrays, with the moves into each state.

mod partition;
mod slots;
mod weighted;

pub(crate) use partition::{Partition, numbered};
pub(crate) use slots::Slots;
pub(crate) use weighted::Weighted;

use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use distbisim_models::{Branch, StateId, System};
use foldhash::HashMap;
use std::ops::Range;

/// A move, counted over the whole graph.
pub(crate) type MoveId = u32;
/// A label of the statement.
pub(crate) type LabelId = u32;
/// A position in `Graph::numbers`.
pub(crate) type Weight = u32;

/// The system's numbers, by id.
pub(crate) fn numbers_of(system: &System) -> Vec<Q> {
    system.numbers.values().iter().map(Q::from).collect()
}

/// One of the statement's distributions.
pub(crate) fn vector_of(branches: &[Branch], numbers: &[Q]) -> Vector {
    branches
        .iter()
        .map(|branch| (branch.target.0, numbers[branch.weight.index()].clone()))
        .collect()
}

/// Which states can be reached from the roots. It sweeps upwards, and only turns back where a move does.
pub(crate) fn reachable(system: &System, roots: &[StateId]) -> Vec<bool> {
    let (mut reached, mut behind) = (vec![false; system.state_count()], Vec::new());
    roots.iter().for_each(|root| reached[root.index()] = true);
    for front in system.states() {
        let mut next = reached[front.index()].then_some(front);
        while let Some(state) = next {
            for branch in system.moves(state).flat_map(|step| step.branches) {
                let known = std::mem::replace(&mut reached[branch.target.index()], true);
                if !known && branch.target < front {
                    behind.push(branch.target);
                }
            }
            next = behind.pop();
        }
    }
    reached
}

/// Lists of items in one array.
struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Lists<T> {
    #[inline]
    fn span(&self, list: u32) -> Range<u32> {
        self.starts[list as usize]..self.starts[list as usize + 1]
    }

    #[inline]
    fn get(&self, list: u32) -> &[T] {
        let span = self.span(list);
        &self.items[span.start as usize..span.end as usize]
    }

    fn end_list(&mut self) {
        self.starts.push(self.items.len() as u32);
    }
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) label_sets: bool,
    pub(crate) numbers: Vec<Q>,
    /// The observed vectors, by their number in the statement.
    pub(crate) observed: Vec<Vector<Weight>>,
    /// For each state the labels of its moves, ascending. No move occurs twice.
    labels: Lists<LabelId>,
    sources: Vec<State>,
    branches: Lists<(State, Weight)>,
    incoming: Lists<(MoveId, Weight)>,
}

impl Graph {
    /// The system on the blocks of a partition.
    pub(crate) fn quotient(system: &System, numbers: &[Q], partition: &Partition) -> Self {
        let mut graph = Self {
            label_sets: system.allows_label_sets(),
            numbers: numbers.to_vec(),
            ..Self::default()
        };
        let mut ids: HashMap<Q, Weight> = numbers.iter().cloned().zip(0..).collect();
        let mut moves: Vec<(LabelId, Range<usize>)> = Vec::new();
        let mut lifted: Vector<Weight> = Vec::new();
        for (block, state) in (0..).zip(partition.representatives()) {
            for &(vector, value) in system.observed(StateId(state)) {
                graph.observed.resize(graph.observed.len().max(vector.0 as usize + 1), Vec::new());
                graph.observed[vector.0 as usize].push((block, value.index() as Weight));
            }
            for step in system.moves(StateId(state)) {
                let start = lifted.len();
                let lift = |b: &Branch| (partition.block(b.target.0), b.weight.index() as Weight);
                lifted.extend(step.branches.iter().map(lift));
                lifted[start..].sort_unstable();
                if !lifted[start..].is_sorted_by(|a, b| a.0 < b.0) {
                    let merged = graph.merge(&lifted[start..], &mut ids);
                    lifted.splice(start.., merged);
                }
                moves.push((step.label.0, start..lifted.len()));
            }
            let key = |(label, span): &(LabelId, Range<usize>)| (*label, &lifted[span.clone()]);
            moves.sort_unstable_by_key(key);
            moves.dedup_by_key(|step| key(step));
            graph.push_state(
                moves.drain(..).map(|(label, span)| (label, lifted[span].iter().copied())),
            );
            lifted.clear();
        }
        graph.index_incoming();
        graph
    }

    /// The graph on some states, which are ascending and have no move to any other.
    pub(crate) fn part(&self, states: &[State]) -> Self {
        let place = |&(state, weight): &(State, Weight)| {
            Some((states.binary_search(&state).ok()? as State, weight))
        };
        let mut graph = Self {
            label_sets: self.label_sets,
            numbers: self.numbers.clone(),
            observed: self
                .observed
                .iter()
                .map(|vector| vector.iter().filter_map(place).collect())
                .collect(),
            ..Self::default()
        };
        for &state in states {
            let step = |step| (self.label(step), self.branches(step).iter().filter_map(place));
            graph.push_state(self.moves(state).map(step));
        }
        graph.index_incoming();
        graph
    }

    /// The graph with only some of its moves, and with more observed vectors.
    pub(crate) fn altered(&self, keep: impl Fn(MoveId) -> bool, observed: Vec<Vector>) -> Self {
        let (numbers, known) = (self.numbers.clone(), self.observed.clone());
        let mut graph =
            Self { label_sets: self.label_sets, numbers, observed: known, ..Self::default() };
        for vector in observed {
            let (states, values): (Vec<State>, Vec<Q>) = vector.into_iter().unzip();
            graph.observed.push(states.into_iter().zip(graph.numbers.len() as Weight..).collect());
            graph.numbers.extend(values);
        }
        for state in self.states() {
            let kept = self.moves(state).filter(|&step| keep(step));
            graph.push_state(
                kept.map(|step| (self.label(step), self.branches(step).iter().copied())),
            );
        }
        graph.index_incoming();
        graph
    }

    fn push_state(
        &mut self,
        moves: impl Iterator<Item = (LabelId, impl Iterator<Item = (State, Weight)>)>,
    ) {
        for (label, row) in moves {
            self.sources.push(self.state_count() as State);
            self.labels.items.push(label);
            self.branches.items.extend(row);
            self.branches.end_list();
        }
        self.labels.end_list();
    }

    /// Adds up the weights on each block.
    fn merge(&mut self, row: &[(State, Weight)], ids: &mut HashMap<Q, Weight>) -> Vector<Weight> {
        let values = row
            .iter()
            .map(|&(block, weight)| (block, self.numbers[weight as usize].clone()))
            .collect();
        let id = |(block, sum): (State, Q)| {
            let id = ids.entry(sum).or_insert_with_key(|sum| {
                self.numbers.push(sum.clone());
                self.numbers.len() as Weight - 1
            });
            (block, *id)
        };
        sparse::gather(Exact, values).into_iter().map(id).collect()
    }

    fn index_incoming(&mut self) {
        let mut starts = vec![0u32; self.state_count() + 1];
        self.branches.items.iter().for_each(|(target, _)| starts[*target as usize] += 1);
        (0..self.state_count()).for_each(|state| starts[state + 1] += starts[state]);
        let mut items = vec![(0, 0); self.branches.items.len()];
        for step in (0..self.move_count() as MoveId).rev() {
            for &(target, weight) in self.branches(step) {
                starts[target as usize] -= 1;
                items[starts[target as usize] as usize] = (step, weight);
            }
        }
        self.incoming = Lists { starts, items };
    }

    #[inline]
    pub(crate) fn state_count(&self) -> usize {
        self.labels.starts.len() - 1
    }

    pub(crate) fn states(&self) -> Range<State> {
        0..self.state_count() as State
    }

    pub(crate) fn move_count(&self) -> usize {
        self.sources.len()
    }

    /// States and weights together: the work of one pass over the graph.
    pub(crate) fn size(&self) -> u64 {
        (self.state_count() + self.branches.items.len()) as u64
    }

    #[inline]
    pub(crate) fn moves(&self, state: State) -> Range<MoveId> {
        self.labels.span(state)
    }

    /// A state's moves with a label in a test.
    pub(crate) fn moves_under(
        &self,
        state: State,
        test: &[LabelId],
    ) -> impl Iterator<Item = MoveId> + Clone {
        let (first, labels) = (self.moves(state).start, self.labels.get(state));
        let from = labels.partition_point(|label| Some(label) < test.first()) as u32;
        let to = labels.partition_point(|label| Some(label) <= test.last()) as u32;
        (first + from..first + to)
            .filter(move |&step| test.len() == 1 || test.binary_search(&self.label(step)).is_ok())
    }

    /// Each label of a state, ascending, with its moves.
    #[inline]
    pub(crate) fn labelled(&self, state: State) -> impl Iterator<Item = (LabelId, Range<MoveId>)> {
        let mut next = self.moves(state).start;
        self.labels.get(state).chunk_by(|a, b| a == b).map(move |run| {
            next += run.len() as MoveId;
            (run[0], next - run.len() as MoveId..next)
        })
    }

    /// The labels of a state's moves, ascending.
    pub(crate) fn enabled(&self, state: State) -> Vec<LabelId> {
        self.labels.get(state).chunk_by(|a, b| a == b).map(|run| run[0]).collect()
    }

    #[inline]
    pub(crate) fn label(&self, step: MoveId) -> LabelId {
        self.labels.items[step as usize]
    }

    #[inline]
    pub(crate) fn source(&self, step: MoveId) -> State {
        self.sources[step as usize]
    }

    #[inline]
    pub(crate) fn branches(&self, step: MoveId) -> &[(State, Weight)] {
        self.branches.get(step)
    }

    /// A move as a vector over states.
    pub(crate) fn row(&self, step: MoveId) -> Vector {
        self.branches(step)
            .iter()
            .map(|&(target, weight)| (target, self.numbers[weight as usize].clone()))
            .collect()
    }

    #[inline]
    pub(crate) fn incoming(&self, state: State) -> &[(MoveId, Weight)] {
        self.incoming.get(state)
    }

    /// Whether a test may join several of this state's labels.
    #[inline]
    pub(crate) fn offers_label_sets(&self, state: State) -> bool {
        self.label_sets && self.labels.get(state).first() != self.labels.get(state).last()
    }

    /// Whether some test leaves this state two moves to choose from.
    pub(crate) fn has_choice(&self, state: State) -> bool {
        self.labels.get(state).windows(2).any(|pair| self.label_sets || pair[0] == pair[1])
    }

    pub(crate) fn has_choices(&self) -> bool {
        self.states().any(|state| self.has_choice(state))
    }

    /// For each state, the longest path from it, where the moves that close a cycle in a
    /// depth-first search do not count.
    pub(crate) fn heights(&self) -> Vec<u32> {
        const OPEN: u32 = 0;
        let successors = |state: State| {
            self.moves(state).flat_map(|step| self.branches(step)).map(|&(target, _)| target)
        };
        let mut heights: Vec<Option<u32>> = vec![None; self.state_count()];
        let mut path = Vec::new();
        for root in self.states() {
            let mut next = Some(root).filter(|&root| heights[root as usize].is_none());
            loop {
                if let Some(state) = next {
                    heights[state as usize] = Some(OPEN);
                    path.push((state, successors(state)));
                }
                let Some((state, unseen)) = path.last_mut() else { break };
                next = unseen.find(|&target| heights[target as usize].is_none());
                if next.is_none() {
                    let below =
                        successors(*state).filter_map(|target| heights[target as usize]).max();
                    heights[*state as usize] = Some(1 + below.unwrap_or(0));
                    path.pop();
                }
            }
        }
        heights.into_iter().flatten().collect()
    }

    /// The graph with its numbers in a field; `None` if a prime divides a denominator.
    pub(crate) fn over<F: Field>(&self, field: F) -> Option<Weighted<'_, F>> {
        let weights =
            self.numbers.iter().map(|number| field.import(number)).collect::<Option<_>>()?;
        Some(Weighted { graph: self, field, weights })
    }

    pub(crate) fn exactly(&self) -> Weighted<'_, Exact> {
        Weighted { graph: self, field: Exact, weights: self.numbers.clone() }
    }
}
