//! A goal as the reductions so far have left it. It is reduced just as the checker will do it.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::search::draft::{Ask, Goal, Listed, Matrix, Step};
use crate::search::graph::{self, Graph, Partition};
use distbisim_certs::{Index, Offer, Reduction, Test};
use distbisim_models::{Branch, Label, Move, NumberId, Rational, StateId, System};
use foldhash::HashMap;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// For each state that is skipped, its mixture of basis states.
pub(super) type Mixtures = Vec<Option<Vector>>;
/// The matches of the rows that have some.
pub(super) type Matches = BTreeMap<State, Vec<Vec<Index>>>;

pub(crate) struct Stage<'a> {
    pub(crate) system: Cow<'a, System>,
    pub(crate) ask: Ask,
    /// For each state, one of the first goal that it stands for; `None` for one that stands for
    /// staying silent for ever.
    pub(crate) origins: Vec<Option<StateId>>,
    /// After Saturate, the first goal's labels behind each label.
    pub(crate) tests: Option<Vec<Test>>,
    pub(crate) reductions: Vec<Step>,
    /// The system's numbers, by id.
    pub(crate) numbers: Vec<Q>,
}

impl<'a> Stage<'a> {
    pub(crate) fn new(goal: &Goal<'a>) -> Self {
        Self {
            system: Cow::Borrowed(goal.system),
            ask: goal.ask.clone(),
            origins: goal.system.states().map(Some).collect(),
            tests: None,
            reductions: Vec::new(),
            numbers: graph::numbers_of(goal.system),
        }
    }

