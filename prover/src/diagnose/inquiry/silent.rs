//! Runs an experiment forwards on a system with silent moves. The values of its states come from
//! the goal that the certificate's reductions leave. Only where a run can be is followed: how
//! likely that is would take a linear system for every step.

use super::walk::{Stage, Visit, WORK};
use super::{LabelId, step_of};
use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::monitor::{Meter, Monitor};
use crate::search::graph::{self, Graph, Partition};
use distbisim_certs::Node;
use distbisim_models::{Label, StateId, System};
use foldhash::HashMap;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

pub(crate) struct Silent<'a> {
    /// The statement's system, and the one that its reductions leave.
    pub(crate) systems: [&'a System; 2],
    /// The value of a state of the first, given the values on the second.
    pub(crate) value: &'a dyn Fn(State, &Vector, &mut Known) -> Q,
}

/// The values that have been worked out from one vector, by the number of reductions and the state.
pub(crate) type Known = HashMap<(usize, State), Q>;

/// The values of one node.
struct Values {
    reduced: Vector,
    known: RefCell<Known>,
}

/// One step of a formula, with the values before and after it on the reduced system.
struct Step<'a> {
    test: &'a [LabelId],
    before: &'a Values,
    after: &'a Values,
}

impl Silent<'_> {
    /// As [`Played::walk`](super::Played::walk), but only the first stage has weights.
    pub(crate) fn walk<'n>(
        &self,
        nodes: &'n [Node],
        start: &[Vector; 2],
        monitor: &Monitor,
    ) -> Option<Vec<Stage<'n>>> {
        let mut meter = monitor.budget(WORK + self.systems[0].branch_count() as u64);
        let values = self.evaluate(nodes, &mut meter)?.into_iter();
        let values =
            Vec::from_iter(values.map(|reduced| Values { reduced, known: RefCell::default() }));
        let mean = |node: u32, side: &Vector| {
            let parts = side.iter().map(|(state, p)| p * &self.at(&values[node as usize], *state));
            parts.fold(Q::ZERO, |sum, part| &sum + &part)
        };
        let (mut node, mut sign) = (nodes.len() as u32 - 1, Q::ONE);
        while let Node::Sum(terms) = &nodes[node as usize] {
            let term =
                terms.iter().find(|t| mean(t.index, &start[0]) != mean(t.index, &start[1]))?;
            if terms.len() == 1 && Q::from(&term.value) == -&Q::ONE {
                sign = -&sign;
            }
            node = term.index;
        }
        let (mut sides, mut stages) = (start.clone(), Vec::new());
        loop {
            let step = step_of(&nodes[node as usize]).filter(|(_, prefer, _)| prefer.is_empty());
            let (test, next) = step.map_or((&[][..], node), |(test, _, value)| (test, value));
            let (before, after) = (&values[node as usize], &values[next as usize]);
            let mut stage = Stage::new(test, [Vec::new(), Vec::new()]);
            stage.weighted = stages.is_empty();
            for (side, entries) in sides.iter_mut().enumerate() {
                let mut visits = self.visits(entries, &Step { test, before, after }, &mut meter)?;
                visits.values_mut().for_each(|visit| visit.value = &sign * &visit.value);
                let entry = |(state, weight): &(State, Q)| Visit {
                    weight: weight.clone(),
                    ..visits[state].clone()
                };
                stage.sides[side] = entries.iter().map(entry).collect();
                let visible = visits.values().flat_map(|visit| self.targets(visit, false));
                *entries = BTreeSet::from_iter(visible).into_iter().map(|s| (s, Q::ONE)).collect();
                stage.passed[side] = visits;
            }
            stages.push(stage);
            if step.is_none() {
                return Some(stages);
            }
            node = next;
        }
    }

    /// Every node's values on the reduced system.
    fn evaluate(&self, nodes: &[Node], meter: &mut Meter<'_>) -> Option<Vec<Vector>> {
        let reduced = self.systems[1];
        let states = Partition::discrete(reduced.state_count());
        let graph = Graph::quotient(reduced, &graph::numbers_of(reduced), &states);
        let (graph, awaits, mut values) = (graph.exactly(), reduced.has_silent_moves(), Vec::new());
        for node in nodes {
            let of = |node: &u32| -> &Vector { &values[*node as usize] };
            let value = match node {
                Node::Observed(vector) => graph.observed(*vector),
                Node::Sum(terms) => {
                    let terms = sparse::from_terms(terms);
                    sparse::combination(Exact, terms.iter().map(|(node, q)| (q, of(node))))
                }
                Node::Await { result, .. } if awaits => sparse::from_terms(result),
                _ => {
                    let (test, prefer, value) = step_of(node)?;
                    graph.step(test, &prefer.iter().chain([&value]).map(of).collect::<Vec<_>>())
                }
            };
            meter.spend(sparse::cost::<Exact>(&value)).ok()?;
            values.push(value);
        }
        Some(values)
    }

    fn at(&self, values: &Values, state: State) -> Q {
        (self.value)(state, &values.reduced, &mut values.known.borrow_mut())
    }

    /// The targets of the move that a state takes, if it is silent, or else if it is visible.
    fn targets(&self, visit: &Visit, silent: bool) -> impl Iterator<Item = State> {
        let step = visit.taken.and_then(|at| self.systems[0].moves(StateId(visit.state)).nth(at));
        let step = step.filter(|step| (step.label == Label::SILENT) == silent);
        step.into_iter().flat_map(|step| step.branches).map(|branch| branch.target.0)
    }

    /// The states that a best scheduler can pass from the entries to the next visible move. Of
    /// equally good moves it takes one that comes nearer to that move, and so never circles.
    fn visits(
        &self,
        entries: &Vector,
        step: &Step<'_>,
        meter: &mut Meter<'_>,
    ) -> Option<BTreeMap<State, Visit>> {
        let system = self.systems[0];
        let mut visits: BTreeMap<State, Visit> = BTreeMap::new();
        let mut sources: BTreeMap<State, Vec<(State, usize)>> = BTreeMap::new();
        let (mut todo, mut exits) = (Vec::from_iter(entries.iter().map(|at| at.0)), Vec::new());
        while let Some(state) = todo.pop() {
            if visits.contains_key(&state) {
                continue;
            }
            let mut visit = Visit::idle(state, Q::ONE, self.at(step.before, state));
            let mut exit = None;
            for (position, open) in system.moves(StateId(state)).enumerate() {
                let silent = open.label == Label::SILENT;
                if step.test.is_empty() || !(silent || step.test.contains(&open.label.0)) {
                    continue;
                }
                let (values, mut yields) = (if silent { step.before } else { step.after }, Q::ZERO);
                for branch in open.branches {
                    let weight = Q::from(&system.numbers[branch.weight]);
                    Exact.add_product(&mut yields, &weight, &self.at(values, branch.target.0));
                    meter.spend(32 * Exact::cost(&yields)).ok()?;
                }
                if yields != visit.value {
                    visit.chosen = true;
                } else if silent {
                    visit.taken.get_or_insert(position);
                    for target in open.branches.iter().map(|branch| branch.target.0) {
                        sources.entry(target).or_default().push((state, position));
                        todo.push(target);
                    }
                } else {
                    exit.get_or_insert(position);
                }
            }
            visit.taken = exit.or(visit.taken);
            exits.extend(exit.map(|_| (visit.value.is_zero(), state)));
            visits.insert(state, visit);
        }
        // The visible moves that are worth something come first, as they are the ones to show.
        exits.sort_unstable();
        let mut led: BTreeSet<State> = exits.iter().map(|(_, state)| *state).collect();
        for group in exits.chunk_by(|a, b| a.0 == b.0) {
            let mut queue: VecDeque<State> = group.iter().map(|(_, state)| *state).collect();
            while let Some(target) = queue.pop_front() {
                for &(state, position) in sources.get(&target).into_iter().flatten() {
                    if led.insert(state) {
                        let visit = visits.get_mut(&state)?;
                        (visit.taken, visit.next) = (Some(position), Some(target));
                        queue.push_back(state);
                    }
                }
            }
        }
        let (mut passed, mut todo) =
            (BTreeMap::new(), Vec::from_iter(entries.iter().map(|at| at.0)));
        while let Some(state) = todo.pop() {
            if let Some(visit) = visits.remove(&state) {
                todo.extend(self.targets(&visit, true));
                passed.insert(state, visit);
            }
        }
        Some(passed)
    }
}
