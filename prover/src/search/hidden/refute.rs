//! Looks for an experiment that tells two distributions apart, without saturating: first short
//! traces, then value iteration, which sees ever deeper. It may find none although there is one.

use super::SILENT;
use super::components::Silent;
use super::program::Program;
use crate::algebra::{Exact, Modular, Q, Vector, primes, scramble, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::graph::Graph;
use crate::search::matrix::closure::Space;
use crate::search::tactic::Tactic;
use distbisim_certs::{Index, Node, Test};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// How many other last steps are tried, to make a trace plainer. Each costs the whole trace again.
const ENDINGS: usize = 8;

struct Search<'a> {
    silent: &'a Silent<'a>,
    difference: &'a Vector,
    /// For each label, the tests with it that are tried.
    tests: BTreeMap<u32, BTreeSet<Test>>,
    program: Program,
}

/// A formula that separates.
pub(crate) struct Found {
    pub(crate) nodes: Vec<Node>,
    /// Whether it is one sequence of tests, which people can read.
    pub(crate) is_trace: bool,
}

/// Each stage may take `work`.
pub(crate) fn refute(
    silent: &Silent<'_>,
    difference: &Vector,
    work: u64,
    monitor: &Monitor,
) -> Result<Option<Found>, Stop> {
    monitor.begin("refute");
    let meter = || monitor.budget(work);
    let mut search = Search::new(silent, difference);
    if let Some((node, least)) = within_budget(search.traces(&mut meter()))?.flatten() {
        let node = within_budget(search.one_sided(node, &mut meter()))?.flatten().unwrap_or(node);
        let node = if least { search.negated(node) } else { node };
        return Ok(Some(Found { nodes: search.program.formula(node), is_trace: true }));
    }
    if !Tactic::HiddenIteration.runs() {
        return Ok(None);
    }
    search.program = Program::default();
    let Some(layers) = within_budget(search.iterate(&mut meter()))?.flatten() else {
        return Ok(None);
    };
    let plain = within_budget(search.trace_within(&layers, &mut meter()))?.flatten();
    let nodes = search.program.formula(plain.unwrap_or(layers[layers.len() - 1]));
    Ok(Some(Found { nodes, is_trace: plain.is_some() }))
}

/// A shortest trace, if another last step makes it one that a side cannot do at all.
pub(crate) fn one_sided_trace(
    graph: &Graph,
    difference: &Vector,
    mut meter: Meter<'_>,
) -> Result<Option<Vec<Node>>, Stop> {
    let silent = Silent::new(graph);
    let mut search = Search::new(&silent, difference);
    let Some((node, false)) = within_budget(search.traces(&mut meter))?.flatten() else {
        return Ok(None);
    };
    let one_sided = within_budget(search.one_sided(node, &mut meter))?.flatten();
    Ok(one_sided.map(|node| search.program.formula(node)))
}

/// Each label alone; and under label sets those of each state, and all of the states with one observation.
fn tests(silent: &Silent<'_>) -> BTreeMap<u32, BTreeSet<Test>> {
    let graph = silent.graph;
    let mut sets: BTreeSet<Test> = BTreeSet::new();
    for states in &graph.observed {
        let mut all = BTreeSet::new();
        for &(state, _) in states {
            let own: Test =
                graph.enabled(state).into_iter().filter(|&label| label != SILENT).collect();
            all.extend(own.iter().copied());
            sets.extend(graph.label_sets.then_some(own));
        }
        sets.extend(all.iter().map(|&label| vec![label]));
        sets.extend(graph.label_sets.then(|| Vec::from_iter(all)));
    }
    let mut tests: BTreeMap<u32, BTreeSet<Test>> = BTreeMap::new();
    for set in &sets {
        set.iter().for_each(|&label| _ = tests.entry(label).or_default().insert(set.clone()));
    }
    tests
}

impl<'a> Search<'a> {
    fn new(silent: &'a Silent<'a>, difference: &'a Vector) -> Self {
        Self { silent, difference, tests: tests(silent), program: Program::default() }
    }

    fn separates(&self, node: Index) -> bool {
        !sparse::dot(Exact, self.program.value(node), self.difference).is_zero()
    }

    /// Whether a node's value is 0 on one side: "this can happen, and there it cannot".
    fn is_one_sided(&self, node: Index) -> bool {
        let value = self.program.value(node);
        let met =
            self.difference.iter().filter(|(state, _)| sparse::entry(value, *state).is_some());
        met.map(|(_, weight)| weight.sign()).collect::<BTreeSet<_>>().len() == 1
    }

    /// The tests worth a step back from a node, the smallest first.
    fn tests_into(&self, node: Index) -> Vec<Test> {
        let graph = self.silent.graph;
        let steps = self.program.value(node).iter().flat_map(|(state, _)| graph.incoming(*state));
        let labels: BTreeSet<u32> = steps.map(|(step, _)| graph.label(*step)).collect();
        let tests = labels.iter().filter_map(|label| self.tests.get(label)).flatten();
        let sorted: BTreeSet<(usize, &Test)> = tests.map(|test| (test.len(), test)).collect();
        sorted.into_iter().map(|(_, test)| test.clone()).collect()
    }