    pub(crate) fn goal(&self) -> Goal<'_> {
        Goal { system: &self.system, ask: self.ask.clone() }
    }

    pub(crate) fn graph(&self) -> Graph {
        Graph::quotient(
            &self.system,
            &self.numbers,
            &Partition::discrete(self.system.state_count()),
        )
    }

    /// μ − ν, for a comparison.
    pub(crate) fn difference(&self) -> Option<Vector> {
        let Ask::Compare { left, right } = &self.ask else { return None };
        Some(sparse::minus(left, right))
    }

    /// The states that may not be dropped.
    pub(super) fn roots(&self) -> Vec<StateId> {
        match &self.ask {
            Ask::Compare { left, right } => {
                left.iter().chain(right).map(|at| StateId(at.0)).collect()
            }
            Ask::Matrix { .. } => self.system.states().collect(),
        }
    }

    pub(crate) fn apply(&mut self, reduction: Reduction) {
        match &reduction {
            Reduction::Partition(blocks) => self.join(blocks, false),
            Reduction::Collapse(blocks) => self.join(blocks, true),
            Reduction::Skip(listed) => {
                let mut rows = vec![None; self.system.state_count()];
                for row in listed {
                    rows[row.state as usize] = Some(sparse::from_terms(&row.coefficients));
                }
                self.mix(&rows);
            }
            Reduction::Saturate(offers) => self.saturate(offers),
            _ => {}
        }
        self.reductions.push(reduction.into());
    }

    pub(crate) fn skip(&mut self, rows: Mixtures, matches: Matches) {
        self.mix(&rows);
        let listed = (0..).zip(rows).filter_map(|(state, row)| Some((state, row?)));
        self.reductions.push(Step::Skip(Listed(listed.collect(), matches)));
    }

    /// Applies a stable matrix to a goal without silent moves.
    pub(crate) fn relate(&mut self, matrix: Matrix) {
        let mut rows = vec![None; self.system.state_count()];
        matrix.relations.iter().for_each(|(state, row)| rows[*state as usize] = Some(row.clone()));
        self.mix(&rows);
        self.reductions.push(Step::Matrix(Listed(matrix.relations, matrix.witnesses)));
    }

    /// Goes over to a reduced system, whose first states are these of the present one.
    fn replace(&mut self, reduced: System, firsts: &[State], lift: impl Fn(&Vector) -> Vector) {
        self.ask = match &self.ask {
            Ask::Compare { left, right } => Ask::Compare { left: lift(left), right: lift(right) },
            Ask::Matrix { own_states } => {
                Ask::Matrix { own_states: firsts.partition_point(|&s| (s as usize) < *own_states) }
            }
        };
        self.origins = firsts.iter().map(|&state| self.origins[state as usize]).collect();
        self.origins.resize(reduced.state_count(), None);
        self.numbers.extend(reduced.numbers.values()[self.numbers.len()..].iter().map(Q::from));
        self.system = Cow::Owned(reduced);
    }

    /// The goal on blocks, without a record of it. Each block has the moves of all its members if
    /// it is an end component, and otherwise those of its first state without an inert move.
    pub(super) fn join(&mut self, blocks: &[Index], collapsing: bool) {
        let count = blocks.iter().max().map_or(0, |&last| last as usize);
        let (system, partition) = (&*self.system, Partition { blocks: blocks.to_vec(), count });
        let is_inert = |state: StateId, step: &Move<'_>| {
            let inside = |branch: &Branch| blocks[branch.target.index()] == blocks[state.index()];
            step.label == Label::SILENT && step.branches.iter().all(inside)
        };
        let (mut members, mut found) = (Vec::with_capacity(count), vec![false; count + 1]);
        for state in system.states().filter(|state| blocks[state.index()] != 0) {
            let found = &mut found[blocks[state.index()] as usize];
            if collapsing || !(*found || system.moves(state).any(|step| is_inert(state, &step))) {
                members.push((blocks[state.index()], state));
                *found = true;
            }
        }
        members.sort();
        let (mut reduced, mut stuck, mut moves) =
            (system.without_states(), Vec::new(), Moves::default());
        for members in members.chunk_by(|a, b| a.0 == b.0) {
            let (observation, mut idles) = (system.look(members[0].1), false);
            for &(_, state) in members {
                for step in system.moves(state) {
                    if is_inert(state, &step) {
                        idles = true;
                    } else {
                        moves.add_lifted(step, &partition, &mut reduced);
                    }
                }
            }
            moves.drain_into(&mut reduced);
            if idles {
                let target = StateId((count + stuck.len()) as u32);
                reduced.push_move(Label::SILENT, [Branch { target, weight: NumberId::ONE }]);
                stuck.push(observation);
            }
            reduced.end_state(observation);
        }
        stuck.into_iter().for_each(|observation| reduced.end_state(observation));
        self.replace(reduced, &partition.representatives(), |side| partition.lift(side));
    }

    fn mix(&mut self, rows: &Mixtures) {
        let basis: Vec<State> =
            (0..rows.len() as State).filter(|&s| rows[s as usize].is_none()).collect();
        let mut columns = vec![0; rows.len()];
        (0..).zip(&basis).for_each(|(column, &state)| columns[state as usize] = column);
        let lift = |vector: &Vector| {
            let mut lifted = through(rows, vector);
            lifted.iter_mut().for_each(|(state, _)| *state = columns[*state as usize]);
            lifted
        };
        let (mut reduced, mut moves) = (self.system.without_states(), Moves::default());
        for (column, &state) in (0..).zip(&basis) {
            for step in self.system.moves(StateId(state)) {
                let mut point = lift(&graph::vector_of(step.branches, &self.numbers));
                if step.label == Label::SILENT {
                    point = leaving(column, point);
                }
                moves.add(step.label, &point, &mut reduced);
            }
            moves.drain_into(&mut reduced);
            reduced.end_state(self.system.look(StateId(state)));
        }
        self.replace(reduced, &basis, lift);
    }

    fn saturate(&mut self, offers: &[Offer]) {
        let label_sets = self.system.allows_label_sets();
        let lists: BTreeSet<&Test> = offers.iter().map(|offer| &offer.labels).collect();
        let within: BTreeMap<&Test, Vec<Test>> =
            lists.into_iter().map(|labels| (labels, tests_within(labels, label_sets))).collect();
        let tests = Vec::from_iter(within.values().flatten().cloned().collect::<BTreeSet<_>>());
        // For each list of labels: the tests that meet it, each with the polytope that answers it.
        let meeting = |(&labels, own): (&&Test, &Vec<Test>)| {
            let answer = |(label, test): (u32, &Test)| {
                let part: Test =
                    test.iter().copied().filter(|at| labels.binary_search(at).is_ok()).collect();
                Some((Label(label), own.binary_search(&part).ok()?))
            };
            (labels.clone(), (0..).zip(&tests).filter_map(answer).collect())
        };
        let meeting: HashMap<Test, Vec<(Label, usize)>> = within.iter().map(meeting).collect();
        let (mut reduced, mut moves) =
            (self.system.without_states().with_single_tests(), Moves::default());
        for (state, offer) in self.system.states().zip(offers) {
            for &(label, polytope) in &meeting[&offer.labels] {
                for corner in &offer.polytopes[polytope].corners {
                    moves.add(label, &sparse::from_terms(corner), &mut reduced);
                }
            }
            moves.drain_into(&mut reduced);
            reduced.end_state(self.system.look(state));
        }
        let earlier = |test: Test| match &self.tests {
            Some(earlier) => earlier[test[0] as usize].clone(),
            None => test,
        };
        self.tests = Some(tests.into_iter().map(earlier).collect());
        self.replace(reduced, &Vec::from_iter(0..offers.len() as State), Vector::clone);
    }
}

