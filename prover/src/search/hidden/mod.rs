//! The reductions and searches for goals with silent moves (`spec/hidden.md`). The reductions are
//! methods of a [`Stage`], and the schedule calls them in order.

mod awaiting;
mod branching;
pub(crate) mod components;
mod conclude;
mod confluence;
mod eliminate;
mod ends;
mod hashes;
mod hull;
mod lower;
mod merge;
mod policy;
mod program;
mod reduce;
mod refute;
mod relays;
pub(crate) mod saturate;
mod skip;
mod stage;

pub(crate) use components::Silent;
pub(crate) use reduce::Until;
pub(crate) use refute::{one_sided_trace, refute};
pub(crate) use stage::{Stage, through};

use crate::search::draft::Goal;
use distbisim_certs::Reduction;
use distbisim_models::{Label, Statement};

/// The label of silent moves in a graph.
const SILENT: u32 = Label::SILENT.0;

/// Applies the first reductions of an accepted certificate for as long as there are silent moves,
/// and returns the others.
pub(crate) fn replay<'a, 'r>(
    statement: &'a Statement,
    mut reductions: &'r [Reduction],
) -> (Stage<'a>, &'r [Reduction]) {
    let mut stage = Stage::new(&Goal::of(statement));
    while let [first, others @ ..] = reductions
        && (stage.system.has_silent_moves()
            || !matches!(first, Reduction::Partition(_) | Reduction::Matrix(_)))
    {
        stage.apply(first.clone());
        reductions = others;
    }
    (stage, reductions)
}
