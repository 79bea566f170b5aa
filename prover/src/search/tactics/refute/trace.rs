//! Plain traces: a row of tests and then one observation, with the greatest or the least value
//! that the choices allow.

use super::ascending;
use super::observations::Observations;
use super::span::Span;
use crate::algebra::{Exact, Field, Modular, Q, Vector, primes, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::draft::{Formula, Node, NodeId};
use crate::search::graph::{Graph, LabelId, Weighted};
use std::collections::VecDeque;

/// While fewer traces wait, following them all is cheaper than an elimination.
const FEW_WAITING: usize = 8;

#[derive(Clone)]
pub(super) struct Trace {
    /// The tests, the last one first.
    tests: Vec<Vec<LabelId>>,
    observed: u32,
    least: bool,
}

impl Trace {
    /// One label at a time, in the order in which they are taken.
    pub(super) fn along(labels: &[LabelId], observed: u32) -> Self {
        Self {
            tests: labels.iter().rev().map(|&label| vec![label]).collect(),
            observed,
            least: false,
        }
    }

    pub(super) fn least(&self) -> Self {
        Self { least: true, ..self.clone() }
    }

    pub(super) fn formula(&self) -> Formula<Q> {
        let mut formula = Formula::default();
        self.append(&mut formula);
        formula
    }

    /// The least value is minus the greatest value of minus the observation.
    pub(super) fn append(&self, formula: &mut Formula<Q>) -> NodeId {
        let negate = |formula: &mut Formula<Q>| {
            self.least.then(|| formula.push(Node::Sum(vec![(formula.last(), -&Q::ONE)])))
        };
        formula.push(Node::Observed(self.observed));
        negate(formula);
        for test in &self.tests {
            formula.push(Node::Step { test: test.clone(), ranking: vec![formula.last()] });
        }
        negate(formula);
        formula.last()
    }
}

/// The tests worth a step back from a vector: the labels into it, and under label sets those of
/// each state that has one of them.
fn tests_into(
    graph: &Graph,
    vector: &Vector,
    meter: &mut Meter<'_>,
) -> Result<Vec<Vec<LabelId>>, Stop> {
    let steps = || vector.iter().flat_map(|(target, _)| graph.incoming(*target)).map(|into| into.0);
    let labels = ascending(steps().map(|step| graph.label(step)));
    let mut tests: Vec<Vec<LabelId>> = labels.into_iter().map(|label| vec![label]).collect();
    meter.spend(steps().count() as u64 / 4)?;
    if graph.label_sets {
        for source in ascending(steps().map(|step| graph.source(step))) {
            meter.spend(graph.moves(source).len() as u64 / 4)?;
            tests.push(graph.enabled(source));
        }
    }
    tests.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    tests.dedup();
    Ok(tests)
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
    let mut spans = [(); 2].map(|()| Span::new(field, graph.state_count()));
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
        let few = queue.len() < FEW_WAITING && trace.tests.len() < graph.state_count();
        let (span, image) =
            (&mut spans[usize::from(trace.least)], || sparse::import(field, &vector));
        if !vector.is_empty() && (few || span.extend(&image().unwrap_or_default(), meter)?) {
            // Each step reads all the moves into the vector, also those of other tests.
            let into: usize = vector.iter().map(|(target, _)| graph.incoming(*target).len()).sum();
            let work = 2 * sparse::cost::<Exact>(&vector) + (into / 16 + trace.tests.len()) as u64;
            for test in tests_into(graph, &vector, meter)? {
                meter.spend(work + test.len() as u64)?;
                let mut longer = trace.clone();
                let step = exact.step(&test, &[&vector]);
                longer.tests.push(test);
                queue.push_back((longer, step));
            }
        }
    }
    Ok(None)
}

/// Follows the difference forwards through a formula that separates, always into a part that still
/// does. Without choices, the trace of the steps passed separates too, and it ends as soon as
/// something observed sees the difference.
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
    let (observations, mut chose) = (Observations::of(graph.graph), false);
    let observed = loop {
        meter.spend(sparse::cost::<F>(&difference))?;
        if !chose && let Some(observed) = observations.seeing(graph, &difference) {
            break observed;
        }
        match &formula.nodes[node as usize] {
            Node::Observed(observed) => break *observed,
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
                let states = || difference.iter().map(|(state, _)| *state);
                chose |=
                    states().any(|state| graph.graph.moves_under(state, test).nth(1).is_some());
                let best = |state| graph.best_move(state, test, &vectors);
                let moves =
                    difference.iter().filter_map(|(state, mass)| Some((best(*state)?, mass)));
                tests.push(test.clone());
                (difference, node) = (graph.after(moves), ranking[ranking.len() - 1]);
            }
        }
    };
    tests.reverse();
    Ok(Some(Trace { tests, observed, least: false }))
}
