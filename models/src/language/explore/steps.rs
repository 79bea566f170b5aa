//! The steps of one state. Each vector and each way to pick its enabled commands is a choice, and
//! each way to pick their updates is a branch of that choice.

use super::meter::Meter;
use super::plan::{Plan, RewardItems};
use super::pool::Pool;
use super::target::Target;
use super::valuation::Valuation;
use crate::language::expression::Support;
use crate::language::fault::{Fault, Result};
use crate::language::program::Update;
use crate::model::numbers::{NumberId, shown};
use std::ops::Range;

/// What a word of `Steps` comes to, with the states and rows that are made from it.
const BYTES_PER_WORD: usize = 32;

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

/// A state's choices, by the row that they make: a chain has one row for each action.
pub(super) fn rows(is_chain: bool, choices: &[Choice]) -> impl Iterator<Item = &[Choice]> {
    choices.chunk_by(move |a, b| is_chain && a.action == b.action)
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
    target: Target<'p>,
    enabled: Vec<usize>,
    /// Room for what an index finds.
    found: Vec<usize>,
    /// For each group, its part of `enabled`.
    spans: Vec<Range<usize>>,
    weighed: Vec<Weighed<'p>>,
    /// The weights of the command that is being weighed.
    row: Vec<NumberId>,
    /// The commands and the updates that have been picked so far.
    commands: Vec<usize>,
    updates: Vec<&'p Update>,
}

impl<'p> Stepper<'p> {
    pub(super) fn new(plan: &'p Plan, pool: Pool, meter: Meter) -> Result<Self> {
        let fixed = |support: Support| support == Support::None;
        let weighed = plan.program.commands.iter().map(|command| {
            let weights = command.updates.iter().map(|update| &update.weight).chain(&command.rate);
            Weighed { constant: weights.map(|w| w.support).all(fixed), ..Weighed::default() }
        });
        Ok(Self {
            plan,
            state: Valuation::new(&plan.program, pool, meter, plan.reading)?,
            steps: Steps::default(),
            target: Target::new(plan),
            enabled: Vec::new(),
            found: Vec::new(),
            spans: vec![0..0; plan.vectors.len()],
            weighed: weighed.collect(),
            row: Vec::new(),
            commands: Vec::new(),
            updates: Vec::new(),
        })
    }

    /// Goes to a state, and finds its enabled commands. [`Self::leave`] must follow.
    #[inline]
    fn enter(&mut self, packed: &[u64]) -> Result<()> {
        let plan = self.plan;
        self.target.packed.copy_from_slice(packed);
        plan.layout.unpack(packed, &mut self.state.values);
        plan.guards.enabled(&self.state, &mut self.found, &mut self.enabled)?;
        for (position, &command) in self.enabled.iter().enumerate() {
            let span = &mut self.spans[plan.program.commands[command].group];
            *span = if span.end == 0 { position } else { span.start }..position + 1;
            let weighed = &mut self.weighed[command];
            weighed.mass = weighed.mass.filter(|_| weighed.constant);
        }
        Ok(())
    }

    #[inline]
    fn leave(&mut self) {
        let commands = &self.plan.program.commands;
        self.enabled.iter().for_each(|&command| self.spans[commands[command].group] = 0..0);
    }

    /// Goes to a state, and says whether it has a choice. No update is made, so none can fail.
    pub(super) fn has_step(&mut self, packed: &[u64]) -> Result<bool> {
        self.enter(packed)?;
        let plan = self.plan;
        let groups: Vec<usize> =
            self.enabled.iter().map(|&c| plan.program.commands[c].group).collect();
        let mut found = false;
        'vectors: for (_, partners) in groups.chunk_by(usize::eq).flat_map(|g| &plan.vectors[g[0]])
        {
            if partners.iter().any(|&group| self.spans[group].end == 0) {
                continue;
            }
            for &group in partners {
                if !self.can_move(group)? {
                    continue 'vectors;
                }
            }
            found = true;
            break;
        }
        self.leave();
        Ok(found)
    }

