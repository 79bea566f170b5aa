//! A program, arranged for taking steps.

use super::decimals::Reading;
use super::guards::Guards;
use super::index::Index;
use super::store::Layout;
use crate::flags::{ChainActions, ReadFlags};
use crate::language::expression::Expr;
use crate::language::fault::{Fault, Result};
use crate::language::limits;
use crate::language::program::Program;
use std::collections::BTreeSet;

pub(super) const TOO_LARGE: &str =
    "the state space is huge or infinite: use smaller constants, or raise --max-states";

/// Items of any of the rewards.
pub(super) struct RewardItems {
    pub(super) index: Index,
    /// For each item, the position of its reward.
    pub(super) rewards: Vec<usize>,
}

impl RewardItems {
    fn new(items: &[(usize, &Expr)]) -> Self {
        let index = Index::new(items.iter().map(|&(_, value)| value));
        Self { index, rewards: items.iter().map(|&(reward, _)| reward).collect() }
    }
}

pub(super) struct Plan {
    pub(super) program: Program,
    pub(super) layout: Layout,
    pub(super) guards: Guards,
    pub(super) labels: Index,
    /// In order, so the empty name is first.
    pub(super) actions: Vec<String>,
    /// For each group, the action and the groups of each vector that starts with it.
    pub(super) vectors: Vec<Vec<(usize, Vec<usize>)>>,
    /// The items that states earn, in the order of their rewards.
    pub(super) in_states: RewardItems,
    /// For each action, the items that it earns.
    pub(super) before_steps: Vec<RewardItems>,
    pub(super) after_steps: Vec<(usize, Expr)>,
    /// The least index of any assignment.
    pub(super) first_index: i64,
    /// Whether a later index or a reward reads what a step has assigned.
    pub(super) reads_new_values: bool,
    pub(super) drops_actions: bool,
    pub(super) reading: Reading,
    pub(super) max_states: usize,
    pub(super) max_bytes: usize,
}

impl Plan {
    pub(super) fn new(program: Program, flags: &ReadFlags) -> Result<Self> {
        let named = program.vectors.iter().map(|vector| vector.action.clone());
        let actions = Vec::from_iter(BTreeSet::from_iter(named.chain([String::new()])));
        let groups = program.vectors.iter().flat_map(|vector| &vector.groups);
        let groups = groups.chain(program.commands.iter().map(|command| &command.group));
        let mut vectors = vec![Vec::new(); groups.max().map_or(0, |last| last + 1)];
        let is_blocked =
            |action| program.cut.as_ref().is_some_and(|cut| cut.blocked.contains(action));
        for vector in program.vectors.iter().filter(|vector| !is_blocked(&vector.action)) {
            if vector.groups.len() > limits::DEPTH {
                return Err(Fault::limit(None, "the number of partners in a step", limits::DEPTH));
            }
            let action = actions.partition_point(|name| *name < vector.action);
            vectors[vector.groups[0]].push((action, vector.groups.clone()));
        }
        let (mut before_steps, mut after_steps) = (vec![Vec::new(); actions.len()], Vec::new());
        let mut in_states = Vec::new();
        for (position, reward) in program.rewards.iter().enumerate() {
            in_states.extend(reward.in_states.iter().map(|value| (position, value)));
            after_steps.extend(reward.after_steps.clone().map(|value| (position, value)));
            for (action, value) in &reward.before_steps {
                if let Ok(action) = actions.binary_search(action) {
                    before_steps[action].push((position, value));
                }
            }
        }
        let updates = program.commands.iter().flat_map(|command| &command.updates);
        let indices: BTreeSet<i64> =
            updates.flat_map(|u| &u.assignments).map(|a| a.index).collect();
        if indices.len() > limits::DEPTH {
            return Err(Fault::limit(None, "the number of assignment indices", limits::DEPTH));
        }
        let max_states =
            flags.source.max_states.unwrap_or(limits::STATES).min(crate::limits::STATES);
        Ok(Self {
            layout: Layout::new(&program.variables),
            guards: Guards::new(&program),
            labels: Index::new(program.labels.iter().map(|(_, test)| test)),
            first_index: indices.first().copied().unwrap_or(0),
            reads_new_values: indices.len() > 1 || !after_steps.is_empty(),
            drops_actions: program.is_chain() && flags.chain_actions == Some(ChainActions::Drop),
            reading: Reading::first(flags.numbers),
            max_bytes: max_states.max(limits::STATES).saturating_mul(limits::BYTES_PER_STATE),
            max_states,
            actions,
            vectors,
            in_states: RewardItems::new(&in_states),
            before_steps: before_steps.iter().map(|items| RewardItems::new(items)).collect(),
            after_steps,
            program,
        })
    }

    #[inline]
    pub(super) fn check_bytes(&self, bytes: usize) -> Result<()> {
        match bytes > self.max_bytes {
            true => Err(Fault::too_large("the model's size in bytes", self.max_bytes, TOO_LARGE)),
            false => Ok(()),
        }
    }
}
