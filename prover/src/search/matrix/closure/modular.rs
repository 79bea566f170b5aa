//! The closure of a graph without choices modulo one prime. Nobody can tell beforehand whether its
//! rows stay sparse, so the sparse and the dense closure take turns until one of them is done.

use super::dense::Dense;
use super::{Aim, Closure, End};
use crate::algebra::{Modular, State};
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::{Formula, NodeId, Relations};
use crate::search::graph::Graph;
use crate::search::tactic::Tactic;

/// The work of a turn, in passes over the graph. Rows that stay sparse mostly need only one turn.
const TURN: u64 = 100;

/// How a closure stores its rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Sparse,
    Dense,
    /// Whichever finishes first.
    Either,
}

pub(crate) struct Closed {
    pub(crate) relations: Relations<u32>,
    /// If traced: the formula, and each pivot with its node in the order of their arrival.
    pub(crate) trace: (Formula<u32>, Vec<(NodeId, State)>),
    pub(crate) storage: Storage,
    pub(crate) work: u64,
}

pub(crate) enum Image {
    Closed(Closed),
    /// This formula tells μ from ν.
    Separated(Formula<u32>),
    /// The prime divides a denominator, or the prescribed basis is too small.
    Unusable,
}

pub(crate) fn close(
    graph: &Graph,
    field: Modular,
    aim: Aim<'_>,
    storage: Storage,
    monitor: &Monitor,
) -> Result<Image, Stop> {
    let mut sparse =
        (storage != Storage::Dense).then(|| Closure::new(graph.over(field)?, aim)).flatten();
    let (mut dense, mut work) = (None, 0);
    if sparse.is_none() && storage != Storage::Dense {
        return Ok(Image::Unusable);
    }
    let turn = if storage == Storage::Either { TURN * graph.size() } else { u64::MAX };
    loop {
        if let Some(mut closure) = sparse.take() {
            let mut meter = monitor.budget(turn);
            let end = within_budget(closure.run(&mut meter))?;
            work += meter.used;
            match end {
                None => sparse = Some(closure),
                Some(End::OutsideBasis) => return Ok(Image::Unusable),
                Some(End::Separated(node)) => {
                    return Ok(Image::Separated(closure.formula(node)));
                }
                Some(End::Closed) => {
                    let trace = closure.take_trace();
                    return Ok(Image::Closed(Closed {
                        relations: closure.space.into_relations(),
                        trace,
                        storage: Storage::Sparse,
                        work,
                    }));
                }
            }
        }
        if !Tactic::DenseRows.runs() {
            continue;
        }
        let Some(mut closure) = dense.take().or_else(|| Dense::new(graph.over(field)?, aim)) else {
            return Ok(Image::Unusable);
        };
        match within_budget(closure.run(&mut monitor.budget(turn)))? {
            // The rows do not fit, and there is no other closure to wait for.
            None if sparse.is_none() => return Ok(Image::Unusable),
            None => dense = Some(closure),
            Some(End::Separated(node)) => {
                return Ok(Image::Separated(closure.take_trace().0.pruned(&mut [node])));
            }
            Some(_) => {
                drop(sparse);
                let trace = closure.take_trace();
                let relations = closure.into_relations(&mut monitor.unlimited())?;
                return Ok(Image::Closed(Closed {
                    relations,
                    trace,
                    storage: Storage::Dense,
                    work,
                }));
            }
        }
    }
}
