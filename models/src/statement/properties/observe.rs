//! Edits the models so that they show what the properties mention (`spec/properties.md`, section 2).

use crate::language::properties::{Amounts, Atom, Counting, RewardUse, Summary};
use crate::model::numbers::{NumberId, Rational};
use crate::model::rows::{Branch, Rows, StateId};
use crate::model::{ActionId, ChoiceId, Kind, Model, Reward};
use foldhash::HashMap;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// As in a source, each state without a choice gets an unnamed loop and the label `deadlock`.
/// Stochastic automata, and POMDPs whose every step shows an observation, have no such loops.
pub(super) fn completed(model: &Model) -> Cow<'_, Model> {
    let is_stuck = |state: &StateId| model.choices(*state).len() == 0;
    let stuck: Vec<StateId> = model.states().filter(is_stuck).collect();
    // What is stuck in a source has been stopped by a flag.
    let is_exempt =
        model.provenance.is_some() || model.kind == Kind::Clocked || model.has_step_observations();
    if stuck.is_empty() || is_exempt {
        return Cow::Borrowed(model);
    }
    let (mut rows, mut former) = (Rows::default(), Vec::new());
    for state in model.states() {
        for choice in model.choices(state) {
            rows.push_row(model.action(choice), model.branches(choice).iter().copied());
            former.push(choice);
        }
        if is_stuck(&state) {
            rows.push_row(ActionId::UNNAMED, [Branch { target: state, weight: NumberId::ONE }]);
            former.push(ChoiceId::NONE);
        }
        rows.end_state();
    }
    let mut model = Model { rows, ..model.clone() };
    for reward in &mut model.rewards {
        reward.choices = former.iter().map(|&choice| reward.of_choice(choice)).collect();
    }
    let deadlocks = model.labels.entry("deadlock".to_owned()).or_default();
    deadlocks.extend(stuck);
    deadlocks.sort_unstable();
    deadlocks.dedup();
    Cow::Owned(model)
}

/// Adds a label for each atom that is a truth value, and for each value of the others.
/// Returns their names.
pub(super) fn atoms(models: &mut [Model], atoms: &[Atom]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for atom in atoms {
        let mut by_value = BTreeMap::<&Rational, Vec<Vec<StateId>>>::new();
        if atom.is_truth {
            by_value.insert(&ONE, vec![Vec::new(); models.len()]);
        }
        for (side, (model, column)) in models.iter().zip(&atom.columns).enumerate() {
            let mut holders = vec![Vec::new(); column.values.len()];
            for state in model.states() {
                holders[column.positions[state.index()] as usize].push(state);
            }
            for (value, states) in column.values.iter().zip(holders) {
                if !atom.is_truth || value.is_one() {
                    let sides = by_value.entry(value);
                    sides.or_insert_with(|| vec![Vec::new(); models.len()])[side] = states;
                }
            }
        }
        for (value, states) in by_value {
            let name =
                if atom.is_truth { atom.name.clone() } else { format!("{}={value}", atom.name) };
            names.insert(label(models, name, states));
        }
    }
    names
}

static ONE: Rational = Rational::ONE;

/// Gives each model's states a label. Its name gets primes until it is new, or is that of a label
/// with just these states, so no label changes its meaning. Returns that name.
pub(super) fn label(models: &mut [Model], mut name: String, states: Vec<Vec<StateId>>) -> String {
    loop {
        let is_new = models.iter().all(|model| !model.labels.contains_key(&name));
        let is_same = models.iter().zip(&states).all(|(m, own)| m.labels.get(&name) == Some(own));
        if is_new || is_same {
            break;
        }
        name.push('\'');
    }
    for (model, states) in models.iter_mut().zip(states) {
        model.labels.insert(name.clone(), states);
    }
    name
}

/// A reward structure that the models are to get.
struct Planned<'s> {
    name: String,
    usage: &'s RewardUse,
    /// It has only the state rewards of deadlocks. PRISM counts those and Storm does not, so they
    /// are observed apart too.
    is_for_deadlocks: bool,
}

/// Gives the models a reward structure for each use of a reward. Their own stay if `keeps_own`.
pub(super) fn rewards(models: &mut [Model], summary: &Summary, keeps_own: bool) {
    let plan = plan(models, summary, keeps_own);
    for (side, model) in models.iter_mut().enumerate() {
        let derived: Vec<Reward> = plan.iter().map(|one| reward(model, side, one)).collect();
        if !keeps_own {
            model.rewards.clear();
        }
        model.rewards.extend(derived);
        model.rewards.sort_by(|a, b| a.name.cmp(&b.name));
    }
}

