//! PRISM's explicit files, with exact values: transitions, labels and rewards, either as a `.tra`
//! with its siblings or as the sections of one `.pexp`.

use super::files::OutputFile;
use super::numerals::{Numerals, decimal_or_fraction as numeral, used_numbers};
use super::obstacle::{self, Fit, refuse_if};
use crate::text::put;
use crate::transform::parts::{
    action_name, all_choices, has_actions, has_positions, is_chosen_by_position,
};
use distbisim_models::{Aspect, Kind, Model, NumberId, Rational, Reward, StateId, quoted};
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn fit(model: &Model) -> Fit {
    obstacle::explicit_model(model)?;
    refuse_if(model.initial().is_empty(), "a model without an initial state", None)?;
    if names_actions(model) {
        obstacle::actions(model, identifier_flaw, Some(Aspect::Actions))?;
    }
    obstacle::labels(model, identifier_flaw)?;
    obstacle::rewards(model, identifier_flaw)?;
    let unnamed = model.rewards().iter().any(|reward| reward.name().is_empty());
    let part = "an unnamed reward beside others: it would be called by its number";
    refuse_if(unnamed && model.rewards().len() > 1, part, Some(Aspect::Rewards))?;
    match model.kind() {
        Kind::Pomdp => observations_fit(model),
        _ if has_jumps(model) => parallel_rewards_fit(model),
        _ => Ok(()),
    }
}

pub(super) fn identifier_flaw(name: &str) -> Option<&'static str> {
    let word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let identifier = word && name.starts_with(|c: char| !c.is_ascii_digit());
    (!identifier).then_some("PRISM takes only identifiers, such as goal_1")
}

/// A POMDP's positions are read as its names, so they need not be written.
fn names_actions(model: &Model) -> bool {
    !(is_chosen_by_position(model) && has_positions(model))
}

/// Whether each transition has an action of its own.
fn has_jumps(model: &Model) -> bool {
    model.kind() == Kind::Ctmc || model.has_outcomes()
}

/// An observation is written on the rows that lead to its state.
fn observations_fit(model: &Model) -> Fit {
    let mut entered = vec![false; model.state_count()];
    let rows = all_choices(model).flat_map(|choice| model.branches(choice));
    rows.chain(model.initial().iter().flatten()).for_each(|b| entered[b.target.index()] = true);
    let Some(state) = model.states().find(|state| !entered[state.index()]) else { return Ok(()) };
    let name = quoted(&model.state_name(state));
    let part = format!("the observation of the state {name}, which nothing leads to");
    refuse_if(true, &part, Some(Aspect::Labels))
}

/// A chain's reward belongs to a pair of states, whatever the action.
fn parallel_rewards_fit(model: &Model) -> Fit {
    let differ = model.rewards().iter().any(Reward::is_on_choices)
        && model.states().any(|state| {
            let jumps = jumps(model, state);
            jumps.windows(2).any(|two| two[0].target == two[1].target && two[0].pay != two[1].pay)
        });
    let part = "different rewards on two actions between the same states of a chain";
    refuse_if(differ, part, Some(Aspect::Rewards))
}

/// A row of a chain: all transitions from one state with one target and one action.
struct Jump<'a> {
    target: StateId,
    action: &'a str,
    rate: Rational,
    /// The mean of each reward.
    pay: Vec<Rational>,
}

/// A state's rows, by target.
fn jumps(model: &Model, state: StateId) -> Vec<Jump<'_>> {
    let mut jumps = BTreeMap::new();
    for choice in model.choices(state) {
        for branch in model.branches(choice) {
            let (target, action) = (branch.target, action_name(model, choice));
            let jump = jumps.entry((target, action)).or_insert_with(|| {
                let pay = vec![Rational::ZERO; model.rewards().len()];
                Jump { target, action, rate: Rational::ZERO, pay }
            });
            let rate = &model.numbers()[branch.weight];
            jump.rate += rate;
            for (pay, reward) in jump.pay.iter_mut().zip(model.rewards()) {
                *pay += rate * &model.numbers()[reward.of_choice(choice)];
            }
        }
    }
    for Jump { rate, pay, .. } in jumps.values_mut() {
        pay.iter_mut().for_each(|pay| *pay /= &*rate);
    }
    jumps.into_values().collect()
}

