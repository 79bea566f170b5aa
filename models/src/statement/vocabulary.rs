//! The users' names behind a system's states, labels and observed vectors. They serve
//! explanations only: no proof depends on them.

use super::origins::Origins;
use crate::model::rows::StateId;
use crate::names::Table;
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
    /// A hidden step that keeps the state labels.
    Silent,
    /// A hidden step changes the state labels.
    Change,
    /// A hidden step changes them at once.
    ChangeNow,
    /// A hidden step changes them after a delay.
    ChangeLater,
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

#[derive(Debug, Clone, Default)]
pub(super) struct Vocabulary {
    pub(super) sides: Vec<Origins>,
    pub(super) helpers: Vec<String>,
    /// The target of each door. Doors follow the other helpers.
    pub(super) doors: Vec<StateId>,
    /// Under `--steps`, the state that each state is a copy of. The lists above count those.
    pub(super) copied: Vec<StateId>,
    /// Under `--steps`, the steps that each copy has taken.
    pub(super) taken: Vec<usize>,
    pub(super) marks: Table<Arc<[String]>>,
    pub(super) events: Table<Event>,
    /// For each label, its entries in `marks` and `events`.
    pub(super) labels: Vec<(u32, u32)>,
    pub(super) observed: Table<Observed>,
}

impl Vocabulary {
    /// A state's model and its number among that model's states, or else its number as a helper.
    pub(super) fn locate(&self, state: StateId) -> Result<(usize, usize), usize> {
        self.locate_original(self.original(state))
    }

    fn original(&self, state: StateId) -> StateId {
        self.copied.get(state.index()).copied().unwrap_or(state)
    }

    fn locate_original(&self, state: StateId) -> Result<(usize, usize), usize> {
        let mut index = state.index();
        for (side, origins) in self.sides.iter().enumerate() {
            match index.checked_sub(origins.count) {
                Some(rest) => index = rest,
                None => return Ok((side, index)),
            }
        }
        Err(index)
    }

    pub(super) fn state_name(&self, state: StateId) -> String {
        self.original_name(self.original(state))
    }

    fn original_name(&self, state: StateId) -> String {
        match self.locate_original(state) {
            Ok((side, index)) => self.sides[side].name(index),
            Err(helper) => match helper.checked_sub(self.helpers.len()) {
                None => self.helpers[helper].clone(),
                Some(door) => {
                    let target = self.doors.get(door).map(|&target| self.original_name(target));
                    format!("<on the way to {}>", target.unwrap_or_default())
                }
            },
        }
    }

    pub(super) fn origin(&self, state: StateId) -> Option<(usize, StateId)> {
        let (side, index) = self.locate(state).ok()?;
        Some((side, self.sides[side].origin(index)))
    }
}
