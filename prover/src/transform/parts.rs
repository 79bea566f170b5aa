//! What a model holds, in the shapes that transformations, writers and pictures ask for: its
//! choices, names, labels and weights.

use distbisim_models::{
    ActionId, Branch, ChoiceId, Kind, Model, NumberId, Rational, Reward, StateId,
};
use foldhash::HashSet;
use std::borrow::Cow;

pub(crate) fn all_choices(model: &Model) -> impl Iterator<Item = ChoiceId> + '_ {
    model.states().flat_map(|state| model.choices(state))
}

/// The name of a choice's action; empty if it has none.
pub(crate) fn action_name(model: &Model, choice: ChoiceId) -> &str {
    &model.actions()[model.action(choice).index()]
}

/// The names of the actions that some choice has, once each.
pub(crate) fn used_actions(model: &Model) -> impl Iterator<Item = &str> {
    let mut used = vec![false; model.actions().len()];
    all_choices(model).for_each(|choice| used[model.action(choice).index()] = true);
    model.actions().iter().zip(used).filter(|(_, used)| *used).map(|(name, _)| name.as_str())
}

pub(crate) fn has_actions(model: &Model) -> bool {
    all_choices(model).any(|choice| model.action(choice) != ActionId::UNNAMED)
}

pub(crate) fn has_labels(model: &Model) -> bool {
    model.labels().values().any(|states| !states.is_empty())
}

/// Whether any reward is other than 0.
pub(crate) fn has_rewards(model: &Model) -> bool {
    model.rewards().iter().any(|reward| has_values(model, reward))
}

pub(crate) fn has_values(model: &Model, reward: &Reward) -> bool {
    reward.is_on_choices() || model.states().any(|state| reward.of_state(state) != NumberId::ZERO)
}

/// Whether some state is called other than by its number.
pub(crate) fn has_state_names(model: &Model) -> bool {
    model.states().any(|state| model.state_name(state) != state.0.to_string())
}

/// A name for each of these states, no two alike. Where a model names only some states, a name can
/// equal the number of another state; then all go by their numbers.
pub(crate) fn distinct_names(
    model: &Model,
    states: impl Iterator<Item = StateId> + Clone,
) -> Vec<Cow<'_, str>> {
    let names: Vec<_> = states.clone().map(|state| model.state_name(state)).collect();
    let distinct = names.iter().collect::<HashSet<_>>().len() == names.len();
    if distinct { names } else { states.map(|state| state.0.to_string().into()).collect() }
}

pub(crate) fn state_names(model: &Model) -> Vec<Cow<'_, str>> {
    distinct_names(model, model.states())
}

/// The names of each state's labels, in order.
pub(crate) fn labels_by_state(model: &Model) -> Vec<Vec<&str>> {
    let mut labels = vec![Vec::new(); model.state_count()];
    for (name, states) in model.labels() {
        states.iter().for_each(|state| labels[state.index()].push(name.as_str()));
    }
    labels
}

/// Whether each state can be reached from an initial one.
pub(crate) fn reachable(model: &Model) -> Vec<bool> {
    let mut reached = vec![false; model.state_count()];
    let mut todo: Vec<StateId> = model.initial().iter().flatten().map(|b| b.target).collect();
    while let Some(state) = todo.pop() {
        if !std::mem::replace(&mut reached[state.index()], true) {
            let branches = model.choices(state).flat_map(|choice| model.branches(choice));
            todo.extend(branches.map(|b| b.target).filter(|target| !reached[target.index()]));
        }
    }
    reached
}

pub(crate) fn weights(model: &Model, row: &[Branch]) -> Vec<(StateId, Rational)> {
    row.iter().map(|branch| (branch.target, model.numbers()[branch.weight].clone())).collect()
}

/// Whether the actions of each state are called 0, 1, ….
pub(crate) fn has_positions(model: &Model) -> bool {
    let is_position = |(at, choice): (usize, _)| action_name(model, choice) == at.to_string();
    model.states().all(|state| model.choices(state).enumerate().all(is_position))
}

/// Whether the explicit formats, in which a controller picks by position, name this model's choices.
pub(crate) fn is_chosen_by_position(model: &Model) -> bool {
    model.kind() == Kind::Pomdp && model.states().any(|state| model.choices(state).len() > 1)
}
