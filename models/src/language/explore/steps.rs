//! The steps of one state. Each vector and each way to pick its enabled commands is a choice, and
//! each way to pick their updates is a branch of that choice.

use super::Plan;
use super::pool::Pool;
use super::valuation::Valuation;
use crate::language::expression::Support;
use crate::language::fault::{Fault, Result};
use crate::language::program::{Assignment, Update};
use crate::numbers::{NumberId, Rational, shown};
use std::ops::Range;

pub(super) struct Choice {
    /// Its position in `Plan::actions`.
    pub(super) action: usize,
    /// The sum of its branches' weights.
    pub(super) mass: NumberId,
    pub(super) branches: Range<usize>,
    pub(super) commands: Range<usize>,
    /// Where its entries of `Steps::earned` start.
    pub(super) earned: usize,
}

/// The choices of some states, whose targets have no numbers yet.
#[derive(Default)]
pub(super) struct Steps {
    pub(super) choices: Vec<Choice>,
    /// For each branch, a packed state.
    pub(super) targets: Vec<u64>,
    pub(super) weights: Vec<NumberId>,
    pub(super) commands: Vec<usize>,
    /// For each choice and reward, the expected reward times the choice's mass.
    pub(super) earned: Vec<NumberId>,
}

impl Steps {
    pub(super) fn clear(&mut self) {
        self.choices.clear();
        self.targets.clear();
        self.weights.clear();
        self.commands.clear();
        self.earned.clear();
    }

    pub(super) fn words(&self) -> usize {
        self.targets.len() + self.commands.len() + self.earned.len() + 8 * self.choices.len()
    }
}

/// A command's updates whose weight is not 0.
#[derive(Default)]
struct Weighed<'p> {
    updates: Vec<(NumberId, &'p Update)>,
    mass: Option<NumberId>,
    /// Whether the weights are the same in every state.
    constant: bool,
}

pub(super) struct Stepper<'p> {
    plan: &'p Plan,
    pub(super) state: Valuation<'p>,
    pub(super) steps: Steps,
    packed: Vec<u64>,
    enabled: Vec<usize>,
    /// For each group, its part of `enabled`.
    spans: Vec<Range<usize>>,
    weighed: Vec<Weighed<'p>>,
    /// The commands and the updates that have been picked so far.
    commands: Vec<usize>,
    updates: Vec<&'p Update>,
    /// The variables that the step writes: with the new value, and once written with the old one.
    writes: Vec<(usize, i64)>,
    /// For each variable, the last round of assignments that wrote it.
    written: Vec<u64>,
    round: u64,
}

impl<'p> Stepper<'p> {
    pub(super) fn new(plan: &'p Plan, pool: Pool) -> Result<Self> {
        let fixed = |support: Support| support == Support::None;
        let weighed = plan.program.commands.iter().map(|command| {
            let weights = command.updates.iter().map(|update| &update.weight).chain(&command.rate);
            Weighed { constant: weights.map(|w| w.support).all(fixed), ..Weighed::default() }
        });
        Ok(Self {
            plan,
            state: Valuation::new(&plan.program, pool)?,
            steps: Steps::default(),
            packed: vec![0; plan.layout.width],
            enabled: Vec::new(),
            spans: vec![0..0; plan.vectors.len()],
            weighed: weighed.collect(),
            commands: Vec::new(),
            updates: Vec::new(),
            writes: Vec::new(),
            written: vec![0; plan.program.variables.len()],
            round: 0,
        })
    }

    /// Goes to a state, and appends its choices to `steps`. Those of a chain are sorted by action.
    pub(super) fn expand(&mut self, packed: &[u64]) -> Result<()> {
        let (plan, first) = (self.plan, self.steps.choices.len());
        self.packed.iter_mut().zip(packed).for_each(|(own, word)| *own = *word);
        plan.layout.unpack(packed, &mut self.state.values);
        plan.guards.enabled(&self.state, &mut self.enabled)?;
        let group = |command: usize| plan.program.commands[command].group;
        for (position, &command) in self.enabled.iter().enumerate() {
            let span = &mut self.spans[group(command)];
            *span = if span.end == 0 { position } else { span.start }..position + 1;
            let weighed = &mut self.weighed[command];
            weighed.mass = weighed.mass.filter(|_| weighed.constant);
        }
        let mut position = 0;
        while let Some(&command) = self.enabled.get(position) {
            for (action, groups) in &plan.vectors[group(command)] {
                if groups.iter().all(|&group| self.spans[group].end != 0) {
                    self.pick_commands(*action, groups, NumberId::ONE)?;
                }
            }
            position = self.spans[group(command)].end;
        }
        self.enabled.iter().for_each(|&command| self.spans[group(command)] = 0..0);
        if plan.program.is_chain() && !plan.drops_actions {
            self.steps.choices[first..].sort_by_key(|choice| choice.action);
        }
        Ok(())
    }

    fn pick_commands(&mut self, action: usize, groups: &[usize], mass: NumberId) -> Result<()> {
        let Some((&group, others)) = groups.split_first() else { return self.choice(action, mass) };
        for position in self.spans[group].clone() {
            let command = self.enabled[position];
            let own = self.weighed[command].mass.map_or_else(|| self.weigh(command), Ok)?;
            if own != NumberId::ZERO {
                let mass = self.state.pool.product(mass, own)?;
                self.commands.push(command);
                self.pick_commands(action, others, mass)?;
                self.commands.pop();
            }
        }
        Ok(())
    }

