//! Changes to a finished model that keep all its lists in step.

use super::rows::{Rows, StateId};
use super::{ActionId, ChoiceId, Model};
use crate::names::Table;

impl Model {
    /// Keeps only these choices, with their rewards, observations and clocks. A state of a source
    /// must keep all of its choices or none, as their positions lead back to its commands.
    pub(crate) fn retain_choices(&mut self, keeps: impl Fn(&Self, StateId, ChoiceId) -> bool) {
        let (mut rows, mut observations, mut kept) = (Rows::default(), Vec::new(), Vec::new());
        for state in self.states() {
            for choice in self.choices(state).filter(|&choice| keeps(self, state, choice)) {
                rows.push_row(self.action(choice), self.branches(choice).iter().copied());
                observations.extend(self.step_observations(choice));
                kept.push(choice);
            }
            rows.end_state();
        }
        (self.rows, self.step_observations) = (rows, observations);
        for reward in self.rewards.iter_mut().filter(|reward| reward.is_on_choices()) {
            reward.choices = kept.iter().map(|&choice| reward.of_choice(choice)).collect();
        }
        if !self.clocks.waits.is_empty() {
            self.clocks.waits = kept.iter().map(|&e| self.clocks.awaited_by(e).to_vec()).collect();
        }
    }

    /// Gives each action a new name. Those that get the same one become one action.
    pub(crate) fn rename_actions(&mut self, new_name: impl Fn(&str) -> String) {
        let mut actions: Table<String> = Table::default();
        actions.id("");
        let ids: Vec<u32> = self.actions.iter().map(|old| actions.id(&new_name(old))).collect();
        self.rows.tags.iter_mut().for_each(|action| *action = ActionId(ids[action.index()]));
        self.actions = actions.into_items();
        if let Some(left_out) = &mut self.left_out {
            left_out.actions = left_out.actions.iter().map(|old| new_name(old)).collect();
        }
    }
}