    /// Whether one of a group's enabled commands has a positive weight. Only a rate can be 0.
    fn can_move(&mut self, group: usize) -> Result<bool> {
        if !self.plan.program.kind.is_timed() {
            return Ok(true);
        }
        for position in self.spans[group].clone() {
            if self.weigh(self.enabled[position])? != NumberId::ZERO {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes to a state, and appends its choices to `steps`. Those of a chain are sorted by action.
    pub(super) fn expand(&mut self, packed: &[u64]) -> Result<()> {
        let (plan, first) = (self.plan, self.steps.choices.len());
        self.enter(packed)?;
        let group = |command: usize| plan.program.commands[command].group;
        let mut position = 0;
        while let Some(&command) = self.enabled.get(position) {
            self.state.meter.charge(plan.vectors[group(command)].len())?;
            for (action, groups) in &plan.vectors[group(command)] {
                if groups.iter().all(|&group| self.spans[group].end != 0) {
                    self.pick_commands(*action, groups, NumberId::ONE)?;
                }
            }
            position = self.spans[group(command)].end;
        }
        self.leave();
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
                let before = self.steps.choices.len();
                self.commands.push(command);
                self.pick_commands(action, others, mass)?;
                self.commands.pop();
                if self.steps.choices.len() == before {
                    // A later partner has only rates of 0, whatever this one picks.
                    break;
                }
            }
        }
        Ok(())
    }

    /// Evaluates and checks a command's weights, and returns their sum.
    fn weigh(&mut self, number: usize) -> Result<NumberId> {
        let (command, weighed) = (&self.plan.program.commands[number], &mut self.weighed[number]);
        let weight = |state: &mut Valuation<'p>, node| {
            let id = state.number(node)?;
            let value = &state.pool.numbers[id];
            if value.sign() == dashu_base::Sign::Negative {
                let cause = format!("the probability or rate {} is negative", shown(value));
                return Err(Fault::new(command.at, cause, "it must be at least 0"));
            }
            Ok(id)
        };
        let (state, row) = (&mut self.state, &mut self.row);
        let rate = command.rate.as_ref().map_or(Ok(NumberId::ONE), |rate| weight(state, rate))?;
        let rate = state.decimals.rate(rate, &mut state.pool)?;
        weighed.updates.clear();
        if rate == NumberId::ZERO {
            return Ok(*weighed.mass.insert(rate));
        }
        row.clear();
        for update in &command.updates {
            row.push(weight(state, &update.weight)?);
        }
        let Valuation { decimals, pool, .. } = state;
        let mut mass = NumberId::ZERO;
        if command.rate.is_some() {
            decimals.distribution(row, pool).map_err(|fault| fault.at(command.at))?;
            mass = rate;
        } else {
            for own in row.iter_mut() {
                *own = decimals.rate(*own, pool)?;
                mass = pool.sum(mass, *own)?;
            }
        }
        for (&own, update) in row.iter().zip(&command.updates) {
            if own != NumberId::ZERO {
                weighed.updates.push((pool.product(rate, own)?, update));
            }
        }
        Ok(*weighed.mass.insert(mass))
    }

    /// Adds the choice of the commands that have been picked.
    fn choice(&mut self, action: usize, mass: NumberId) -> Result<()> {
        let (plan, steps) = (self.plan, &mut self.steps);
        let (branch, command, earned) =
            (steps.weights.len(), steps.commands.len(), steps.earned.len());
        let counts = self.commands.iter().map(|&command| self.weighed[command].updates.len());
        let words = counts.fold(plan.layout.width + self.commands.len(), usize::saturating_mul);
        let bytes = words.saturating_add(steps.words()).saturating_mul(BYTES_PER_WORD);
        plan.check_bytes(bytes.saturating_add(self.state.pool.bytes))?;
        self.commands.iter().for_each(|&command| steps.commands.push(command));
        steps.earned.resize(earned + plan.program.rewards.len(), NumberId::ZERO);
        if !plan.before_steps[action].rewards.is_empty() {
            self.earn_items(&plan.before_steps[action], mass)?;
        }
        self.pick_updates(0, NumberId::ONE)?;
        let steps = &mut self.steps;
        let (branches, commands) = (branch..steps.weights.len(), command..steps.commands.len());
        let action = if plan.drops_actions { 0 } else { action };
        steps.choices.push(Choice { action, mass, branches, commands, earned });
        Ok(())
    }

    /// Adds these items to the rewards of the last choice.
    fn earn_items(&mut self, items: &'p RewardItems, mass: NumberId) -> Result<()> {
        let mut found = std::mem::take(&mut self.found);
        for case in items.index.candidates(&self.state, &mut found)? {
            let value = self.state.reward(&case.expression)?;
            self.earn(items.rewards[case.item], mass, value)?;
        }
        self.found = found;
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

    /// The assignments of the first index all read the old state, so each partner's are evaluated
    /// once for all the ways in which later partners can go on.
    fn pick_updates(&mut self, partner: usize, weight: NumberId) -> Result<()> {
        let (command, written) = (self.commands[partner], self.target.written());
        for position in 0..self.weighed[command].updates.len() {
            let (own, update) = self.weighed[command].updates[position];
            let weight = self.state.pool.product(weight, own)?;
            self.target.assign(update, self.plan.first_index, &mut self.state)?;
            self.updates.push(update);
            if partner + 1 < self.commands.len() {
                self.pick_updates(partner + 1, weight)?;
            } else if self.plan.reads_new_values {
                self.finish_step(0, self.plan.first_index, weight)?;
            } else {
                self.add_branch(weight);
            }
            self.updates.pop();
            self.target.undo(written, &self.state);
        }
        Ok(())
    }

    #[inline]
    fn add_branch(&mut self, weight: NumberId) {
        self.target.packed.iter().for_each(|&word| self.steps.targets.push(word));
        self.steps.weights.push(weight);
    }

    /// Lets the writes from `start` on, which have this index, be read. Then come the assignments
    /// of the next index, or after the last the rewards and the branch.
    fn finish_step(&mut self, start: usize, index: i64, weight: NumberId) -> Result<()> {
        let (plan, end) = (self.plan, self.target.written());
        self.target.exchange(start, &mut self.state);
        let indices = self.updates.iter().flat_map(|update| &update.assignments).map(|a| a.index);
        if let Some(next) = indices.filter(|&later| later > index).min() {
            for update in &self.updates {
                self.target.assign(update, next, &mut self.state)?;
            }
            self.finish_step(end, next, weight)?;
            self.target.undo(end, &self.state);
        } else {
            for (reward, value) in &plan.after_steps {
                let value = self.state.reward(value)?;
                self.earn(*reward, weight, value)?;
            }
            self.add_branch(weight);
        }
        self.target.exchange(start, &mut self.state);
        Ok(())
    }
}
