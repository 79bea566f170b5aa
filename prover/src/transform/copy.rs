//! Copies parts of a model into a [`Builder`], for transformations that keep the states' ids.

use super::parts::{has_state_names, state_names, weights};
use distbisim_models::{Builder, Kind, Model, Result};

/// A builder with the model's states, under the same ids, and its initial distributions.
pub(super) fn states(model: &Model, kind: Kind) -> Result<Builder> {
    let mut builder = Builder::new(kind);
    if has_state_names(model) {
        state_names(model).iter().try_for_each(|name| builder.state(name).map(drop))?;
    }
    builder.ensure_states(model.state_count())?;
    model.initial().iter().try_for_each(|row| builder.initial(&weights(model, row)))?;
    Ok(builder)
}

pub(super) fn labels(model: &Model, builder: &mut Builder, keep: impl Fn(&str) -> bool) {
    for (name, states) in model.labels().iter().filter(|(name, _)| keep(name)) {
        states.iter().for_each(|&state| builder.label(name, state));
    }
}

pub(super) fn state_rewards(model: &Model, builder: &mut Builder) {
    for reward in model.rewards() {
        for state in model.states() {
            builder.state_reward(reward.name(), state, &model.numbers()[reward.of_state(state)]);
        }
    }
}