/// A vector with each skipped state replaced by its row.
pub(crate) fn through(rows: &Mixtures, vector: &Vector) -> Vector {
    let mut parts = Vec::with_capacity(vector.len());
    for (state, weight) in vector {
        match &rows[*state as usize] {
            Some(row) => parts.extend(row.iter().map(|(basis, share)| (*basis, weight * share))),
            None => parts.push((*state, weight.clone())),
        }
    }
    sparse::gather(Exact, parts)
}

/// A distribution, repeated until it leaves a state. One that never does stays as it is.
pub(super) fn leaving(state: State, mut row: Vector) -> Vector {
    let Some(staying) = sparse::entry(&row, state).filter(|_| row.len() > 1) else { return row };
    let factor = (&Q::ONE - staying).inverse();
    row.retain(|(target, _)| *target != state);
    sparse::scaled(Exact, &factor, &row)
}

/// The tests within ascending labels, in lexicographic order.
pub(super) fn tests_within(labels: &[Index], label_sets: bool) -> Vec<Test> {
    let mut tests = Vec::new();
    for (at, &first) in labels.iter().enumerate() {
        tests.push(vec![first]);
        let rests = if label_sets { tests_within(&labels[at + 1..], true) } else { Vec::new() };
        tests.extend(rests.into_iter().map(|rest| [&[first], &rest[..]].concat()));
    }
    tests
}

/// The moves of one state of a reduced system, collected so that repeats can be left out.
#[derive(Default)]
struct Moves {
    spans: Vec<(Label, usize, usize)>,
    branches: Vec<Branch>,
    ids: HashMap<Q, NumberId>,
}

impl Moves {
    fn add(&mut self, label: Label, point: &Vector, reduced: &mut System) {
        let start = self.branches.len();
        for (target, weight) in point {
            let known = self.ids.entry(weight.clone());
            let weight = *known.or_insert_with(|| reduced.numbers.id(&Rational::from(weight)));
            self.branches.push(Branch { target: StateId(*target), weight });
        }
        self.spans.push((label, start, self.branches.len()));
    }

    fn add_lifted(&mut self, step: Move<'_>, partition: &Partition, reduced: &mut System) {
        let start = self.branches.len();
        let lifted = |b: &Branch| Branch { target: StateId(partition.block(b.target.0)), ..*b };
        self.branches.extend(step.branches.iter().map(lifted));
        self.branches[start..].sort_unstable();
        let mut end = start;
        for at in start..self.branches.len() {
            let next = self.branches[at];
            match self.branches[start..end].last_mut().filter(|last| last.target == next.target) {
                Some(last) => last.weight = reduced.numbers.sum(last.weight, next.weight),
                None => (self.branches[end], end) = (next, end + 1),
            }
        }
        self.branches.truncate(end);
        self.spans.push((step.label, start, end));
    }

    fn drain_into(&mut self, reduced: &mut System) {
        let step =
            |&(label, start, end): &(Label, usize, usize)| (label, &self.branches[start..end]);
        self.spans.sort_unstable_by_key(step);
        self.spans.dedup_by_key(|span| step(span));
        self.spans
            .iter()
            .map(step)
            .for_each(|(label, row)| reduced.push_move(label, row.iter().copied()));
        self.spans.clear();
        self.branches.clear();
    }
}