/// A number in the files that is written as a fraction, if there is one.
pub(super) fn fraction(model: &Model) -> Option<String> {
    if has_jumps(model) {
        let jumps = model.states().flat_map(|state| jumps(model, state));
        let values = jumps.flat_map(|jump| jump.pay.into_iter().chain([jump.rate]));
        let of_states = |reward| model.states().map(move |state| Reward::of_state(reward, state));
        let rewards = model.rewards().iter().flat_map(of_states);
        let values: BTreeSet<Rational> =
            values.chain(rewards.map(|id| model.numbers()[id].clone())).collect();
        return values.iter().map(numeral).find(|text| text.contains('/'));
    }
    let numerals = Numerals::new(model, numeral);
    used_numbers(model).map(|id| &numerals[id]).find(|text| text.contains('/')).cloned()
}

/// The rows of a file, which are counted for its first line.
#[derive(Default, Clone)]
struct Table {
    rows: String,
    count: usize,
}

impl Table {
    fn push(&mut self, row: std::fmt::Arguments<'_>) {
        put!(self.rows, "{row}\n");
        self.count += 1;
    }
}

/// The transitions, and for each reward its rows for them.
struct Transitions {
    steps: Table,
    rewards: Vec<Table>,
}

impl Transitions {
    fn new(model: &Model, numerals: &Numerals, indexed: bool) -> Self {
        let rewards = vec![Table::default(); model.rewards().len()];
        let mut this = Self { steps: Table::default(), rewards };
        let (by_jumps, named) = (has_jumps(model), names_actions(model));
        for state in model.states() {
            match by_jumps {
                true => this.add_jumps(model, state),
                false => this.add_choices(model, state, numerals, indexed, named),
            }
        }
        this
    }

    fn add_jumps(&mut self, model: &Model, state: StateId) {
        for Jump { target, action, rate, pay } in jumps(model, state) {
            let (from, to) = (state.0, target.0);
            let blank = if action.is_empty() { "" } else { " " };
            self.steps.push(format_args!("{from} {to} {}{blank}{action}", numeral(&rate)));
            for (table, pay) in self.rewards.iter_mut().zip(pay).filter(|(_, pay)| !pay.is_zero()) {
                table.push(format_args!("{from} {to} {}", numeral(&pay)));
            }
        }
    }

    fn add_choices(
        &mut self,
        model: &Model,
        state: StateId,
        numerals: &Numerals,
        indexed: bool,
        named: bool,
    ) {
        for (position, choice) in model.choices(state).enumerate() {
            let from =
                if indexed { format!("{} {position}", state.0) } else { state.0.to_string() };
            let action = if named { action_name(model, choice) } else { "" };
            let blank = if action.is_empty() { "" } else { " " };
            for branch in model.branches(choice) {
                let (to, probability) = (branch.target.0, &numerals[branch.weight]);
                let seen = observation(model, branch.target);
                self.steps.push(format_args!("{from} {to} {probability}{seen}{blank}{action}"));
                for (table, reward) in self.rewards.iter_mut().zip(model.rewards()) {
                    if reward.of_choice(choice) != NumberId::ZERO {
                        let value = &numerals[reward.of_choice(choice)];
                        table.push(format_args!("{from} {to} {value}"));
                    }
                }
            }
        }
    }
}

/// The field that holds a state's observation, with its blank; nothing outside POMDPs.
fn observation(model: &Model, state: StateId) -> String {
    let seen = model.observation(state);
    seen.map(|seen| format!(" {}", model.observations()[seen.index()])).unwrap_or_default()
}

fn initial_states(model: &Model) -> Vec<StateId> {
    let mut states: Vec<_> = model.initial().iter().flatten().map(|start| start.target).collect();
    states.sort_unstable();
    states.dedup();
    states
}

