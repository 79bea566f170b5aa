//! Asks the search for equivalence about what no plan finds: states that behave alike although they
//! are not bisimilar. Where runs go on for ever, such states keep the upper bound from closing.

use super::interval::Interval;
use crate::monitor::Monitor;
use crate::search::draft::{Draft, Matrix, Step};
use crate::search::graph::Graph;
use crate::search::hidden::Stage;
use crate::search::matrix::basis::{Exchange, is_mixture};
use crate::search::schedule::Schedule;
use distbisim_certs::Conclusion;

/// The work of a question: so much for each unit of a plan's, and for each state, move and weight.
const WORK: (u64, u64) = (16, 256);

pub(super) enum Related {
    /// These reductions make the two distributions equal.
    Equivalent(Vec<Step>),
    /// A stable matrix whose rows are mixtures. A trial needs a system without negative weights.
    Mixtures(Matrix),
}

/// The questions that are still worth asking.
pub(super) struct Questions {
    pub(super) equivalence: bool,
    pub(super) mixtures: bool,
}

impl Questions {
    /// Gives each question a turn. One that runs out of work is asked again in the next.
    pub(super) fn ask(
        &mut self,
        stage: &Stage<'_>,
        interval: &Interval,
        turn: u64,
        schedule: Schedule<'_>,
    ) -> Option<Related> {
        let work = turn.saturating_mul(WORK.0).saturating_add(WORK.1 * stage.system.size() as u64);
        if self.equivalence && interval.lower.is_zero() {
            let monitor = &schedule.monitor.bounded(work);
            match (Schedule { monitor, ..schedule }).run(&stage.goal()) {
                Ok(Draft { reductions, conclusion: Conclusion::Identical, .. }) => {
                    return Some(Related::Equivalent(reductions));
                }
                other => self.equivalence = other.is_err(),
            }
        }
        if !self.mixtures {
            return None;
        }
        let (monitor, graph) = (&schedule.monitor.bounded(work), &stage.graph());
        let matrix = Schedule { monitor, ..schedule }.minimal_matrix(graph).ok()?;
        self.mixtures = false;
        with_mixtures(matrix, graph, monitor).map(Related::Mixtures)
    }
}

/// The matrix in a basis over which its rows are mixtures, if it has rows and one is found.
fn with_mixtures(mut matrix: Matrix, graph: &Graph, monitor: &Monitor) -> Option<Matrix> {
    // With choices, the witnesses that a row needs depend on the basis.
    if !graph.has_choices() {
        let mut exchange = Exchange::new(graph.state_count(), matrix.relations, monitor);
        exchange.prefer_outer().ok()?;
        let rows = (0..).zip(exchange.rows).filter_map(|(state, row)| Some((state, row?)));
        matrix = Matrix::bare(rows.collect());
    }
    let are_mixtures = matrix.relations.iter().all(|(_, row)| is_mixture(row));
    (are_mixtures && !matrix.relations.is_empty()).then_some(matrix)
}
