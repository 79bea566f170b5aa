//! Closes the observed vectors under steps, backwards and sparsest first. Without
//! choices that gives the space V. With choices, [`crate::search::matrix::witness`] finds what is missing.

mod dense;
mod expand;
mod iteration;
pub(crate) mod modular;
mod simd;
mod space;
mod split;

pub(crate) use space::{RowId, Space};
pub(crate) use split::upper_edges;

use crate::algebra::{Exact, Field, State, Vector, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::draft::{Formula, Node, NodeId};
use crate::search::graph::{Graph, Weighted};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What a closure is for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Aim<'a> {
    /// μ − ν: stop at the first vector that is not orthogonal to it.
    pub(crate) difference: Option<&'a Vector>,
    /// Record a formula for every vector.
    pub(crate) traced: bool,
    /// The formula will have to hold every row, so no row may be dear to derive.
    pub(crate) minimality: bool,
    /// Take pivots from these states only.
    pub(crate) basis: Option<&'a [bool]>,
}

impl<'a> Aim<'a> {
    /// The minimal matrix, with or without the witness that it is minimal.
    pub(crate) fn matrix(minimality: bool) -> Self {
        Self { traced: minimality, minimality, ..Self::default() }
    }

    /// The minimal matrix if μ − ν vanishes under it, and otherwise a formula that sees it.
    pub(crate) fn comparison(difference: &'a Vector) -> Self {
        Self { difference: Some(difference), traced: true, ..Self::default() }
    }
}

/// How a closure ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Closed,
    /// This node's value tells μ from ν.
    Separated(NodeId),
    /// A vector is 0 on the whole prescribed basis, so the basis is too small.
    OutsideBasis,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    /// Add the candidate with this number to the space.
    Insert(usize),
    /// Make the candidates that follow from a row.
    Expand(RowId),
    /// Do the split with this number.
    Split(usize),
}

/// When a row is next expanded.
#[derive(Clone, Copy)]
enum Due {
    /// It is in the queue at this cost.
    Queued(u64),
    /// It was expanded at this cost. That suffices, but a much sparser form is worth another turn.
    Done(u64),
}

pub(crate) struct Closure<'a, F: Field> {
    pub(crate) graph: Weighted<'a, F>,
    pub(crate) space: Space<F>,
    basis: Option<&'a [bool]>,
    difference: Vector<F::N>,
    end: Option<End>,
    /// Tasks by cost, then in the order of their arrival.
    queue: BinaryHeap<Reverse<(u64, u64, Task)>>,
    arrivals: u64,
    candidates: Vec<(Vector<F::N>, NodeId)>,
    free: Vec<usize>,
    due: Vec<Due>,
    later: Vec<Option<split::Later<F::N>>>,
    /// For each move, its product with the vector being expanded; otherwise 0.
    products: Vec<F::N>,
    /// Whether some vector has told two moves of a state under one test apart. Kept up to date for
    /// the states that are not isolated.
    real_choice: Vec<bool>,
    iteration: Option<iteration::Iteration<F::N>>,
}

impl<'a> Closure<'a, Exact> {
    pub(crate) fn exact(graph: &'a Graph, aim: Aim<'a>) -> Self {
        Self::new(graph.exactly(), aim).expect("every fraction is an exact number")
    }
}

impl<'a, F: Field> Closure<'a, F> {
    /// `None` if a prime divides a denominator of the difference.
    pub(crate) fn new(graph: Weighted<'a, F>, aim: Aim<'a>) -> Option<Self> {
        let mut closure = Self {
            space: Space::new(graph.field, graph.graph.state_count(), aim.traced),
            basis: aim.basis,
            difference: sparse::import(graph.field, aim.difference.map_or(&[], Vec::as_slice))?,
            end: None,
            queue: BinaryHeap::new(),
            arrivals: 0,
            candidates: Vec::new(),
            free: Vec::new(),
            due: Vec::new(),
            later: Vec::new(),
            products: vec![F::N::default(); graph.graph.move_count()],
            iteration: (!aim.minimality && graph.graph.has_choices())
                .then(|| iteration::Iteration::new(graph.graph)),
            real_choice: vec![false; graph.graph.state_count()],
            graph,
        };
        for vector in 0..closure.graph.graph.observed.len() as u32 {
            closure.offer(closure.graph.observed(vector), 0, |_| Node::Observed(vector));
        }
        Some(closure)
    }

    /// Once closed: whether a state that is not isolated has a choice that makes a difference.
    pub(crate) fn has_real_choice(&self, state: State) -> bool {
        self.real_choice[state as usize] || self.graph.graph.offers_label_sets(state)
    }

    fn enqueue(&mut self, cost: u64, task: Task) {
        self.arrivals += 1;
        self.queue.push(Reverse((cost, self.arrivals, task)));
    }

    fn open_cost(&self, vector: &Vector<F::N>) -> u64 {
        vector
            .iter()
            .filter(|(state, _)| !self.space.is_isolated(*state))
            .map(|(_, value)| F::cost(value))
            .sum()
    }

