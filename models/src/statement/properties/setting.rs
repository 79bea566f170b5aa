//! The facts about the models and the flags that the theorems of `spec/properties.md` ask for.

use super::Starts;
use crate::flags::{Aspect, Flags, Relation};
use crate::language::properties::{Amounts, Property, Summary};
use crate::model::numbers::Rational;
use crate::model::rows::StateId;
use crate::model::{Kind, Model};
use std::collections::BTreeMap;

/// What the two models are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Chains,
    /// Two MDPs, or an MDP and a chain.
    Mdps,
    Ctmcs,
    Pomdps,
    /// One is a stochastic automaton, or only one is a POMDP.
    Other,
}

#[derive(Debug)]
pub(super) struct Setting {
    pub(super) class: Class,
    /// `None` for the default.
    pub(super) relation: Option<Relation>,
    pub(super) sees_actions: bool,
    pub(super) hides_steps: bool,
    pub(super) drops_final_loops: bool,
    pub(super) blocks_actions: bool,
    pub(super) has_until: bool,
    pub(super) steps: Option<u64>,
    /// The system has a state for each action of a chain's state, in place of that state.
    pub(super) splits_states: bool,
    /// Each POMDP is one in PRISM's sense, and has its own observations.
    pub(super) has_proper_controllers: bool,
    /// A side has more than one start.
    pub(super) has_several_starts: bool,
    /// The starts are single states, and they are those with the label `init`.
    pub(super) starts_are_initial_states: bool,
    /// The starts are the models' own, and each state can be reached from them.
    pub(super) reaches_all_states: bool,
}

impl Setting {
    /// `given` are the user's flags, and `flags` those that say what is observed.
    pub(super) fn new(
        models: &[Model],
        starts: &Starts,
        given: &Flags,
        flags: &Flags,
        merges_observations: bool,
    ) -> Self {
        let all = |kinds: &[Kind]| models.iter().all(|model| kinds.contains(&model.kind));
        let class = if all(&[Kind::Chain]) {
            Class::Chains
        } else if all(&[Kind::Chain, Kind::Automaton]) {
            Class::Mdps
        } else if all(&[Kind::Ctmc]) {
            Class::Ctmcs
        } else if all(&[Kind::Pomdp]) {
            Class::Pomdps
        } else {
            Class::Other
        };
        let has_own_starts = given.left.is_none() && given.right.is_none();
        let starts_in_states = |model: &Model| {
            model.initial.iter().all(|start| start.len() == 1) && !model.labels.contains_key("init")
        };
        Self {
            class,
            relation: given.relation,
            sees_actions: flags.observes(Aspect::Actions),
            hides_steps: given.hidden.is_weak(),
            drops_final_loops: given.edit.drop_final_loops,
            blocks_actions: !given.part.block.is_empty(),
            has_until: given.part.until.is_some(),
            steps: given.part.steps.map(|steps| steps as u64),
            splits_states: class != Class::Chains && models.iter().any(Model::has_outcomes),
            has_proper_controllers: class == Class::Pomdps
                && !merges_observations
                && models.iter().all(offers_by_observation),
            has_several_starts: starts.iter().flatten().any(|alternatives| alternatives.len() > 1),
            starts_are_initial_states: has_own_starts && models.iter().all(starts_in_states),
            reaches_all_states: has_own_starts && models.iter().all(reaches_all_states),
        }
    }
}

/// Whether a state's observation decides which actions it has, and it has each just once.
fn offers_by_observation(model: &Model) -> bool {
    let mut offers = BTreeMap::new();
    model.states().all(|state| {
        let mut actions: Vec<_> = model.choices(state).map(|choice| model.action(choice)).collect();
        actions.sort_unstable();
        let is_sound = !actions.is_empty() && actions.is_sorted_by(|a, b| a < b);
        is_sound && *offers.entry(model.observation(state)).or_insert(actions.clone()) == actions
    })
}

fn reaches_all_states(model: &Model) -> bool {
    let mut reached = vec![false; model.state_count()];
    let mut open = Vec::new();
    let mut enter = |state: StateId, open: &mut Vec<StateId>| {
        if !std::mem::replace(&mut reached[state.index()], true) {
            open.push(state);
        }
    };
    model.initial.iter().flatten().for_each(|branch| enter(branch.target, &mut open));
    while let Some(state) = open.pop() {
        let branches = model.choices(state).flat_map(|choice| model.branches(choice));
        branches.for_each(|branch| enter(branch.target, &mut open));
    }
    !reached.contains(&false)
}

/// A property, with the facts about it that need the models' states.
#[derive(Debug)]
pub(super) struct Case {
    pub(super) property: Property,
    /// It only asks about reaching a goal, and is decided in each state where `--until` stops.
    pub(super) is_decided_at_stops: bool,
    pub(super) has_negative_reward: bool,
}

impl Case {
    /// The models must still have their own rewards.
    pub(super) fn new(property: &Property, summary: &Summary, models: &[Model]) -> Self {
        let mut sides = models.iter().enumerate();
        let is_decided_at_stops = property.features.reach.is_some_and(|reach| {
            sides
                .clone()
                .all(|(side, model)| stops(model).all(|state| summary.decides(&reach, side, state)))
        });
        let has_negative_reward = sides.any(|(side, model)| {
            let mut uses = property.features.rewards.iter().map(|&at| &summary.rewards[at]);
            uses.any(|usage| is_negative_somewhere(model, &usage.amounts[side]))
        });
        Self { property: property.clone(), is_decided_at_stops, has_negative_reward }
    }
}

/// The states without a choice, except those that `--steps` has left unbuilt.
fn stops(model: &Model) -> impl Iterator<Item = StateId> {
    let is_built = |state: &StateId| model.unbuilt_states().binary_search(state).is_err();
    model.states().filter(|&state| model.choices(state).len() == 0).filter(is_built)
}

fn is_negative_somewhere(model: &Model, amounts: &Amounts) -> bool {
    let is_negative = |value: &Rational| *value < Rational::ZERO;
    match amounts {
        Amounts::Expression(column) => column.values.iter().any(is_negative),
        Amounts::Structure(position) => {
            let negative: Vec<bool> = model.numbers.values().iter().map(is_negative).collect();
            let reward = &model.rewards[*position];
            reward.states.iter().chain(&reward.choices).any(|id| negative[id.index()])
        }
    }
}