    fn step(&mut self, test: &[u32], node: Index, meter: &mut Meter<'_>) -> Result<Index, Stop> {
        let result = self.silent.awaited(test, self.program.value(node), meter)?;
        Ok(self.program.awaited(test, node, result))
    }

    fn negated(&mut self, node: Index) -> Index {
        self.program.sum(vec![(node, -&Q::ONE)])
    }

    /// Each observed vector, for its greatest value and then, negated, for its least.
    fn observations(&mut self) -> Vec<(Index, bool)> {
        let graph = self.silent.graph;
        let plain: Vec<Index> =
            (0..graph.observed.len() as u32).map(|at| self.program.observed(graph, at)).collect();
        let negated: Vec<Index> = plain.iter().map(|&node| self.negated(node)).collect();
        plain
            .into_iter()
            .map(|node| (node, false))
            .chain(negated.into_iter().map(|node| (node, true)))
            .collect()
    }

    /// Traces by length, without those whose vectors depend on earlier ones. The node that separates
    /// comes with whether it is negated, for a least value.
    fn traces(&mut self, meter: &mut Meter<'_>) -> Result<Option<(Index, bool)>, Stop> {
        let graph = self.silent.graph;
        let Some(field) = primes().map(Modular::new).find(|&field| graph.over(field).is_some())
        else {
            return Ok(None);
        };
        let mut spaces = [(); 2].map(|()| Space::new(field, graph.state_count(), false));
        let mut queue = VecDeque::from(self.observations());
        if let Some(&found) = queue.iter().find(|(node, _)| self.separates(*node)) {
            return Ok(Some(found));
        }
        while let Some((node, least)) = queue.pop_front() {
            let space = &mut spaces[usize::from(least)];
            let rest =
                sparse::import(field, self.program.value(node)).and_then(|v| space.reduce(&v, 0));
            let Some((at, rest)) =
                rest.and_then(|rest| Some((space.best_pivot(&rest, |_| true)?, rest)))
            else {
                continue;
            };
            space.insert(rest, at);
            meter.spend(std::mem::take(&mut space.work) / 4)?;
            for test in self.tests_into(node) {
                let longer = self.step(&test, node, meter)?;
                if self.separates(longer) {
                    return Ok(Some((longer, least)));
                }
                queue.push_back((longer, least));
            }
        }
        Ok(None)
    }

    /// The same trace with another last step, if one side then cannot do it at all.
    fn one_sided(&mut self, node: Index, meter: &mut Meter<'_>) -> Result<Option<Index>, Stop> {
        let (trace, end) = self.program.trace(node);
        let Some((_, before)) = trace.split_last().filter(|_| !self.is_one_sided(node)) else {
            return Ok(None);
        };
        for last in self.tests_into(end).iter().take(ENDINGS) {
            let mut tests = before.iter().chain([last]).rev();
            let other = tests.try_fold(end, |node, test| self.step(test, node, meter))?;
            if self.is_one_sided(other) && self.separates(other) {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// Layers, of which each is a scrambled sum of the observed vectors and of all steps back from
    /// the one before, up to a last node that separates.
    fn iterate(&mut self, meter: &mut Meter<'_>) -> Result<Option<Vec<Index>>, Stop> {
        let observed: Vec<Index> =
            self.observations().into_iter().filter(|at| !at.1).map(|at| at.0).collect();
        let (mut layers, mut parts, mut word) = (Vec::new(), observed.clone(), 0);
        while layers.len() <= 2 * self.silent.graph.state_count() {
            let mut factor = || {
                word = scramble(word);
                Q::ratio((word % 8 + 1) as i64 * if word & 64 == 0 { 1 } else { -1 }, 1)
            };
            let layer = self.program.sum(parts.iter().map(|&node| (node, factor())).collect());
            layers.push(layer);
            parts.clone_from(&observed);
            for test in self.tests_into(layer) {
                let step = self.step(&test, layer, meter)?;
                if self.separates(step) {
                    layers.push(step);
                    return Ok(Some(layers));
                }
                parts.push(step);
            }
        }
        Ok(None)
    }

    /// Picks test after test, from the start on, so that the layer behind them still separates.
    /// Without choices that ends in a plain trace.
    fn trace_within(
        &mut self,
        layers: &[Index],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Index>, Stop> {
        let mut trace: Vec<Test> = Vec::new();
        let mut after = |search: &mut Self, trace: &[Test], node: Index| {
            let end =
                trace.iter().rev().try_fold(node, |node, test| search.step(test, node, meter))?;
            Ok::<_, Stop>(search.separates(end).then_some(end))
        };
        for &layer in layers.iter().rev().skip(1) {
            let mut tests = self.tests_into(layer).into_iter();
            loop {
                let Some(test) = tests.next() else { return Ok(None) };
                trace.push(test);
                if after(self, &trace, layer)?.is_some() {
                    break;
                }
                trace.pop();
            }
        }
        for (node, least) in self.observations() {
            if let Some(end) = after(self, &trace, node)? {
                return Ok(Some(if least { self.negated(end) } else { end }));
            }
        }
        Ok(None)
    }
}
