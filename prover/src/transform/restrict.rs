//! Removes from a model what `--observe` and `--labels` hide, so that nothing is ever dropped from
//! a file unless the user asked for it.

use super::copy::Copy;
use super::parts;
use distbisim_models::{Aspect, Error, Flags, Kind, Model, Result, quoted, suggest};

/// The model without what [`Flags::observe`] and [`Flags::labels`] hide. States keep their ids.
///
/// The labels `deadlock` and `init` stay unless all labels are hidden or `--labels` omits them.
/// A POMDP whose labels are hidden loses its observations, and becomes an automaton.
///
/// # Errors
///
/// If `--labels` names a label that the model lacks, or comes with labels hidden; and if a POMDP
/// with observations on its steps is to keep them while losing something else.
pub fn restrict(model: &Model, flags: &Flags) -> Result<Model> {
    check_labels(model, flags)?;
    let [labels, actions, rewards] =
        [Aspect::Labels, Aspect::Actions, Aspect::Rewards].map(|aspect| flags.observes(aspect));
    let keeps = |name: &str| labels && (flags.labels.is_none() || flags.observes_label(name));
    let kind = if model.kind() == Kind::Pomdp && !labels { Kind::Automaton } else { model.kind() };
    let unchanged = kind == model.kind()
        && model.labels().keys().all(|name| keeps(name))
        && (actions || !parts::has_actions(model))
        && (rewards || model.rewards().is_empty());
    if unchanged {
        return Ok(model.clone());
    }
    if labels && model.has_step_observations() {
        let cause = "no format that can be written holds observations that belong to steps";
        let advice = "drop them too, by leaving labels out of --observe";
        return Err(Error::new(cause, advice).in_file(model.source()));
    }
    // Without their names, the rows of a chain's state are one row.
    let mut adding = Flags::default();
    adding.observe = flags.observe.clone();
    let added = (!actions && model.has_outcomes()).then(|| adding.prepare([model])).transpose()?;
    let model = added.as_ref().map_or(model, |models| &models[0]);
    Copy { kind, keeps_label: &keeps, actions, rewards, ..Copy::of(model) }.finish()
}

/// A mistyped label must not turn into dropping the one that was meant.
fn check_labels(model: &Model, flags: &Flags) -> Result<()> {
    let Some(chosen) = flags.chosen_labels() else { return Ok(()) };
    if !flags.observes(Aspect::Labels) {
        let cause = "--labels is given, but --observe hides all labels";
        return Err(Error::new(cause, "add labels to --observe, or leave --labels out"));
    }
    let exists =
        |name: &str| model.labels().contains_key(name) || name == "init" || name == "deadlock";
    let Some(unknown) = chosen.iter().find(|name| !exists(name)) else { return Ok(()) };
    let known: Vec<&str> = model.labels().keys().map(String::as_str).collect();
    let cause = format!("--labels names {}, but the model has no such label", quoted(unknown));
    Err(Error::new(cause, suggest(unknown, known.iter().copied())))
}
