//! The search's one face to `explain/`: what an explanation wants to know beyond its certificate.
//! Every inquiry is bounded, and none has a say in a verdict.

mod contrast;
mod silent;
mod walk;

pub(crate) use crate::search::graph::LabelId;
pub(crate) use crate::search::matrix::witness::{Figure, Member, figures};
pub(crate) use crate::search::tactics::tableau::READABLE;
pub(crate) use contrast::first_difference;
pub(crate) use silent::{Known, Silent};
pub(crate) use walk::{Played, Stage, Visit};

use crate::algebra::{Exact, Q, State, Vector};
use crate::monitor::Monitor;
use crate::search::hidden;
use crate::search::lump::Quotient;
use crate::search::schedule::Schedule;
use crate::search::tactics::refute;
use distbisim_certs::{Certificate, Conclusion, Node, Reduction, Test};
use distbisim_check::Verdict;
use distbisim_models::{StateId, Statement, System};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The work for a matrix that only colours a picture: some seconds.
const MATRIX_WORK: u64 = 60_000_000;
/// The work that the search for a plain trace may take: some seconds.
const TRACE_WORK: u64 = 60_000_000;

/// A step of a formula: its test, the nodes that it prefers, and its value.
pub(crate) fn step_of(node: &Node) -> Option<(&[LabelId], &[u32], u32)> {
    match node {
        Node::Step { test, prefer, value } => Some((test, prefer, *value)),
        Node::Await { test, value, .. } => Some((test, &[], *value)),
        _ => None,
    }
}

/// What is left once a certificate's first reductions have dealt with hidden steps.
pub(crate) struct Base<'a> {
    pub(crate) system: Cow<'a, System>,
    /// How many reductions that took; none if nothing is hidden.
    pub(crate) done: usize,
    /// After Saturate, the statement's labels behind each label.
    pub(crate) tests: Option<Vec<Test>>,
}

pub(crate) fn base<'a>(statement: &'a Statement, reductions: &[Reduction]) -> Base<'a> {
    let (stage, others) = hidden::replay(statement, reductions);
    Base { system: stage.system, done: reductions.len() - others.len(), tests: stage.tests }
}

/// Each state's row in the minimal matrix. States are equivalent exactly if their rows are equal.
pub(crate) fn minimal_rows(system: &System, monitor: &Monitor) -> Option<Vec<Vector>> {
    let system = Some(system).filter(|system| !system.has_silent_moves())?;
    let monitor = monitor.bounded(MATRIX_WORK);
    let quotient = Quotient::new(system, system.states(), 0, &monitor).ok()?;
    // Nobody checks this matrix, so no prime may have a say in it.
    let schedule = Schedule { seed: 1, ..Schedule::new(&monitor) };
    let matrix = schedule.minimal_matrix(quotient.graph()).ok()?;
    let rows: BTreeMap<State, _> = matrix.relations.into_iter().collect();
    let row = |state: StateId| {
        let block = quotient.partition.block(state.0);
        rows.get(&block).cloned().unwrap_or_else(|| vec![(block, Q::ONE)])
    };
    Some(system.states().map(row).collect())
}

/// A plain trace that tells two distributions apart, with the values that the checker gives it.
pub(crate) fn plain_trace(
    statement: &Statement,
    [left, right]: &[Vector; 2],
    monitor: &Monitor,
) -> Option<(Vec<Node>, [Q; 2])> {
    let system = Some(statement.system()).filter(|system| !system.has_silent_moves())?;
    let monitor = monitor.bounded(u64::MAX);
    let (quotient, difference) = Quotient::of_pair(system, [left, right], 0, &monitor).ok()?;
    let nodes = refute::plain_trace(quotient.graph(), &difference, &mut monitor.budget(TRACE_WORK))
        .ok()??
        .to_certificate(Exact);
    let certificate = Certificate {
        statement: statement.digest(),
        reductions: vec![Reduction::Partition(quotient.partition.blocks)],
        conclusion: Conclusion::Formula(nodes.clone()),
    };
    let mut options = distbisim_check::Options::default();
    options.effort = u64::MAX;
    let limits = Arc::clone(monitor.limits());
    options.stop_when(move || limits.interruption().is_some());
    match distbisim_check::check(statement, &certificate.encode(), &options).ok()?.verdict {
        Verdict::NotEquivalent { left, right } => Some((nodes, [&left, &right].map(Q::from))),
        _ => None,
    }
}
