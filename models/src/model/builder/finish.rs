//! Checks what a [`Builder`] holds as a whole, and turns it into a [`Model`].

use super::Builder;
use crate::error::{Error, Result};
use crate::model::clocks::Clocks;
use crate::model::numbers::{shown, total};
use crate::model::rows::Rows;
use crate::model::{ChoiceId, Kind, Model, Reward};
use crate::names::quoted;
use foldhash::HashSet;
use std::sync::Arc;

impl Builder {
    /// The finished model, or what is wrong with it.
    pub fn finish(mut self) -> Result<Model> {
        self.spend(
            self.rewards.len().saturating_mul(self.state_count.saturating_add(self.sources.len())),
        )?;
        self.validate()?;
        if !self.sources.is_sorted() {
            self.sort_choices();
        }
        let mut first_row = vec![0; self.state_count + 1];
        self.sources.iter().for_each(|source| first_row[source.index() + 1] += 1);
        (0..self.state_count).for_each(|state| first_row[state + 1] += first_row[state]);
        for states in self.labels.values_mut() {
            states.sort_unstable();
            states.dedup();
        }
        self.rewards.iter_mut().enumerate().for_each(|(at, reward)| reward.position = at);
        self.rewards.sort_by(|a, b| a.name.cmp(&b.name));
        let model = Model {
            kind: self.kind,
            source: "model".to_owned(),
            numbers: self.numbers,
            rows: Rows { first_row, ..self.rows },
            state_names: self.state_names.into_items().into(),
            valuations: Arc::new(self.valuations),
            actions: self.actions.into_items(),
            labels: self.labels,
            rewards: self.rewards,
            initial: self.initial,
            observations: self.observations.into_items(),
            state_observations: self.state_observations.into_iter().flatten().collect(),
            step_observations: self.step_observations,
            clocks: Clocks { names: self.clock_names.into_items(), ..self.clocks },
            notes: self.notes,
            inexact: self.inexact,
            numbered_too: self.numbered_too,
            provenance: None,
            stops: Vec::new(),
            left_out: None,
            variables: Default::default(),
            files: Vec::new(),
            discount: None,
        };
        if model.kind == Kind::Chain {
            check_outcomes(&model, self.partial)?;
        }
        Ok(model)
    }

    fn validate(&self) -> Result<()> {
        let fail = |cause: &str, advice: &str| Err(Error::new(cause, advice));
        if self.state_count == 0 {
            return fail("the model is empty: it has no states", "add a state, or check the file");
        }
        let rows = self.rows.branches.iter().chain(self.initial.iter().flatten());
        let marked = self.sources.iter().chain(self.labels.values().flatten());
        let listed = self.rewards.iter().map(|reward| reward.states.len());
        let used = (rows
            .map(|branch| &branch.target)
            .chain(marked)
            .map(|state| state.index().saturating_add(1)))
        .chain(listed.chain([self.state_observations.len(), self.clocks.sets.len()]));
        if let Some(used) = used.max().filter(|&used| used > self.state_count) {
            let cause =
                format!("state {} is used, but there are {} states", used - 1, self.state_count);
            return fail(&cause, "states count from 0");
        }
        let on_states = self.state_observations.iter().flatten().count();
        let on_steps = self.step_observations.len();
        let observed = match self.kind {
            Kind::Pomdp if on_steps > 0 => (on_states, on_steps) == (0, self.rows.branches.len()),
            Kind::Pomdp => on_states == self.state_count,
            _ => on_states + on_steps == 0,
        };
        if !observed {
            let advice = "give one to every state of a POMDP, and none to other models";
            return fail("observations are missing or out of place", advice);
        }
        let clocked = self.kind == Kind::Clocked;
        let plain_edges = || {
            self.rows.branches.len() == self.sources.len()
                && !self.rewards.iter().any(Reward::is_on_choices)
        };
        if (clocked && !plain_edges()) || (!clocked && !self.clock_names.items().is_empty()) {
            let advice =
                "only stochastic automata have clocks; their edges have one target and no reward";
            return fail("clocks or edges are out of place", advice);
        }
        Ok(())
    }

    /// Groups the choices by state, keeping the order within each state.
    fn sort_choices(&mut self) {
        let mut order: Vec<u32> = (0..self.sources.len() as u32).collect();
        order.sort_by_key(|&choice| self.sources[choice as usize]);
        let (mut rows, mut observations) = (Rows::default(), Vec::new());
        for &choice in &order {
            rows.push_row(self.rows.tags[choice as usize], self.rows.row(choice).iter().copied());
            observations.extend(self.step_observations.get(self.rows.span(choice)).unwrap_or(&[]));
        }
        (self.rows, self.step_observations) = (rows, observations);
        for reward in self.rewards.iter_mut().filter(|reward| reward.is_on_choices()) {
            reward.choices =
                order.iter().map(|&choice| reward.of_choice(ChoiceId(choice))).collect();
        }
        if !self.clocks.waits.is_empty() {
            let awaited = |&edge: &u32| self.clocks.awaited_by(ChoiceId(edge)).to_vec();
            self.clocks.waits = order.iter().map(awaited).collect();
        }
    }
}

/// The rows of a chain's state have distinct actions, and together sum to 1. A lone row was
/// checked when it was added, unless one was `partial`.
fn check_outcomes(model: &Model, partial: bool) -> Result<()> {
    let (mut last_used, mut checked) = (vec![None; model.actions.len()], HashSet::default());
    let mut weights = Vec::new();
    for state in model.states().filter(|&s| model.choices(s).len() > usize::from(!partial)) {
        let name = || quoted(&model.state_name(state));
        weights.clear();
        for choice in model.choices(state) {
            let repeated = last_used[model.action(choice).index()].replace(state) == Some(state);
            if repeated || model.branches(choice).is_empty() {
                let cause = format!(
                    "state {} of a Markov chain has several choices with one action, or an empty one",
                    name()
                );
                return Err(Error::new(cause, "declare the model as an MDP"));
            }
            weights.extend(model.branches(choice).iter().map(|branch| branch.weight));
        }
        if !checked.contains(&weights) {
            let sum = total(weights.iter().map(|&weight| &model.numbers[weight]))?;
            if !sum.is_one() {
                let cause =
                    format!("in state {}, the probabilities sum to {}", name(), shown(&sum));
                let advice = "in a Markov chain, a state's rows together sum to 1; for several \
                              choices, declare the model as an MDP";
                return Err(Error::new(cause, advice));
            }
            checked.insert(weights.clone());
        }
    }
    Ok(())
}
