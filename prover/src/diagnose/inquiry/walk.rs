//! Runs an experiment forwards on the users' own states: where each side is at each step, what
//! that state is worth, and which move it takes. Only states that a run can meet are evaluated.

use super::{LabelId, step_of};
use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop};
use crate::search::graph;
use distbisim_certs::Node;
use distbisim_models::{Move, StateId, System};
use std::collections::BTreeMap;

/// The work that a walk may take, besides one pass over the system.
pub(super) const WORK: u64 = 8_000_000;

/// A state that one side is in.
#[derive(Clone)]
pub(crate) struct Visit {
    pub(crate) state: State,
    pub(crate) weight: Q,
    /// The value of the rest of the experiment from here.
    pub(crate) value: Q,
    /// The position of the move that the state takes, if the test leaves it one.
    pub(crate) taken: Option<usize>,
    /// Whether another move of the test would be worse.
    pub(crate) chosen: bool,
    /// If the move is silent, a target of it on a shortest way to a visible move.
    pub(crate) next: Option<State>,
}

impl Visit {
    pub(super) fn idle(state: State, weight: Q, value: Q) -> Self {
        Self { state, weight, value, taken: None, chosen: false, next: None }
    }
}

/// The two sides before a step, or at the end, where the test is empty.
pub(crate) struct Stage<'a> {
    pub(crate) test: &'a [LabelId],
    pub(crate) sides: [Vec<Visit>; 2],
    /// Whether the weights are known. If not, they are 1.
    pub(crate) weighted: bool,
    /// With silent moves, all states up to the visible move.
    pub(crate) passed: [BTreeMap<State, Visit>; 2],
}

impl<'a> Stage<'a> {
    pub(super) fn new(test: &'a [LabelId], sides: [Vec<Visit>; 2]) -> Self {
        Self { test, sides, weighted: true, passed: Default::default() }
    }
}

/// A formula, with its values wherever a run from the two distributions needs them.
pub(crate) struct Played<'a> {
    system: &'a System,
    nodes: &'a [Node],
    start: &'a [Vector; 2],
    monitor: &'a Monitor,
    numbers: Vec<Q>,
    values: Vec<Vector>,
    /// Whether some state that a run can meet has two moves under its test.
    pub(crate) meets_choice: bool,
}

impl<'a> Played<'a> {
    /// `None` if that is too much work. The checker must have accepted the formula, and the system
    /// must have no silent moves.
    pub(crate) fn new(
        system: &'a System,
        nodes: &'a [Node],
        start: &'a [Vector; 2],
        monitor: &'a Monitor,
    ) -> Option<Self> {
        let numbers = graph::numbers_of(system);
        let mut this = Self {
            system,
            nodes,
            start,
            monitor,
            numbers,
            values: Vec::new(),
            meets_choice: false,
        };
        let mut meter = monitor.budget(this.work());
        for (node, states) in nodes.iter().zip(this.needs(&mut meter).ok()??) {
            let mut values = Vec::new();
            for state in states {
                let value = this.value(node, state);
                meter.spend(2 * Exact::cost(&value)).ok()?;
                values.extend((!value.is_zero()).then_some((state, value)));
            }
            this.values.push(values);
        }
        Some(this)
    }

    fn work(&self) -> u64 {
        WORK + self.system.branch_count() as u64
    }

    /// The states at which each node is needed; `None` for a kind of node that is not known here.
    fn needs(&mut self, meter: &mut Meter<'_>) -> Result<Option<Vec<Vec<State>>>, Stop> {
        let mut needs = vec![Vec::new(); self.nodes.len()];
        needs[self.nodes.len() - 1].extend(self.start.iter().flatten().map(|(state, _)| *state));
        for (index, node) in self.nodes.iter().enumerate().rev() {
            needs[index].sort_unstable();
            needs[index].dedup();
            let (operands, states): (Vec<u32>, Vec<State>) = match node {
                Node::Observed(_) => continue,
                Node::Sum(terms) => (terms.iter().map(|t| t.index).collect(), needs[index].clone()),
                _ => {
                    let Some((test, prefer, value)) = step_of(node) else { return Ok(None) };
                    let moves = needs[index].iter().map(|&state| self.moves(state, test));
                    let choice = moves.clone().any(|mut moves| moves.nth(1).is_some());
                    let branches = moves.flatten().flat_map(|(_, step)| step.branches);
                    let targets = branches.map(|branch| branch.target.0).collect();
                    self.meets_choice |= choice;
                    ([prefer, &[value][..]].concat(), targets)
                }
            };
            meter.spend((operands.len() * states.len()) as u64)?;
            operands.iter().for_each(|&operand| needs[operand as usize].extend(&states));
        }
        Ok(Some(needs))
    }

