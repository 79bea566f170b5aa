//! Known faults of the tools that export models.

use distbisim_models::{Aspect, Flags, Model, NumberId, Reward, StateId};

/// A state reward that one model earns in a deadlock, and an export in none.
#[derive(Clone)]
pub(crate) struct LostReward {
    pub(crate) reward: String,
    pub(crate) earning: String,
    pub(crate) export: String,
}

fn deadlocks(model: &Model) -> &[StateId] {
    model.labels().get("deadlock").map_or(&[], Vec::as_slice)
}

fn is_earned_in_deadlock(model: &Model, reward: &Reward) -> bool {
    deadlocks(model).iter().any(|&state| reward.of_state(state) != NumberId::ZERO)
}

/// Storm sets a deadlock's state reward to 0, where PRISM and the source keep it.
pub(super) fn lost_reward(models: &[Model], flags: &Flags) -> Option<LostReward> {
    let [left, right] = models else { return None };
    let lost = |[earning, export]: [&Model; 2]| {
        let is_suspect = !export.is_source()
            && !deadlocks(export).is_empty()
            && !export.rewards().is_empty()
            && !export.rewards().iter().any(|reward| is_earned_in_deadlock(export, reward));
        let reward = earning.rewards().iter().find(|r| is_earned_in_deadlock(earning, r))?;
        is_suspect.then(|| LostReward {
            reward: reward.name().to_owned(),
            earning: earning.source().to_owned(),
            export: export.source().to_owned(),
        })
    };
    [[left, right], [right, left]]
        .into_iter()
        .find_map(lost)
        .filter(|_| flags.observes(Aspect::Rewards))
}
