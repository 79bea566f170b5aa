//! Parts of a run (`spec/semantics.md`). `--until` and `--block` take choices from a model, and
//! `--steps` unfolds the finished system.

pub(super) mod steps;

use crate::error::{Error, Result};
use crate::flags::selection::{ActionRules, Fate};
use crate::flags::shown::Shown;
use crate::model::numbers::total;
use crate::model::rows::{Mass, StateId};
use crate::model::{Kind, Model};
use std::borrow::Cow;

/// The error for a source that was built for another part of its runs than the question needs.
pub(super) fn built_otherwise(model: &Model) -> Error {
    let cause = "the source was not built for these --steps, --until and --block";
    let advice = "in these flags, spell out the names; in a program, read with `Flags::reading`";
    Error::new(cause, advice).in_file(&model.source)
}

/// Takes all choices from the states where the expression holds.
pub(super) fn stop_at(model: &mut Cow<'_, Model>, until: &Shown<'_>) -> Result<()> {
    let Some(stops) = model.labels.get(&until.label).cloned() else {
        let cause = format!("--until {} is a number, and no truth value", until.expression);
        return Err(Error::new(cause, "compare it with a value").in_file(&model.source));
    };
    let goes_on = |state: StateId| stops.binary_search(&state).is_err();
    let model = model.to_mut();
    if stops.iter().any(|&state| model.choices(state).len() > 0) {
        model.retain_choices(|_, state, _| goes_on(state));
    }
    if let Some(left_out) = &mut model.left_out {
        left_out.states.retain(|&state| goes_on(state));
    }
    model.stops = stops;
    Ok(())
}

/// Takes away the choices with a blocked action. A source has lost them when it was built.
pub(super) fn block(model: &mut Cow<'_, Model>, rules: &ActionRules) -> Result<()> {
    let is_blocked = |action: &String| rules.fate(action) == Fate::Blocked;
    if model.left_out.as_ref().is_some_and(|left_out| !left_out.actions.iter().all(is_blocked)) {
        return Err(built_otherwise(model));
    }
    let blocked: Vec<bool> = model.actions.iter().map(is_blocked).collect();
    if !blocked.contains(&true) || !model.rows.tags.iter().any(|action| blocked[action.index()]) {
        return Ok(());
    }
    if model.provenance.is_some() {
        return Err(built_otherwise(model));
    }
    let model = model.to_mut();
    model.retain_choices(|model, _, choice| !blocked[model.action(choice).index()]);
    if model.kind == Kind::Chain { share_out(model) } else { Ok(()) }
}

/// Scales the rows that each state of a chain has left, so that they sum to 1 again.
fn share_out(model: &mut Model) -> Result<()> {
    for state in model.states() {
        let masses = model.rows.of(state).map(|row| model.rows.mass(row, &model.numbers));
        let mass = total(&masses.collect::<Result<Vec<_>>>()?)?;
        for row in model.rows.of(state).filter(|_| !mass.is_one()) {
            let span = model.rows.span(row);
            for branch in &mut model.rows.branches[span] {
                let scaled = &model.numbers[branch.weight] / &mass;
                branch.weight = model.numbers.id(&scaled);
            }
        }
    }
    Ok(())
}