    fn moves<'t>(
        &self,
        state: State,
        test: &'t [LabelId],
    ) -> impl Iterator<Item = (usize, Move<'a>)> + use<'a, 't> {
        let moves = self.system.moves(StateId(state)).enumerate();
        moves.filter(move |(_, step)| test.binary_search(&step.label.0).is_ok())
    }

    fn at(&self, node: u32, state: State) -> &Q {
        sparse::entry(&self.values[node as usize], state).unwrap_or(&Q::ZERO)
    }

    fn value(&self, node: &Node, state: State) -> Q {
        match node {
            Node::Observed(vector) => {
                let look = self.system.observed(StateId(state));
                let entry = look.iter().find(|(id, _)| id.0 == *vector);
                entry.map_or(Q::ZERO, |(_, value)| self.numbers[value.index()].clone())
            }
            Node::Sum(terms) => terms.iter().fold(Q::ZERO, |sum, term| {
                &sum + &(&Q::from(&term.value) * self.at(term.index, state))
            }),
            _ => step_of(node).map_or(Q::ZERO, |(test, prefer, value)| {
                self.visit((state, Q::ONE), test, prefer, value).value
            }),
        }
    }

    /// A state takes the first of its best moves.
    fn visit(
        &self,
        (state, weight): (State, Q),
        test: &[LabelId],
        prefer: &[u32],
        value: u32,
    ) -> Visit {
        let product = |step: Move<'_>, node: u32| {
            step.branches.iter().fold(Q::ZERO, |sum, branch| {
                &sum + &(&self.numbers[branch.weight.index()] * self.at(node, branch.target.0))
            })
        };
        let (mut best, mut taken, mut chosen) = (Vec::new(), None, false);
        for (position, step) in self.moves(state, test) {
            let rank: Vec<Q> = prefer.iter().chain([&value]).map(|&n| product(step, n)).collect();
            chosen |= taken.is_some() && rank != best;
            if rank > best {
                (best, taken) = (rank, Some(position));
            }
        }
        Visit { taken, chosen, ..Visit::idle(state, weight, best.pop().unwrap_or(Q::ZERO)) }
    }

    fn means(&self, node: u32, sides: &[Vector; 2]) -> [Q; 2] {
        sides.each_ref().map(|side| sparse::dot(Exact, side, &self.values[node as usize]))
    }

    /// The experiment's two values.
    pub(crate) fn results(&self) -> [Q; 2] {
        self.means(self.nodes.len() as u32 - 1, self.start)
    }

    /// The two values of another formula.
    pub(crate) fn with(&self, nodes: &[Node]) -> Option<[Q; 2]> {
        Played::new(self.system, nodes, self.start, self.monitor).map(|played| played.results())
    }

    /// The steps from the last node on. Of a sum it follows a term that still separates, but only
    /// until a choice is made: the terms of a score say nothing about why it was made.
    pub(crate) fn walk(&self) -> Option<Vec<Stage<'a>>> {
        let (mut meter, mut stages) = (self.monitor.budget(self.work()), Vec::new());
        let (mut node, mut sides) = (self.nodes.len() as u32 - 1, self.start.clone());
        let (mut chose, mut sign) = (false, Q::ONE);
        loop {
            let current = &self.nodes[node as usize];
            match (current, step_of(current)) {
                (Node::Sum(terms), _) if !chose => {
                    let separates = |node| matches!(self.means(node, &sides), [l, r] if l != r);
                    let term = terms.iter().find(|term| separates(term.index))?;
                    // The least value of a trace is a negation around greatest ones.
                    if terms.len() == 1 && Q::from(&term.value) == -&Q::ONE {
                        sign = -&sign;
                    }
                    node = term.index;
                }
                (_, Some((test, prefer, value))) => {
                    let visit = |entry| {
                        let visit = self.visit(entry, test, prefer, value);
                        Visit { value: &sign * &visit.value, ..visit }
                    };
                    let visits: [Vec<Visit>; 2] = sides.map(|s| s.into_iter().map(visit).collect());
                    chose |= visits.iter().flatten().any(|visit| visit.chosen);
                    sides = visits.each_ref().map(|visits| self.after(visits));
                    meter
                        .spend(sides.iter().map(|side| 2 * sparse::cost::<Exact>(side)).sum())
                        .ok()?;
                    stages.push(Stage::new(test, visits));
                    node = value;
                }
                _ => {
                    let visit =
                        |(state, weight)| Visit::idle(state, weight, &sign * self.at(node, state));
                    let sides = sides.map(|side| side.into_iter().map(visit).collect());
                    stages.push(Stage::new(&[], sides));
                    return Some(stages);
                }
            }
        }
    }

    fn after(&self, visits: &[Visit]) -> Vector {
        let mut entries = Vec::new();
        for Visit { state, weight, taken, .. } in visits {
            let step = taken.and_then(|position| self.system.moves(StateId(*state)).nth(position));
            let branches = step.iter().flat_map(|step| step.branches);
            entries
                .extend(branches.map(|b| (b.target.0, weight * &self.numbers[b.weight.index()])));
        }
        sparse::gather(Exact, entries)
    }
}
