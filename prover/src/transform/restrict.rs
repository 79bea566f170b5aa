//! Removes from a model what `--observe` and `--labels` hide, so that nothing is ever dropped from
//! a file unless the user asked for it.

use super::{copy, parts};
use distbisim_models::suggest;
use distbisim_models::{
    Aspect, Builder, ChoiceId, Error, Flags, Kind, Model, Result, StateId, quoted,
};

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
    let mut builder = copy::states(model, kind)?;
    copy::labels(model, &mut builder, keeps);
    if rewards {
        copy::state_rewards(model, &mut builder);
    }
    for state in model.states() {
        if let Some(seen) = model.observation(state).filter(|_| labels) {
            builder.observe(state, &model.observations()[seen.index()]);
        }
        for (clock, law) in model.clocks().set_in(state) {
            builder.set_clock(state, &model.clocks().names()[clock.0 as usize], law.clone())?;
        }
        for choice in model.choices(state) {
            copy_choice(model, &mut builder, state, choice, flags)?;
        }
    }
    Ok(builder.finish()?.named(model.source()))
}

fn copy_choice(
    model: &Model,
    builder: &mut Builder,
    state: StateId,
    choice: ChoiceId,
    flags: &Flags,
) -> Result<()> {
    let action =
        if flags.observes(Aspect::Actions) { parts::action_name(model, choice) } else { "" };
    if model.kind() == Kind::Clocked {
        let awaited = model.clocks().awaited_by(choice).iter();
        let awaited: Vec<&str> = awaited.map(|c| &*model.clocks().names()[c.0 as usize]).collect();
        return builder.edge(state, action, model.branches(choice)[0].target, &awaited);
    }
    let new = builder.choice(state, action, &parts::weights(model, model.branches(choice)))?;
    for reward in model.rewards().iter().filter(|_| flags.observes(Aspect::Rewards)) {
        builder.choice_reward(reward.name(), new, &model.numbers()[reward.of_choice(choice)]);
    }
    Ok(())
}

/// A mistyped label must not turn into dropping the one that was meant.
fn check_labels(model: &Model, flags: &Flags) -> Result<()> {
    let Some(chosen) = &flags.labels else { return Ok(()) };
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
