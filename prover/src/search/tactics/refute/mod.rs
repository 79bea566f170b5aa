//! Finds a short experiment that tells two distributions apart: a plain trace, or else an offer to
//! a scheduler, or else the closure's formula with all that it does not need removed.

mod abreast;
mod basis;
mod forward;
mod looks;
mod offer;
mod shrink;
mod trace;

pub(crate) use abreast::abreast;

use crate::algebra::{Exact, Modular, Q, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::draft::Formula;
use crate::search::graph::Graph;
use crate::search::matrix::closure::{Aim, Closure, End};
use forward::Forward;

/// The work spent on each attempt to find a simpler experiment than one already known.
const POLISH: u64 = 500_000;
/// The work of the search forwards, in passes over the graph.
const PASSES: u64 = 8;
/// The mean work of a step forwards, where the differences have only a few states.
const NARROW_STEP: u64 = 24;
/// The steps that a search forwards may pay for before it has made them.
const CREDIT: u64 = 1024;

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

/// The trace that [`forward`] would find, where the two sides run side by side up to the place at
/// which they part. Elsewhere this gives up almost at once.
pub(crate) fn side_by_side(
    graph: &Graph,
    difference: &Vector,
    monitor: &Monitor,
) -> Result<Option<Formula<Q>>, Stop> {
    trace_within(graph, difference, NARROW_STEP, monitor.budget(POLISH + PASSES * graph.size()))
}

/// The trace that [`forward`] would find, if it takes only a part of one pass over the graph.
pub(crate) fn glance(
    graph: &Graph,
    difference: &Vector,
    monitor: &Monitor,
) -> Result<Option<Formula<Q>>, Stop> {
    trace_within(graph, difference, u64::MAX, monitor.budget(POLISH + graph.size() / 4))
}

/// A shortest trace that meets no choice, within a budget and a mean work for each step.
fn trace_within(
    graph: &Graph,
    difference: &Vector,
    each: u64,
    mut meter: Meter<'_>,
) -> Result<Option<Formula<Q>>, Stop> {
    let found = within_budget(Forward::new(graph, difference).trace(each, &mut meter))?;
    Ok(found.flatten().map(|trace| trace.formula()))
}

/// An experiment that needs no closure, found within a few passes over the graph.
pub(crate) fn forward(
    graph: &Graph,
    difference: &Vector,
    monitor: &Monitor,
) -> Result<Option<Formula<Q>>, Stop> {
    let (mut search, work) = (Forward::new(graph, difference), POLISH + PASSES * graph.size());
    if let Some(trace) = within_budget(search.trace(u64::MAX, &mut monitor.budget(work)))?.flatten()
    {
        return Ok(Some(trace.formula()));
    }
    let Some(offer) = within_budget(search.offer(&mut monitor.budget(2 * POLISH)))?.flatten()
    else {
        return Ok(None);
    };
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
    if let Some(shortest) = plain_trace(graph, difference, &mut monitor.budget(4 * POLISH))? {
        return Ok(Some(shortest));
    }
    let (Some(modular), Some(image)) = (graph.over(field), sparse::import(field, difference))
    else {
        return Ok(None);
    };
    // A long trace fills the whole graph with growing numbers, where an exact closure may stay
    // sparse. The checker must evaluate the result, so take whichever proves cheaper.
    let aim = Aim { difference: Some(difference), traced: true, ..Aim::default() };
    let mut closure = Closure::new(graph.exactly(), aim);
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
        if let Some(closure) = &mut closure
            && let Some(End::Separated(node)) =
                within_budget(closure.run(&mut monitor.budget(budget)))?
        {
            return Ok(Some(closure.formula(node)));
        }
        budget = budget.saturating_mul(4);
    }
}