    /// Evaluates and checks a command's weights, and returns their sum.
    fn weigh(&mut self, number: usize) -> Result<NumberId> {
        let (command, weighed) = (&self.plan.program.commands[number], &mut self.weighed[number]);
        let weight = |state: &mut Valuation<'_>, node| {
            let id = state.number(node)?;
            let value = &state.pool.numbers[id];
            if value.sign() == dashu_base::Sign::Negative {
                let cause = format!("the probability or rate {} is negative", shown(value));
                return Err(Fault::new(command.at, cause, "it must be at least 0"));
            }
            Ok(id)
        };
        let state = &mut self.state;
        let rate = command.rate.as_ref().map_or(Ok(NumberId::ONE), |rate| weight(state, rate))?;
        let mut sum = NumberId::ZERO;
        weighed.updates.clear();
        for update in command.updates.iter().filter(|_| rate != NumberId::ZERO) {
            let own = weight(state, &update.weight)?;
            if own != NumberId::ZERO {
                sum = state.pool.sum(sum, own)?;
                weighed.updates.push((state.pool.product(rate, own)?, update));
            }
        }
        if command.rate.is_some() && rate != NumberId::ZERO && sum != NumberId::ONE {
            let sum: &Rational = &state.pool.numbers[sum];
            let cause = format!("the probabilities of this command sum to {}", shown(sum));
            let advice = "they must sum to exactly 1; write a third as 1/3, and the last as 1-p";
            return Err(Fault::new(command.at, cause, advice));
        }
        Ok(*weighed.mass.insert(state.pool.product(rate, sum)?))
    }

    /// Adds the choice of the commands that have been picked.
    fn choice(&mut self, action: usize, mass: NumberId) -> Result<()> {
        let (plan, steps) = (self.plan, &mut self.steps);
        let (branch, command, earned) =
            (steps.weights.len(), steps.commands.len(), steps.earned.len());
        steps.commands.extend(self.commands.iter().copied());
        steps.earned.resize(earned + plan.program.rewards.len(), NumberId::ZERO);
        for (reward, value) in &plan.before_steps[action] {
            let value = self.state.number(value)?;
            self.earn(*reward, mass, value)?;
        }
        self.pick_updates(0, NumberId::ONE)?;
        let steps = &mut self.steps;
        let (branches, commands) = (branch..steps.weights.len(), command..steps.commands.len());
        let action = if plan.drops_actions { 0 } else { action };
        steps.choices.push(Choice { action, mass, branches, commands, earned });
        Ok(())
    }

    /// Adds to a reward of the last choice.
    #[inline]
    fn earn(&mut self, reward: usize, weight: NumberId, value: NumberId) -> Result<()> {
        let place = self.steps.earned.len() - self.plan.program.rewards.len() + reward;
        let earned = self.state.pool.product(weight, value)?;
        self.steps.earned[place] = self.state.pool.sum(self.steps.earned[place], earned)?;
        Ok(())
    }

    fn pick_updates(&mut self, partner: usize, weight: NumberId) -> Result<()> {
        let Some(&command) = self.commands.get(partner) else { return self.branch(weight) };
        for position in 0..self.weighed[command].updates.len() {
            let (own, update) = self.weighed[command].updates[position];
            let weight = self.state.pool.product(weight, own)?;
            self.updates.push(update);
            self.pick_updates(partner + 1, weight)?;
            self.updates.pop();
        }
        Ok(())
    }

    /// Adds the branch of the updates that have been picked: carries them out, and undoes them.
    fn branch(&mut self, weight: NumberId) -> Result<()> {
        let (plan, start) = (self.plan, self.steps.targets.len());
        plan.check_bytes(self.state.pool.bytes + 32 * self.steps.words())?;
        self.steps.targets.extend(self.packed.iter().copied());
        self.steps.weights.push(weight);
        let mut index = Some(plan.first_index);
        while let Some(now) = index {
            let done = self.writes.len();
            index = self.evaluate(now)?;
            for (variable, value) in &mut self.writes[done..] {
                plan.layout.fields[*variable].write(&mut self.steps.targets[start..], *value);
                std::mem::swap(&mut self.state.values[*variable], value);
            }
        }
        for (reward, value) in &plan.after_steps {
            let value = self.state.number(value)?;
            self.earn(*reward, weight, value)?;
        }
        while let Some((variable, old)) = self.writes.pop() {
            self.state.values[variable] = old;
        }
        Ok(())
    }

    /// Appends what the assignments of one index write, and returns the next index.
    #[inline]
    fn evaluate(&mut self, now: i64) -> Result<Option<i64>> {
        let mut next: Option<i64> = None;
        self.round += 1;
        for update in &self.updates {
            for &Assignment { ref target, ref value, index, at } in &update.assignments {
                if index > now {
                    next = Some(next.map_or(index, |next| next.min(index)));
                } else if index == now {
                    let number = self.state.variable(target)?;
                    let variable = &self.plan.program.variables[number];
                    if std::mem::replace(&mut self.written[number], self.round) == self.round {
                        let cause = format!("one step writes {} twice at once", variable.name);
                        let advice = "only one partner of a synchronised step may write a global";
                        return Err(Fault::new(at, cause, advice));
                    }
                    self.writes.push((number, self.state.code(value, variable, at)?));
                }
            }
        }
        Ok(next)
    }
}
