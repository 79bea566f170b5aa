//! For an experiment too long to follow: a place where the two models are built differently.

use super::moves::Moves;
use crate::algebra::Vector;
use crate::diagnose::inquiry;
use crate::explain::Detail;
use crate::explain::layout::document::{Document, aligned};
use crate::explain::wording::names::Names;
use crate::monitor::Monitor;
use distbisim_certs::Reduction;
use serde_json::{Value, json};

/// The work in a summary, which is under a second, and in `explain`.
const WORK: (usize, usize) = (20_000_000, 100_000_000);

pub(super) fn describe(
    names: &Names<'_>,
    reductions: &[Reduction],
    start: &[Vector; 2],
    detail: Detail,
    monitor: &Monitor,
    json: &mut Value,
    document: &mut Document,
) {
    let system = Some(names.statement.system()).filter(|system| !system.has_silent_moves());
    let work = if detail == Detail::Full { WORK.1 } else { WORK.0 };
    let found = system
        .and_then(|system| inquiry::first_difference(system, reductions, start, work, monitor));
    let Some((step, visits)) = found else { return };
    let (moves, mut table, mut entry) = (Moves(names), Vec::new(), json!({ "step": step }));
    for (side, visit) in ["left", "right"].into_iter().zip(&visits) {
        table.push(vec![format!("{side}:"), names.described(visit.state)]);
        table.push(vec![String::new(), format!("  {}", moves.does(visit))]);
        entry[side] = moves.json(visit, false);
        entry[side]["value"] = Value::Null;
    }
    document.prose(format!(
        "Followed side by side, the models differ in these moves, at step {step}. That may be the \
         cause, though the experiment could rest on another difference:"
    ));
    document.lines(aligned(&table));
    json["first_difference"] = entry;
}
