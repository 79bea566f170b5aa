//! Finds a short experiment that tells two distributions apart: a plain trace, or else an offer to
//! a scheduler, or else the closure's formula with all that it does not need removed.

mod forward;
mod observations;
mod offer;
mod shrink;
mod span;
mod trace;

pub(crate) use forward::{Pace, trace_on_graph, trace_on_system};

use crate::algebra::{Exact, Modular, Q, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::draft::Formula;
use crate::search::graph::{Graph, LabelId};
use crate::search::matrix::closure::{Aim, Closure, End};

/// The unit of work for finding a simpler experiment than one already known: too little to notice.
const POLISH: u64 = 500_000;

fn ascending<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// Whether a formula's last node is not orthogonal to μ − ν.
fn separates(
    graph: &Graph,
    formula: &Formula<Q>,
    difference: &Vector,
    meter: &mut Meter<'_>,
) -> Result<bool, Stop> {
    meter.spend(graph.numbers.len() as u64)?;
    let values = formula.evaluate(&graph.exactly(), meter)?;
    Ok(values.last().is_some_and(|last| !sparse::dot(Exact, last, difference).is_zero()))
}

/// The shortest plain trace that a search within the budget finds.
pub(crate) fn plain_trace(
    graph: &Graph,
    difference: &Vector,
    meter: &mut Meter<'_>,
) -> Result<Option<Formula<Q>>, Stop> {
    Ok(within_budget(trace::search(graph, difference, meter))?
        .flatten()
        .map(|found| found.formula()))
}

/// An experiment that ends in an offer to a scheduler, after one of these sequences of labels.
pub(crate) fn offer(
    graph: &Graph,
    difference: &Vector,
    forks: &[Vec<LabelId>],
    mut meter: Meter<'_>,
) -> Result<Option<Formula<Q>>, Stop> {
    let monitor = meter.monitor;
    let found = within_budget(offer::at_forks(graph, difference, forks, &mut meter))?;
    drop(meter);
    let Some(offer) = found.flatten() else { return Ok(None) };
    // A trace is simpler to read, unless it is much longer.
    let plain = plain_trace(graph, difference, &mut monitor.budget(POLISH))?;
    Ok(Some(plain.filter(|plain| plain.nodes.len() <= 2 * offer.nodes.len()).unwrap_or(offer)))
}

/// The simplest experiment to be found, given an exact formula that separates.
pub(crate) fn simplify(
    graph: &Graph,
    difference: &Vector,
    formula: Formula<Q>,
    monitor: &Monitor,
) -> Result<Formula<Q>, Stop> {
    monitor.begin("refute");
    if let Some(shortest) = plain_trace(graph, difference, &mut monitor.budget(4 * POLISH))? {
        return Ok(shortest);
    }
    let follow = |meter: &mut Meter<'_>| {
        let Some(found) = trace::follow(&graph.exactly(), difference, &formula, meter)? else {
            return Ok(None);
        };
        for candidate in [found.formula(), found.least().formula()] {
            if separates(graph, &candidate, difference, meter)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    };
    match within_budget(follow(&mut monitor.budget(4 * POLISH)))?.flatten() {
        Some(plain) => Ok(plain),
        None => shrink::shrink(graph, difference, formula, &mut monitor.budget(POLISH)),
    }
}

/// An exact experiment, given a formula that separates modulo a prime in a graph without choices.
/// Some trace within it then separates exactly.
pub(crate) fn from_modular(
    graph: &Graph,
    difference: &Vector,
    field: Modular,
    formula: &Formula<u32>,
    monitor: &Monitor,
) -> Result<Option<Formula<Q>>, Stop> {
    monitor.begin("refute");
    if let Some(shortest) = plain_trace(graph, difference, &mut monitor.budget(4 * POLISH))? {
        return Ok(Some(shortest));
    }
    let (Some(modular), Some(image)) = (graph.over(field), sparse::import(field, difference))
    else {
        return Ok(None);
    };
    // A long trace fills the whole graph with growing numbers, where an exact closure may stay
    // sparse. The checker must evaluate the result, so take whichever proves cheaper.
    let mut closure = Closure::exact(graph, Aim::comparison(difference));
    let (mut found, mut budget) = (None, 16 * POLISH);
    loop {
        if found.is_none() {
            match within_budget(trace::follow(
                &modular,
                &image,
                formula,
                &mut monitor.budget(budget),
            ))? {
                Some(None) => return Ok(None),
                outcome => found = outcome.flatten().map(|trace| trace.formula()),
            }
        }
        if let Some(trace) = &found
            && within_budget(separates(graph, trace, difference, &mut monitor.budget(budget)))?
                .is_some()
        {
            return Ok(found);
        }
        if let Some(End::Separated(node)) = within_budget(closure.run(&mut monitor.budget(budget)))?
        {
            return Ok(Some(closure.formula(node)));
        }
        budget = budget.saturating_mul(4);
    }
}
