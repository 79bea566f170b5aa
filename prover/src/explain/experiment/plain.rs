//! A plain trace for a certificate that holds a program. `compare` writes whichever experiment is
//! quick to find and to check; a reader can afford a longer search for a simpler one.

use crate::Verdict;
use crate::algebra::{Exact, Q, sparse};
use crate::explain::layout::document::Document;
use crate::explain::replay::distributions;
use crate::explain::wording::names::Names;
use crate::monitor::Monitor;
use crate::search::graph::{self, Graph};
use crate::search::{lump, refute};
use distbisim_certs::{Certificate, Conclusion, Node, Reduction};
use distbisim_models::{StateId, Statement};

/// The work that the search may take: some seconds.
const PATIENCE: u64 = 60_000_000;

pub(crate) fn describe(names: &Names<'_>, document: &mut Document) {
    let Some((nodes, values)) = search(names.statement) else { return };
    document.heading("A plain trace");
    document.prose(
        "This simpler experiment also tells the two apart. It is not in the certificate, but the \
         checker has confirmed its values.",
    );
    document
        .nest("plain_trace", |document| super::describe(names, Some(&nodes), &values, document));
}

fn search(statement: &Statement) -> Option<(Vec<Node>, [Q; 2])> {
    let (system, monitor) = (statement.system(), Monitor::default());
    let ([left, right], numbers) = (distributions(statement)?, graph::numbers_of(system));
    let roots = left.iter().chain(&right).map(|(state, _)| StateId(*state));
    let partition = lump::lump(system, &numbers, roots, 0, &monitor).ok()?;
    let difference = partition.lift(&sparse::minus(&left, &right));
    let graph = Graph::quotient(system, &numbers, &partition);
    let nodes = refute::plain_trace(&graph, &difference, &mut monitor.budget(PATIENCE))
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
