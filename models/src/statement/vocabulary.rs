//! The users' names behind a system's states, labels and observed vectors. They serve
//! explanations only: no proof depends on them.

use crate::names::Table;
use crate::rows::StateId;
use std::sync::Arc;

/// What happens in a move. An unnamed or unobserved action is the empty string.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// An action is taken.
    Action(String),
    /// Under the relation `exact`: a state that enables just these actions takes one of them.
    OneOf(Vec<String>),
    /// A POMDP takes the action (first) and shows the observation (second).
    Seen(String, String),
    /// Time passes and no action is taken.
    Time,
    /// An action is taken at once.
    Now(String),
    /// An action is taken after a delay.
    Later(String),
    /// One of several initial states is picked.
    Start,
}

/// What an observed vector stands for. `marks` are the exact state labels, sorted, followed by
/// the observation `o` of a POMDP's state as `{o}`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Observed {
    /// 1 on the states with these marks.
    Marks(Arc<[String]>),
    /// A state reward, on the states with these marks.
    StateReward {
        /// The reward structure.
        reward: String,
        /// The states that count.
        marks: Arc<[String]>,
    },
    /// 1 on the helper state that collects this action reward.
    ActionReward(String),
    /// The expected reward of a POMDP's action, on the states with these marks.
    ExpectedReward {
        /// The reward structure.
        reward: String,
        /// The action.
        action: String,
        /// The states that count.
        marks: Arc<[String]>,
    },
    /// Under the relation `stay`: 1 on the states that enable this action.
    Enabled(String),
    /// 1 on the helper states that pick an initial state.
    Start,
}

/// The states that one model contributes.
#[derive(Debug, Clone)]
pub(super) struct Range {
    pub(super) first: u32,
    pub(super) count: u32,
    /// Empty where states go by their numbers.
    pub(super) names: Vec<String>,
    /// Empty where each state is the model's state of the same number.
    pub(super) origins: Vec<StateId>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Vocabulary {
    pub(super) ranges: Vec<Range>,
    pub(super) helpers: Vec<String>,
    pub(super) marks: Table<Arc<[String]>>,
    pub(super) events: Table<Event>,
    /// For each label, its entries in `marks` and `events`.
    pub(super) labels: Vec<(u32, u32)>,
    pub(super) observed: Table<Observed>,
}

impl Vocabulary {
    fn locate(&self, state: StateId) -> Option<(usize, usize)> {
        let side = self.ranges.iter().position(|range| state.0 < range.first + range.count)?;
        Some((side, (state.0 - self.ranges[side].first) as usize))
    }

    pub(super) fn state_name(&self, state: StateId) -> String {
        let Some((side, index)) = self.locate(state) else {
            let models: u32 = self.ranges.iter().map(|range| range.count).sum();
            return self.helpers.get((state.0 - models) as usize).cloned().unwrap_or_default();
        };
        self.ranges[side].names.get(index).cloned().unwrap_or_else(|| index.to_string())
    }

    pub(super) fn origin(&self, state: StateId) -> Option<(usize, StateId)> {
        let (side, index) = self.locate(state)?;
        Some((side, self.ranges[side].origins.get(index).copied().unwrap_or(StateId(index as u32))))
    }
}
