//! Why two distributions are not equivalent: the experiment in the plainest form that fits it, its
//! two values, whether rounding could account for their gap, and where the sides part.

mod contrast;
mod data;
mod fold;
mod moves;
mod parting;
pub(super) mod plain;
pub(super) mod program;
mod score;
mod timed;
pub(super) mod trace;

use crate::algebra::Q;
use crate::diagnose::inquiry::{Played, Silent};
use crate::diagnose::suspects::Trail;
use crate::explain::Detail;
use crate::explain::layout::document::{Block, Document};
use crate::explain::replay::{Replay, distributions};
use crate::explain::wording::names::Names;
use crate::explain::wording::words;
use crate::monitor::Monitor;
use distbisim_certs::{Node, Reduction};
use distbisim_models::ObservedId;
use parting::Parting;
use serde_json::{Value, json};
use timed::Run;
use trace::Trace;

/// The most transitions of a system whose hidden steps a summary reduces a second time.
const REPLAYED: usize = 2_000_000;
/// The most reductions through which values are followed back.
const REDUCTIONS: usize = 500;
/// The most lines of a program whose own steps say enough about where the sides part.
const LONG: usize = 24;

/// `formula` comes with the reductions before it, and is `None` if it is too large to be read again.
/// Returns the moves that it takes up to where the sides part, the last first.
pub(crate) fn describe(
    names: &Names<'_>,
    formula: Option<(&[Node], &[Reduction])>,
    values: &[Q; 2],
    detail: Detail,
    monitor: &Monitor,
    document: &mut Document,
) -> Trail {
    let statement = names.statement;
    let (nodes, system) = (formula.map(|(nodes, _)| nodes), statement.system());
    // After Saturate a formula has labels of its own, and can only be listed.
    let runnable = formula.filter(|_| !names.is_saturated());
    let trace = runnable.and_then(|(nodes, _)| Trace::of(nodes));
    let start = distributions(statement);
    let plain = runnable.zip(start.as_ref()).filter(|_| !system.has_silent_moves());
    let played = plain.and_then(|((nodes, _), start)| Played::new(system, nodes, start, monitor));
    let bound = trace.as_ref().and_then(|trace| trace.bound(system, played.as_ref()));
    let timed = trace.as_ref().filter(|trace| statement.is_timed() && !trace.tests.is_empty());
    let run = timed.map(|trace| Run::of(names, trace));
    let (kind, mut json) = match (&run, &trace, nodes) {
        (Some(run), ..) => ("timed trace", run.describe(bound, document)),
        (_, Some(trace), _) => ("trace", trace.describe(names, bound, document)),
        (_, _, Some(nodes)) => ("program", program::experiment(names, nodes, detail, document)),
        _ => {
            document.prose(
                "The certificate is large; `distbisim explain` shows its experiment. The values:",
            );
            ("not shown", json!({}))
        }
    };
    json["kind"] = json!(kind);
    json["bound"] = json!(bound);
    if let Some(trace) = &trace {
        json["observe"] = data::observed(statement.observed(ObservedId(trace.observed)));
    }

    let [left, right] = values;
    let gap = (left - right).abs();
    let facts = ["left", "right", "gap"].into_iter().zip(words::values(&[left, right, &gap]));
    document.blocks.push(Block::Facts(facts.collect()));
    let rounding = statement.may_be_rounded() && is_slight(values, &gap, kind != "trace");
    if rounding {
        document.prose(
            "The gap is so small that rounding in the input could explain it. If the models should \
             agree, export them with exact fractions.",
        );
    }
    if let Some(run) = run {
        run.interpret(monitor, &mut json, document);
    }
    let mut stages = match (&played, runnable.zip(start.as_ref())) {
        (Some(played), _) => played.walk(),
        (None, Some(((nodes, reductions), start)))
            if system.has_silent_moves()
                && monitor.in_time().is_ok()
                && reductions.len() <= REDUCTIONS
                && (detail == Detail::Full || system.branch_count() <= REPLAYED) =>
        {
            let replay = Replay::new(statement, reductions);
            let stage = replay.stage(replay.base.done);
            let value = |state, values: &_, known: &mut _| stage.value(state, values, known);
            Silent { systems: [system, &replay.base.system], value: &value }
                .walk(nodes, start, monitor)
        }
        _ => None,
    };
    // The weight on a reward's collector is what the last move earned, and no run is there.
    for visits in stages.iter_mut().flatten().flat_map(|stage| &mut stage.sides) {
        visits.retain(|visit| names.collected(visit.state).is_none());
    }
    let is_long = kind == "program" && nodes.is_some_and(|nodes| nodes.len() > LONG);
    if let Some(start) = start.as_ref().filter(|_| is_long || stages.is_none()) {
        let reductions = formula.map_or(&[][..], |(_, reductions)| reductions);
        contrast::describe(names, reductions, start, detail, monitor, &mut json, document);
    }
    // The walk along a long program ends at its first choice, which is seldom the cause.
    let is_told = detail == Detail::Summary && json.get("first_difference").is_some();
    let length = trace.as_ref().map(|trace| trace.tests.len());
    let ends_in_reward = trace.is_some_and(|trace| trace.ends_in_reward(statement));
    let parting = stages.as_ref().map(|stages| Parting::of(names, stages, ends_in_reward));
    if let Some((stages, parting)) = stages.as_ref().zip(parting.as_ref()).filter(|_| !is_told) {
        if kind == "program" && json["score"].is_null() {
            let tests: Vec<_> = stages.iter().map(|s| s.test).filter(|t| !t.is_empty()).collect();
            json["lead"] =
                fold::ask(names, "The program shows the gap by asking for", &tests, document);
        }
        parting.describe(&mut json, document);
        parting.choices(&mut json, document);
        if detail == Detail::Full {
            parting.runs(&mut json, document);
        }
    }
    document.set("experiment", json);
    for (key, value) in [("left_value", left), ("right_value", right), ("gap", &gap)] {
        document.set(key, Value::from(value.to_string()));
    }
    document.set("gap_decimal", words::decimal(&gap));
    document.set("rounding_could_explain", rounding);
    Trail { passages: parting.map(|parting| parting.passages()).unwrap_or_default(), length }
}

/// Rounding changes a sum of products by a small share of itself, however small it is. Only an
/// experiment that subtracts can be left with nothing but the error.
fn is_slight([left, right]: &[Q; 2], gap: &Q, subtracts: bool) -> bool {
    let size = left.abs().max(right.abs());
    *gap <= &size * &Q::ratio(1, 10_000) || (subtracts && *gap <= Q::ratio(1, 1_000_000_000))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_trace_that_one_side_lacks_is_not_put_down_to_rounding() {
        let rare = Q::ratio(1, 1_000_000_000_000);
        assert!(!is_slight(&[rare.clone(), Q::ZERO], &rare, false));
        assert!(is_slight(&[rare.clone(), Q::ZERO], &rare, true));
        assert!(is_slight(&[Q::ONE, &Q::ONE - &rare], &rare, false));
    }
}
