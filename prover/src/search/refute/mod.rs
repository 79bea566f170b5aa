//! From the first vector that tells two distributions apart to a short experiment: a plain trace
//! where one is found, and otherwise the formula with all that it does not need removed.

mod shrink;
mod trace;

use crate::algebra::{Exact, Modular, Q, Vector, sparse};
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use crate::search::closure::{Aim, Closure, End};
use crate::search::formula::Formula;
use crate::search::graph::Graph;

/// The work spent on each attempt to find a simpler experiment than one already known.
const POLISH: u64 = 500_000;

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
    let Some(found) = trace::follow(&modular, &image, formula, &mut monitor.unlimited())? else {
        return Ok(None);
    };
    // A long trace fills the whole graph with growing numbers, where an exact closure may stay
    // sparse. The checker must evaluate the result, so take whichever proves cheaper.
    let aim = Aim { difference: Some(difference), traced: true, ..Aim::default() };
    let mut closure = Closure::new(graph.exactly(), aim);
    let mut budget = 16 * POLISH;
    while within_budget(separates(
        graph,
        &found.formula(),
        difference,
        &mut monitor.budget(budget),
    ))?
    .is_none()
    {
        if let Some(closure) = &mut closure
            && let Some(End::Separated(node)) =
                within_budget(closure.run(&mut monitor.budget(budget)))?
        {
            return Ok(Some(closure.formula(node)));
        }
        budget = budget.saturating_mul(4);
    }
    Ok(Some(found.formula()))
}