/// The `.tra` file, a `.sta` file if states have variables, the `.lab` file, and two files for each reward.
pub(super) fn files(model: &Model) -> Vec<OutputFile> {
    let states = model.state_count();
    let with_choices = format!("{states} {}", model.choice_count());
    let (kind, counts) = match model.kind() {
        Kind::Ctmc => ("CTMC", states.to_string()),
        Kind::Pomdp => ("POMDP", with_choices),
        Kind::Chain => ("DTMC", states.to_string()),
        _ => ("MDP", with_choices),
    };
    let numerals = Numerals::new(model, numeral);
    let Transitions { steps, rewards } = Transitions::new(model, &numerals, kind != "DTMC");
    let mut tra = format!("# Transitions ({kind})\n");
    if model.kind() == Kind::Chain && has_actions(model) {
        put!(tra, "# {}\n", super::KEEP_ACTIONS);
    }
    put!(tra, "{counts} {}", steps.count);
    let observations = model.observations().iter().filter_map(|name| name.parse::<u64>().ok());
    if let Some(last) = observations.max() {
        put!(tra, " {}", last + 1);
        for state in initial_states(model) {
            put!(tra, "\n- - {} -{}", state.0, observation(model, state));
        }
    }
    put!(tra, "\n{}", steps.rows);
    let mut files = vec![OutputFile::named(tra)];
    files.extend(valuations(model).map(|text| OutputFile::sibling("sta", None, text)));
    files.push(OutputFile::sibling("lab", None, labels(model)));
    for (position, (reward, on_steps)) in model.rewards().iter().zip(rewards).enumerate() {
        let number = (model.rewards().len() > 1).then_some(position + 1);
        let mut add = |extension: &str, title: &str, counts: &str, Table { rows, count }| {
            let text = format!("{}\n# {title} rewards\n{counts} {count}\n{rows}", heading(reward));
            files.push(OutputFile::sibling(extension, number, text));
        };
        add("srew", "State", &states.to_string(), state_rewards(model, reward, &numerals));
        add("trew", "Transition", &counts, on_steps);
    }
    files
}

/// The `.pexp` file.
pub(super) fn combined(model: &Model) -> String {
    files(model).into_iter().map(|file| file.contents).collect::<Vec<_>>().join("\n")
}

/// The `.sta` file, if every state is called by the values of the same variables, as in
/// `(x=1,done=true)`.
fn valuations(model: &Model) -> Option<String> {
    fn split(name: &str) -> Option<(Vec<&str>, Vec<&str>)> {
        let is_value = |value: &str| value.parse::<i32>().is_ok() || value.parse::<bool>().is_ok();
        let pairs = name.strip_prefix('(')?.strip_suffix(')')?.split(',');
        pairs.map(|pair| pair.split_once('=').filter(|(_, value)| is_value(value))).collect()
    }
    let first = model.state_name(StateId(0));
    let (variables, _) = split(&first)?;
    if variables.iter().any(|variable| identifier_flaw(variable).is_some()) {
        return None;
    }
    let mut out = format!("# States\n({})\n", variables.join(","));
    for state in model.states() {
        let name = model.state_name(state);
        let (_, values) = split(&name).filter(|(own, _)| *own == variables)?;
        put!(out, "{}:({})\n", state.0, values.join(","));
    }
    Some(out)
}

fn labels(model: &Model) -> String {
    let initial = initial_states(model);
    // PRISM's own two labels come first. A label that holds nowhere is kept if its name allows.
    let deadlocks = model.labels().get("deadlock").map_or(&[][..], Vec::as_slice);
    let others = model.labels().iter().map(|(name, states)| (name.as_str(), states.as_slice()));
    let others = others
        .filter(|(name, _)| !matches!(*name, "init" | "deadlock"))
        .filter(|(name, _)| identifier_flaw(name).is_none());
    let mut names = Vec::new();
    let mut rows = vec![String::new(); model.state_count()];
    let labels = [("init", initial.as_slice()), ("deadlock", deadlocks)].into_iter().chain(others);
    for (index, (name, states)) in labels.enumerate() {
        names.push(format!("{index}=\"{name}\""));
        states.iter().for_each(|state| put!(rows[state.index()], " {index}"));
    }
    let mut out = format!("# Labels\n{}\n", names.join(" "));
    for (state, row) in rows.iter().enumerate().filter(|(_, row)| !row.is_empty()) {
        put!(out, "{state}:{row}\n");
    }
    out
}

fn heading(reward: &Reward) -> String {
    match reward.name() {
        "" => "# Reward structure".to_owned(),
        name => format!("# Reward structure \"{name}\""),
    }
}

fn state_rewards(model: &Model, reward: &Reward, numerals: &Numerals) -> Table {
    let mut table = Table::default();
    for state in model.states().filter(|&state| reward.of_state(state) != NumberId::ZERO) {
        table.push(format_args!("{} {}", state.0, numerals[reward.of_state(state)]));
    }
    table
}
