//! Storm's explicit format DRN, with exact values. State names become comments. A state without
//! choices is written as it is, and Storm gives it an empty row.

use super::numerals::Numerals;
use super::obstacle::{self, Fit, refuse_if};
use crate::text::put;
use crate::transform::parts::{
    action_name, has_actions, has_positions, has_state_names, is_chosen_by_position,
    labels_by_state, weights,
};
use distbisim_models::{Aspect, ChoiceId, Kind, Model, Rational, Reward, StateId, printable};
use std::collections::BTreeMap;

/// What Storm calls an unnamed action among named ones.
const NO_LABEL: &str = "__NOLABEL__";

pub(super) fn fit(model: &Model) -> Fit {
    obstacle::explicit_model(model)?;
    obstacle::no_outcomes(model)?;
    if has_actions(model) {
        let hide = Some(Aspect::Actions);
        refuse_if(model.kind() == Kind::Ctmc, "the action names of a CTMC", hide)?;
        let positions = has_positions(model) && !is_chosen_by_position(model);
        let part = "actions called 0, 1, … in each state: they would be read as mere positions";
        refuse_if(positions, part, hide)?;
        obstacle::actions(model, action_flaw, hide)?;
    }
    obstacle::labels(model, |name| {
        let unquotable = name.is_empty() || name.contains(|c: char| c == '"' || c.is_control());
        unquotable.then_some("it is empty, or has a quote or a control character")
    })?;
    obstacle::rewards(model, |name| {
        word_flaw(name).or(name.starts_with(['@', '/']).then_some("it starts with @ or /"))
    })
}

fn word_flaw(name: &str) -> Option<&'static str> {
    let splits = name.contains(|c: char| c.is_whitespace() || c.is_control());
    splits.then_some("it has a blank or a control character")
}

fn action_flaw(name: &str) -> Option<&'static str> {
    match name {
        NO_LABEL => Some("that name stands for an unnamed action"),
        _ if name.starts_with('[') => Some("a bracket starts the rewards"),
        _ => word_flaw(name),
    }
}

struct Writer<'a> {
    model: &'a Model,
    out: String,
    numerals: Numerals,
    has_actions: bool,
}

pub(super) fn write(model: &Model) -> String {
    let numerals = Numerals::new(model, Rational::to_string);
    let mut writer =
        Writer { model, out: String::new(), numerals, has_actions: has_actions(model) };
    writer.header();
    let (mut labels, named) = (labels_by_state(model), has_state_names(model));
    for start in model.initial().iter().flatten() {
        let own = &mut labels[start.target.index()];
        own.extend((own.last() != Some(&"init")).then_some("init"));
    }
    for (state, labels) in model.states().zip(labels) {
        writer.state(state, &labels);
        if named {
            put!(writer.out, "// {}\n", printable(&model.state_name(state)));
        }
        if model.kind() == Kind::Ctmc { writer.rates(state) } else { writer.choices(state) }
    }
    writer.out
}

/// Appends ` [r1, r2]`, unless the model has no rewards.
fn bracket<T: std::fmt::Display>(out: &mut String, model: &Model, value: impl Fn(&Reward) -> T) {
    for (position, reward) in model.rewards().iter().enumerate() {
        put!(out, "{}{}", if position == 0 { " [" } else { ", " }, value(reward));
    }
    if !model.rewards().is_empty() {
        out.push(']');
    }
}

/// The sum of a CTMC state's rates, each times a factor for its choice.
fn weighted_rate(model: &Model, state: StateId, factor: impl Fn(ChoiceId) -> Rational) -> Rational {
    model.choices(state).fold(Rational::ZERO, |sum, choice| {
        let rates = model.branches(choice).iter().map(|branch| &model.numbers()[branch.weight]);
        sum + rates.fold(Rational::ZERO, |sum, rate| sum + rate) * factor(choice)
    })
}

impl Writer<'_> {
    fn header(&mut self) {
        let model = self.model;
        let kind = match model.kind() {
            Kind::Ctmc => "CTMC",
            Kind::Pomdp => "POMDP",
            Kind::Chain => "DTMC",
            _ => "MDP",
        };
        if model.kind() == Kind::Chain && self.has_actions {
            put!(self.out, "// {}\n", super::KEEP_ACTIONS);
        }
        put!(self.out, "@type: {kind}\n@value_type: rational\n@parameters\n\n@reward_models\n");
        model.rewards().iter().for_each(|reward| put!(self.out, "{} ", reward.name()));
        put!(self.out, "\n@nr_states\n{}\n", model.state_count());
        // Storm counts an empty row for a state without choices. If that is the last state, it
        // accepts no count at all.
        let rows = |state| if model.kind() == Kind::Ctmc { 1 } else { model.choices(state).len() };
        if model.states().last().is_some_and(|last| rows(last) > 0) {
            let count: usize = model.states().map(|state| rows(state).max(1)).sum();
            put!(self.out, "@nr_choices\n{count}\n");
        }
        self.out.push_str("@model\n");
    }

    fn state(&mut self, state: StateId, labels: &[&str]) {
        let model = self.model;
        put!(self.out, "state {}", state.0);
        if model.kind() == Kind::Ctmc {
            put!(self.out, " !{}", weighted_rate(model, state, |_| Rational::ONE));
        }
        if let Some(seen) = model.observation(state) {
            put!(self.out, " {{{}}}", model.observations()[seen.index()]);
        }
        bracket(&mut self.out, model, |reward| &self.numerals[reward.of_state(state)]);
        for label in labels {
            let bare = label.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            let quote = if bare { "" } else { "\"" };
            put!(self.out, " {quote}{label}{quote}");
        }
        self.out.push('\n');
    }

    fn choices(&mut self, state: StateId) {
        let model = self.model;
        for (position, choice) in model.choices(state).enumerate() {
            match action_name(model, choice) {
                _ if !self.has_actions => put!(self.out, "\taction {position}"),
                "" => put!(self.out, "\taction {NO_LABEL}"),
                name => put!(self.out, "\taction {name}"),
            }
            bracket(&mut self.out, model, |reward| &self.numerals[reward.of_choice(choice)]);
            self.out.push('\n');
            for branch in model.branches(choice) {
                put!(self.out, "\t\t{} : {}\n", branch.target.0, self.numerals[branch.weight]);
            }
        }
    }

    /// A CTMC's state has one row, whose reward is the mean over the transitions that leave it.
    fn rates(&mut self, state: StateId) {
        let model = self.model;
        let mut row: BTreeMap<StateId, Rational> = BTreeMap::new();
        for (target, rate) in model.choices(state).flat_map(|c| weights(model, model.branches(c))) {
            *row.entry(target).or_default() += rate;
        }
        let exit = row.values().fold(Rational::ZERO, |sum, rate| sum + rate);
        self.out.push_str("\taction 0");
        bracket(&mut self.out, model, |reward| {
            let earned =
                weighted_rate(model, state, |c| model.numbers()[reward.of_choice(c)].clone());
            if exit.is_zero() { earned } else { earned / &exit }
        });
        self.out.push('\n');
        row.iter().for_each(|(target, rate)| put!(self.out, "\t\t{} : {rate}\n", target.0));
    }
}
