//! Turns flat lists of transitions, as in `.tra` and UMB, into choices, and the rewards of single
//! transitions into those of their choices.

use super::rounding::{Literal, Rounding};
use crate::error::{Error, Result};
use crate::model::builder::Builder;
use crate::model::numbers::{NumberId, total_with_work};
use crate::model::rows::{Branch, StateId};
use crate::model::{ActionId, ChoiceId, Kind, Model, ObservationId};

/// One transition as the file lists it.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) target: StateId,
    pub(super) value: Literal,
    /// Counts only in a chain, where each transition has its own.
    pub(super) action: ActionId,
}

pub(super) struct Assembler {
    pub(super) builder: Builder,
    pub(super) rounding: Rounding,
    /// For every step so far, the choice it went into and its weight there.
    placed: Vec<(ChoiceId, NumberId)>,
    literals: Vec<Literal>,
    row: Vec<Branch>,
}

impl Assembler {
    pub(super) fn new(builder: Builder, rounding: Rounding) -> Self {
        Self { builder, rounding, placed: Vec::new(), literals: Vec::new(), row: Vec::new() }
    }

    /// Fills `row` with the steps' probabilities.
    fn settle(&mut self, steps: &[Step]) -> Result<()> {
        if steps.is_empty() {
            let cause = "the choice is empty: its probabilities sum to 0";
            return Err(Error::new(cause, "give it transitions, or leave it out"));
        }
        self.literals.clear();
        self.literals.extend(steps.iter().map(|step| step.value));
        self.row.clear();
        let push = |at: usize, weight| self.row.push(Branch { target: steps[at].target, weight });
        self.rounding.distribution(&self.literals, &mut self.builder.numbers, push).map(drop)
    }

    /// Adds a choice. `seen` is empty, or holds an observation for each step.
    pub(super) fn distribution(
        &mut self,
        from: StateId,
        action: ActionId,
        steps: &[Step],
        seen: &[ObservationId],
    ) -> Result<()> {
        self.settle(steps)?;
        let choice = self.builder.next_choice();
        self.placed.extend(self.row.iter().map(|branch| (choice, branch.weight)));
        if seen.is_empty() {
            return self.builder.push_choice(from, action, &mut self.row).map(drop);
        }
        let mut row: Vec<_> = self.row.iter().copied().zip(seen.iter().copied()).collect();
        self.builder.push_observed_choice(from, action, &mut row).map(drop)
    }

    /// Adds the transitions of a state of a CTMC or a DTMC, as one choice for each action.
    pub(super) fn outcomes(&mut self, from: StateId, steps: &[Step]) -> Result<()> {
        let is_timed = self.builder.kind == Kind::Ctmc;
        let weights: Vec<NumberId> = if is_timed {
            let rate = |step: &Step| self.rounding.rate(step.value, &self.builder.numbers);
            steps.iter().map(rate).collect::<Result<_>>()?
        } else {
            self.settle(steps)?;
            self.row.iter().map(|branch| branch.weight).collect()
        };
        let first = self.placed.len();
        self.placed.resize(first + steps.len(), (ChoiceId::NONE, NumberId::ZERO));
        let happens = |&at: &usize| is_timed || weights[at] != NumberId::ZERO;
        let mut order: Vec<usize> = (0..steps.len()).filter(happens).collect();
        order.sort_by_key(|&at| steps[at].action);
        for run in order.chunk_by(|&a, &b| steps[a].action == steps[b].action) {
            self.row.clear();
            for &at in run {
                self.placed[first + at] = (self.builder.next_choice(), weights[at]);
                self.row.push(Branch { target: steps[at].target, weight: weights[at] });
            }
            self.builder.push_choice(from, steps[run[0]].action, &mut self.row)?;
        }
        Ok(())
    }

    /// Sets a structure's choice rewards from one value for each step, in the order they came.
    pub(super) fn step_rewards(&mut self, reward: usize, values: &[NumberId]) -> Result<()> {
        self.builder.spend(values.len())?;
        let mut steps: Vec<_> = self.placed.iter().zip(values).collect();
        steps.retain(|((choice, _), _)| *choice != ChoiceId::NONE);
        steps.sort_by_key(|((choice, _), _)| *choice);
        let mut terms = Vec::new();
        for run in steps.chunk_by(|a, b| a.0.0 == b.0.0) {
            terms.clear();
            terms.extend(run.iter().map(|&(&(_, weight), &value)| (weight, value)));
            let value = mean(&mut terms, &mut self.builder)?;
            self.builder.set_choice_reward(reward, run[0].0.0, value);
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Model> {
        self.rounding.report(&mut self.builder);
        self.builder.finish()
    }
}

/// Σ weight × value / Σ weight over `(weight, value)` pairs; 0 if no weight is positive.
pub(super) fn mean(
    terms: &mut Vec<(NumberId, NumberId)>,
    builder: &mut Builder,
) -> Result<NumberId> {
    terms.retain(|&(weight, _)| weight != NumberId::ZERO);
    let Some(&(_, first)) = terms.first() else { return Ok(NumberId::ZERO) };
    if terms.iter().all(|&(_, value)| value == first) {
        return Ok(first);
    }
    for &(weight, value) in terms.iter() {
        builder.spend_on(weight)?;
        builder.spend_on(value)?;
    }
    let numbers = &builder.numbers;
    let products: Vec<_> = terms.iter().map(|&(w, value)| &numbers[w] * &numbers[value]).collect();
    let (weights, mut work) = (terms.iter().map(|&(weight, _)| &numbers[weight]), 0);
    let mean = total_with_work(&products, &mut work)? / total_with_work(weights, &mut work)?;
    let mean = builder.numbers.id(&mean);
    builder.spend(work)?;
    builder.spend_on(mean).map(|()| mean)
}
