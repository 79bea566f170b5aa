//! The search's one face to `explain/`: what an explanation wants to know beyond its certificate.
//! Every inquiry is bounded, and none has a say in a verdict.

pub(crate) use super::graph::LabelId;
pub(crate) use super::tableau::READABLE;
pub(crate) use super::witness::{Figure, Member, figures};

use super::graph::{self, Graph};
use super::lump::{self, Partition};
use super::refute;
use super::solve::{self, Request, Solution};
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::Monitor;
use distbisim_certs::{Certificate, Conclusion, Node, Reduction};
use distbisim_check::Verdict;
use distbisim_models::{StateId, Statement, System};
use std::collections::BTreeMap;
use std::time::Duration;

/// The time for a matrix that only colours a picture.
const MATRIX_TIME: Duration = Duration::from_secs(5);
/// The work that the search for a plain trace may take: some seconds.
const TRACE_WORK: u64 = 60_000_000;

/// Each state's row in the minimal matrix. States are equivalent exactly if their rows are equal.
pub(crate) fn minimal_rows(system: &System) -> Option<Vec<Vector>> {
    let (numbers, monitor) = (graph::numbers_of(system), Monitor::new(Some(MATRIX_TIME)));
    let partition = lump::lump(system, &numbers, system.states(), 0, &monitor).ok()?;
    let graph = Graph::quotient(system, &numbers, &partition);
    let request = Request { difference: None, minimality: false, primes: false };
    let Solution::Matrix(matrix) = solve::solve(&graph, request, &monitor).ok()? else {
        return None;
    };
    let rows: BTreeMap<State, _> = matrix.relations.into_iter().collect();
    let row = |state: StateId| {
        let block = partition.block(state.0);
        rows.get(&block).cloned().unwrap_or_else(|| vec![(block, Q::ONE)])
    };
    Some(system.states().map(row).collect())
}

/// A plain trace that tells two distributions apart, with the values that the checker gives it.
pub(crate) fn plain_trace(
    statement: &Statement,
    [left, right]: &[Vector; 2],
) -> Option<(Vec<Node>, [Q; 2])> {
    let (system, monitor) = (statement.system(), Monitor::default());
    let numbers = graph::numbers_of(system);
    let roots = left.iter().chain(right).map(|(state, _)| StateId(*state));
    let partition = lump::lump(system, &numbers, roots, 0, &monitor).ok()?;
    let difference = partition.lift(&sparse::minus(left, right));
    let graph = Graph::quotient(system, &numbers, &partition);
    let nodes = refute::plain_trace(&graph, &difference, &mut monitor.budget(TRACE_WORK))
        .ok()??
        .to_certificate(Exact);
    let certificate = Certificate {
        statement: statement.digest(),
        reductions: vec![Reduction::Partition(partition.blocks)],
        conclusion: Conclusion::Formula(nodes.clone()),
    };
    let mut options = distbisim_check::Options::default();
    options.effort = u64::MAX;
    match distbisim_check::check(statement, &certificate.encode(), &options).ok()?.verdict {
        Verdict::NotEquivalent { left, right } => Some((nodes, [&left, &right].map(Q::from))),
        _ => None,
    }
}

/// For each state, the least or the greatest value of an observed vector after these tests.
pub(crate) fn trace_values(
    system: &System,
    tests: &[&[LabelId]],
    observed: u32,
    least: bool,
) -> Vector {
    let states = Partition::discrete(system.state_count());
    let graph = Graph::quotient(system, &graph::numbers_of(system), &states);
    let (graph, sign) = (graph.exactly(), if least { -&Q::ONE } else { Q::ONE });
    let mut vector = sparse::scaled(Exact, &sign, &graph.observed(observed));
    for test in tests.iter().rev() {
        vector = graph.step(test, &[&vector]);
    }
    sparse::scaled(Exact, &sign, &vector)
}