fn plan<'s>(models: &[Model], summary: &'s Summary, keeps_own: bool) -> Vec<Planned<'s>> {
    let own = models.iter().filter(|_| keeps_own).flat_map(|model| &model.rewards);
    let mut taken: BTreeSet<String> = own.map(|reward| reward.name.clone()).collect();
    let features = summary.properties.iter().map(|property| &property.features);
    let earned_in_deadlocks: BTreeSet<&usize> =
        features.filter(|all| all.earns_in_deadlocks).flat_map(|all| &all.rewards).collect();
    let mut plan = Vec::new();
    for (position, usage) in summary.rewards.iter().enumerate() {
        let mut add = |mut name: String, is_for_deadlocks: bool| {
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            plan.push(Planned { name, usage, is_for_deadlocks });
        };
        add(usage.name.clone(), false);
        let mut sides = models.iter().zip(&usage.amounts);
        if earned_in_deadlocks.contains(&position)
            && sides.any(|(model, amounts)| pays_in_a_deadlock(model, amounts))
        {
            add(format!("{} in deadlocks", usage.name).trim_start().to_owned(), true);
        }
    }
    plan
}

fn deadlocks(model: &Model) -> &[StateId] {
    model.labels.get("deadlock").map_or(&[], Vec::as_slice)
}

fn pays_in_a_deadlock(model: &Model, amounts: &Amounts) -> bool {
    deadlocks(model).iter().any(|&state| match amounts {
        Amounts::Structure(position) => model.rewards[*position].of_state(state) != NumberId::ZERO,
        Amounts::Expression(column) => !column.value(state).is_zero(),
    })
}

fn reward(model: &mut Model, side: usize, planned: &Planned<'_>) -> Reward {
    let Planned { name, usage, is_for_deadlocks } = planned;
    let mut reward = Reward { name: name.clone(), ..amounts(model, &usage.amounts[side]) };
    if let Amounts::Structure(position) = usage.amounts[side] {
        let of_rewards = &mut model.variables.of_rewards;
        let reads = of_rewards.get(model.rewards[position].name()).cloned().unwrap_or_default();
        of_rewards.entry(name.clone()).or_default().extend(reads);
    }
    if *is_for_deadlocks {
        let mut states = vec![NumberId::ZERO; model.state_count()];
        deadlocks(model).iter().for_each(|&state| states[state.index()] = reward.of_state(state));
        (reward.states, reward.choices) = (states, Vec::new());
    }
    let (states, steps) = match usage.counting {
        Counting::Instant => (true, false),
        Counting::Accumulated { states, steps } => (states, steps),
    };
    if !states {
        reward.states.clear();
    }
    if !steps {
        reward.choices.clear();
    }
    if usage.counting != Counting::Instant && !model.kind.is_timed() {
        pay_on_choices(model, &mut reward);
    }
    reward
}

fn amounts(model: &mut Model, amounts: &Amounts) -> Reward {
    let column = match amounts {
        Amounts::Structure(position) => return model.rewards[*position].clone(),
        Amounts::Expression(column) => column,
    };
    let ids: Vec<NumberId> = column.values.iter().map(|value| model.numbers.id(value)).collect();
    let states: Vec<NumberId> = column.positions.iter().map(|&at| ids[at as usize]).collect();
    let of_choices =
        |state: StateId| std::iter::repeat_n(states[state.index()], model.choices(state).len());
    let choices = model.states().flat_map(of_choices).collect();
    Reward { states, choices, ..Reward::default() }
}

/// In discrete time, a state's reward is earned with each step from it. Once it is moved there, it
/// no longer shows where a model pays.
fn pay_on_choices(model: &mut Model, reward: &mut Reward) {
    let mut sums = HashMap::default();
    let mut choices = Vec::with_capacity(model.choice_count());
    for state in model.states() {
        for choice in model.choices(state) {
            let parts = (reward.of_state(state), reward.of_choice(choice));
            choices.push(*sums.entry(parts).or_insert_with(|| model.numbers.sum(parts.0, parts.1)));
        }
    }
    (reward.states, reward.choices) = (Vec::new(), choices);
}
