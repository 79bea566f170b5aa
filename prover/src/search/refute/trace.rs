//! Plain traces: a row of tests and then one observation, with the greatest or the least value
//! that the choices allow.

use crate::algebra::{Exact, Field, Modular, Q, Vector, primes, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::closure::Space;
use crate::search::formula::{Formula, Node, NodeId};
use crate::search::graph::{Graph, LabelId, Weighted};
use std::collections::VecDeque;

/// The number of waiting traces from which dependent ones are dropped.
const NARROW: usize = 8;

#[derive(Clone)]
pub(super) struct Trace {
    /// The tests, the last one first.
    tests: Vec<Vec<LabelId>>,
    observed: u32,
    least: bool,
}

impl Trace {
    pub(super) fn least(&self) -> Self {
        Self { least: true, ..self.clone() }
    }

    /// The least value is minus the greatest value of minus the observation.
    pub(super) fn formula(&self) -> Formula<Q> {
        let mut formula = Formula::default();
        let negate = |formula: &mut Formula<Q>| {
            self.least.then(|| formula.push(Node::Sum(vec![(formula.last(), -&Q::ONE)])))
        };
        formula.push(Node::Observed(self.observed));
        negate(&mut formula);
        for test in &self.tests {
            formula.push(Node::Step { test: test.clone(), ranking: vec![formula.last()] });
        }
        negate(&mut formula);
        formula
    }
}

/// The tests worth a step back from a vector: the labels into it, and under label sets those of
/// each state that has one of them.
fn tests_into(graph: &Graph, vector: &Vector) -> Vec<Vec<LabelId>> {
    let mut tests = Vec::new();
    for &(step, _) in vector.iter().flat_map(|(target, _)| graph.incoming(*target)) {
        tests.push(vec![graph.label(step)]);
        if graph.label_sets {
            tests.push(graph.enabled(graph.source(step)));
        }
    }
    tests.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    tests.dedup();
    tests
}

/// Searches traces by length, and drops those whose vectors depend on earlier ones. Without
/// choices that finds a shortest one; with choices it may find none.
pub(super) fn search(
    graph: &Graph,
    difference: &Vector,
    meter: &mut Meter<'_>,
) -> Result<Option<Trace>, Stop> {
    let exact = graph.exactly();
    let Some(field) = primes().map(Modular::new).find(|&field| graph.over(field).is_some()) else {
        return Ok(None);
    };
    let directions: &[bool] = if graph.has_choices() { &[false, true] } else { &[false] };
    let mut spaces = [(); 2].map(|()| Space::new(field, graph.state_count(), false));
    let mut queue: VecDeque<(Trace, Vector)> = VecDeque::new();
    for &least in directions {
        for observed in 0..graph.observed.len() as u32 {
            let sign = if least { -&Q::ONE } else { Q::ONE };
            queue.push_back((
                Trace { tests: Vec::new(), observed, least },
                sparse::scaled(Exact, &sign, &exact.observed(observed)),
            ));
        }
    }
    while let Some((trace, vector)) = queue.pop_front() {
        if !sparse::dot(Exact, &vector, difference).is_zero() {
            return Ok(Some(trace));
        }
        // While there are few traces, following them all is cheaper than an elimination.
        let few = queue.len() < NARROW && trace.tests.len() < graph.state_count();
        let space = &mut spaces[usize::from(trace.least)];
        if !vector.is_empty() && (few || extends(space, sparse::import(field, &vector))) {
            for test in tests_into(graph, &vector) {
                meter.spend(2 * sparse::cost::<Exact>(&vector) + trace.tests.len() as u64)?;
                let mut longer = trace.clone();
                let step = exact.step(&test, &[&vector]);
                longer.tests.push(test);
                queue.push_back((longer, step));
            }
        }
        meter.spend(std::mem::take(&mut space.work) / 4)?;
    }
    Ok(None)
}

/// Adds a vector to a space, and says whether it was new to it.
fn extends(space: &mut Space<Modular>, vector: Option<Vector<u32>>) -> bool {
    let rest = vector.and_then(|vector| space.reduce(&vector, 0));
    let pivoted = rest.and_then(|rest| Some((space.best_pivot(&rest, |_| true)?, rest)));
    pivoted.map(|(at, rest)| space.insert(rest, at)).is_some()
}

/// Follows the difference forwards through a formula that separates, always into a part that still
/// does. Without choices, the trace of the steps passed separates too.
pub(super) fn follow<F: Field>(
    graph: &Weighted<'_, F>,
    difference: &Vector<F::N>,
    formula: &Formula<F::N>,
    meter: &mut Meter<'_>,
) -> Result<Option<Trace>, Stop> {
    let values = formula.evaluate(graph, meter)?;
    let mut depths: Vec<usize> = Vec::new();
    for node in &formula.nodes {
        let deepest = node.operands().into_iter().map(|operand| depths[operand as usize]).max();
        depths.push(deepest.unwrap_or(0) + usize::from(matches!(node, Node::Step { .. })));
    }
    let (mut difference, mut node, mut tests) = (difference.clone(), formula.last(), Vec::new());
    loop {
        meter.spend(sparse::cost::<F>(&difference))?;
        match &formula.nodes[node as usize] {
            Node::Observed(observed) => {
                tests.reverse();
                return Ok(Some(Trace { tests, observed: *observed, least: false }));
            }
            sum @ Node::Sum(_) => {
                let mut parts = sum.operands();
                parts.sort_by_key(|&part| depths[part as usize]);
                let separating = |part: &NodeId| {
                    !F::is_zero(&sparse::dot(graph.field, &difference, &values[*part as usize]))
                };
                let Some(part) = parts.into_iter().find(separating) else { return Ok(None) };
                node = part;
            }
            Node::Step { test, ranking } => {
                let vectors: Vec<&Vector<F::N>> =
                    ranking.iter().map(|&node| &values[node as usize]).collect();
                let mut next = Vec::new();
                for (state, weight) in &difference {
                    let branches = graph
                        .best_move(*state, test, &vectors)
                        .map_or(&[][..], |step| graph.graph.branches(step));
                    next.extend(branches.iter().map(|&(target, p)| {
                        (target, graph.field.multiply(weight, &graph.weights[p as usize]))
                    }));
                }
                tests.push(test.clone());
                (difference, node) =
                    (sparse::gather(graph.field, next), ranking[ranking.len() - 1]);
            }
        }
    }
}