    /// Queues a vector of V, `delay` later than its cost would have it. `node` says how it was made.
    pub(crate) fn offer(
        &mut self,
        vector: Vector<F::N>,
        delay: u64,
        node: impl FnOnce(&mut Space<F>) -> Node<F::N>,
    ) {
        let cost = self.open_cost(&vector);
        if cost == 0 {
            return;
        }
        let node = self.space.trace.0.is_some().then(|| node(&mut self.space));
        let node = node.map_or(0, |node| self.space.trace.record(|| node));
        if !F::is_zero(&sparse::dot(self.graph.field, &vector, &self.difference)) {
            self.end.get_or_insert(End::Separated(node));
        }
        let slot = self.free.pop().unwrap_or(self.candidates.len());
        self.candidates.resize_with(self.candidates.len().max(slot + 1), Default::default);
        self.candidates[slot] = (vector, node);
        self.enqueue(cost + delay, Task::Insert(slot));
    }

    /// Works until nothing is left to do. After [`Stop::Budget`], another call goes on.
    pub(crate) fn run(&mut self, meter: &mut Meter<'_>) -> Result<End, Stop> {
        while self.end.is_none() && !self.space.is_full() {
            let work = std::mem::take(&mut self.space.work);
            meter.spend(work)?;
            self.iterate_if_due(work, meter.monitor)?;
            match self.queue.pop() {
                None => break,
                Some(Reverse((_, _, Task::Insert(slot)))) => {
                    let (vector, node) = std::mem::take(&mut self.candidates[slot]);
                    self.free.push(slot);
                    self.insert(vector, node);
                    meter.monitor.advance(self.space.rows.len(), self.graph.graph.state_count());
                }
                Some(Reverse((cost, _, Task::Expand(row)))) => self.expand_row(row, cost),
                Some(Reverse((_, _, Task::Split(slot)))) => {
                    self.later[slot].take().into_iter().for_each(|later| self.split_later(later))
                }
            }
        }
        Ok(self.end.unwrap_or(End::Closed))
    }

    fn insert(&mut self, mut vector: Vector<F::N>, node: NodeId) {
        let Some(rest) = self.space.reduce(&vector, node) else { return };
        let allowed = |state: State| self.basis.is_none_or(|basis| basis[state as usize]);
        let Some(at) = self.space.best_pivot(&rest, allowed) else {
            self.end = Some(End::OutsideBasis);
            return;
        };
        // A sparse vector that meets a long row's pivot hides in long rows. Follow it as it is.
        if 4 * self.open_cost(&vector) < sparse::cost::<F>(&rest.vector) {
            let (field, mut terms) = (self.graph.field, vec![(node, self.graph.field.one())]);
            vector.retain(|(state, value)| {
                let unit = self.space.row_at(*state).filter(|_| self.space.is_isolated(*state));
                terms.extend(unit.map(|row| (self.space.node(row), field.negate(value))));
                unit.is_none()
            });
            let node = self.space.trace.record(|| Node::Sum(terms));
            self.expand(&vector, node);
        }
        let new = self.space.rows.len() as RowId;
        self.due.push(Due::Queued(u64::MAX));
        for row in self.space.insert(rest, at).into_iter().chain([new]) {
            let cost = self.space.rows[row as usize].cost();
            let sooner = match self.due[row as usize] {
                Due::Queued(queued) => cost <= queued - queued.div_ceil(4),
                Due::Done(done) => cost <= done / 4 || (cost == 1 && done > 1),
            };
            if sooner {
                self.due[row as usize] = Due::Queued(cost);
                self.enqueue(cost, Task::Expand(row));
            }
        }
    }

    /// Each row is expanded in some form, and only newer rows change it. So the expanded forms
    /// span the space.
    fn expand_row(&mut self, row: RowId, queued: u64) {
        if !matches!(self.due[row as usize], Due::Queued(current) if current == queued) {
            return;
        }
        let cost = self.space.rows[row as usize].cost();
        if cost > queued + queued / 2 {
            self.due[row as usize] = Due::Queued(cost);
            return self.enqueue(cost, Task::Expand(row));
        }
        self.due[row as usize] = Due::Done(cost);
        let (vector, node) = (self.space.vector(row), self.space.node(row));
        self.expand(&vector, node);
    }

    /// The recorded formula, and each row's first node and pivot in the order of their arrival.
    pub(crate) fn take_trace(&mut self) -> (Formula<F::N>, Vec<(NodeId, State)>) {
        let pivots = self.space.rows.iter().map(|row| (row.first_node, row.pivot)).collect();
        (self.space.trace.0.take().unwrap_or_default(), pivots)
    }

    /// The formula for one node of a traced closure.
    pub(crate) fn formula(&mut self, node: NodeId) -> Formula<F::N> {
        self.take_trace().0.pruned(&mut [node])
    }
}
