//! The closure in exact arithmetic, with the witnesses for its choices. It works on every graph.

use super::closure::{Aim, Closure, End};
use super::independence::independence;
use super::{basis, witness};
use crate::algebra::Exact;
use crate::monitor::{Monitor, Stop};
use crate::search::draft::{Matrix, Solution};
use crate::search::graph::Graph;

/// Runs a closure to its end. `None` if the prescribed basis is too small.
pub(crate) fn finish(
    mut closure: Closure<'_, Exact>,
    aim: Aim<'_>,
    monitor: &Monitor,
) -> Result<Option<Solution>, Stop> {
    match witness::complete(&mut closure, &mut monitor.unlimited())? {
        Ok(witnesses) => {
            let independence =
                aim.minimality.then(|| independence(Exact, None, closure.take_trace()));
            let relations = closure.space.into_relations();
            Ok(Some(Solution::Matrix(Matrix { relations, witnesses, independence })))
        }
        Err(End::Separated(node)) => Ok(Some(Solution::Separated(closure.formula(node)))),
        Err(End::Closed | End::OutsideBasis) => Ok(None),
    }
}

/// The same matrix in a basis that makes its rows mixtures where possible, which people can read.
pub(crate) fn with_mixtures(
    graph: &Graph,
    aim: Aim<'_>,
    matrix: Matrix,
    monitor: &Monitor,
) -> Result<Solution, Stop> {
    let basis = basis::preferring_outer(graph, matrix.relations.clone(), monitor)?;
    if matrix.relations.iter().all(|(state, _)| !basis[*state as usize]) {
        return Ok(Solution::Matrix(matrix));
    }
    // The witnesses belong to the basis, so they are found anew.
    let aim = Aim { basis: Some(&basis), ..aim };
    let readable = finish(Closure::exact(graph, aim), aim, monitor)?;
    Ok(readable.unwrap_or(Solution::Matrix(matrix)))
}
