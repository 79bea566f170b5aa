//! Writes what is found into the model: each state's labels, observation and rewards, and its
//! choices as rows.

use super::horizon::Visit;
use super::plan::Plan;
use super::pool::Pool;
use super::steps::{Choice, Steps, rows};
use super::valuation::{Valuation, text};
use crate::language::expression::Type;
use crate::language::fault::{Fault, Result};
use crate::language::program::Cut;
use crate::model::builder::Builder;
use crate::model::cut::LeftOut;
use crate::model::numbers::NumberId;
use crate::model::rows::{Branch, StateId};
use crate::model::{ActionId, Kind, Model};
use crate::names::quoted;
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Recorder<'p> {
    plan: &'p Plan,
    builder: Builder,
    actions: Vec<ActionId>,
    /// The model's id for each number of the pool that it uses, and otherwise 0.
    numbers: Vec<NumberId>,
    labels: Vec<Vec<StateId>>,
    /// By the position of the expression, and its value.
    shown: BTreeMap<(usize, NumberId), Vec<StateId>>,
    deadlocks: Vec<StateId>,
    /// The states where the system stops.
    stopped: Vec<StateId>,
    observations: HashMap<Vec<NumberId>, String>,
    seen: Vec<NumberId>,
    /// Room for what an index finds.
    found: Vec<usize>,
    row: Vec<Branch>,
    /// About how much memory the model takes.
    pub(super) bytes: usize,
}

impl<'p> Recorder<'p> {
    pub(super) fn new(plan: &'p Plan) -> Self {
        let mut builder = Builder::new(plan.program.kind);
        let kept = if plan.drops_actions { &plan.actions[..1] } else { &plan.actions };
        plan.program.rewards.iter().for_each(|reward| _ = builder.reward(&reward.name));
        Self {
            plan,
            actions: kept.iter().map(|name| builder.action(name)).collect(),
            builder,
            numbers: Vec::new(),
            labels: vec![Vec::new(); plan.program.labels.len()],
            shown: BTreeMap::new(),
            deadlocks: Vec::new(),
            stopped: Vec::new(),
            observations: HashMap::default(),
            seen: Vec::new(),
            found: Vec::new(),
            row: Vec::new(),
            bytes: 0,
        }
    }

    #[inline]
    fn number(&mut self, id: NumberId, pool: &Pool) -> NumberId {
        if self.numbers.len() <= id.index() {
            self.numbers.resize(id.index() + 1, NumberId::ZERO);
        }
        if self.numbers[id.index()] == NumberId::ZERO && id != NumberId::ZERO {
            self.numbers[id.index()] = self.builder.numbers.id(&pool.numbers[id]);
        }
        self.numbers[id.index()]
    }

    pub(super) fn state(
        &mut self,
        id: StateId,
        visit: Visit,
        state: &mut Valuation<'p>,
    ) -> Result<()> {
        let program = &self.plan.program;
        self.deadlocks.extend(visit.is_deadlock.then_some(id));
        self.stopped.extend(visit.is_stopped.then_some(id));
        self.bytes += 24 + 8 * self.plan.layout.width + 4 * program.rewards.len();
        for case in self.plan.labels.candidates(state, &mut self.found)? {
            let states = &mut self.labels[case.item];
            if states.last() != Some(&id) && state.holds(&case.expression)? {
                states.push(id);
                self.bytes += 4;
            }
        }
        for (position, (_, value)) in program.shown.iter().enumerate() {
            self.shown.entry((position, state.number(value)?)).or_default().push(id);
        }
        if !self.plan.in_states.rewards.is_empty() {
            self.state_rewards(id, state)?;
        }
        if program.kind == Kind::Pomdp { self.observe(id, state) } else { Ok(()) }
    }

    fn state_rewards(&mut self, id: StateId, state: &mut Valuation<'p>) -> Result<()> {
        let (items, mut found) = (&self.plan.in_states, std::mem::take(&mut self.found));
        let mut cases = items.index.candidates(state, &mut found)?.peekable();
        while let Some(first) = cases.peek() {
            let (position, mut sum) = (items.rewards[first.item], NumberId::ZERO);
            while let Some(case) = cases.next_if(|case| items.rewards[case.item] == position) {
                let value = state.reward(&case.expression)?;
                sum = state.pool.sum(sum, value)?;
            }
            if sum != NumberId::ZERO {
                let sum = self.number(sum, &state.pool);
                self.builder.set_state_reward(position, id, sum);
            }
        }
        drop(cases);
        self.found = found;
        Ok(())
    }

    fn observe(&mut self, id: StateId, state: &mut Valuation<'p>) -> Result<()> {
        let observables = &self.plan.program.observables;
        self.seen.clear();
        for (_, value) in observables {
            self.seen.push(state.number(value)?);
        }
        if let Some(name) = self.observations.get(&self.seen) {
            self.builder.observe(id, name);
            return Ok(());
        }
        let entries = observables.iter().zip(&self.seen).map(|((name, value), &seen)| {
            format!("{}={}", quoted(name), text(value.ty, &state.pool.numbers[seen]))
        });
        let name = format!("({})", entries.collect::<Vec<_>>().join(","));
        self.builder.observe(id, &name);
        self.bytes += 128 + 4 * name.len();
        self.observations.insert(self.seen.clone(), name);
        Ok(())
    }

    /// Adds a state's rows. `targets` has the numbers of all the targets in `steps`.
    pub(super) fn rows(
        &mut self,
        from: StateId,
        choices: &[Choice],
        (steps, targets): (&Steps, &[StateId]),
        pool: &mut Pool,
    ) -> Result<()> {
        if choices.is_empty() && self.stopped.binary_search(&from).is_err() {
            self.row.clear();
            self.row.push(Branch { target: from, weight: NumberId::ONE });
            self.builder.push_choice(from, ActionId::UNNAMED, &mut self.row)?;
        }
        let mass = |choices: &[Choice], pool: &mut Pool| {
            choices.iter().try_fold(NumberId::ZERO, |sum, choice| pool.sum(sum, choice.mass))
        };
        let discrete = self.plan.program.kind == Kind::Chain;
        let total = if discrete { mass(choices, pool)? } else { NumberId::ONE };
        for fused in rows(self.plan.program.is_chain(), choices) {
            self.row.clear();
            let branch = |n: usize| Branch { target: targets[n], weight: steps.weights[n] };
            fused.iter().for_each(|choice| self.row.extend(choice.branches.clone().map(branch)));
            self.bytes += 12 + 8 * self.row.len() + 4 * self.plan.program.rewards.len();
            self.merge_row(total, pool)?;
            let action = self.actions[fused[0].action];
            let row = self.builder.push_choice(from, action, &mut self.row)?;
            for reward in 0..self.plan.program.rewards.len() {
                let mut earned = fused.iter().map(|choice| steps.earned[choice.earned + reward]);
                let earned = earned.try_fold(NumberId::ZERO, |sum, value| pool.sum(sum, value))?;
                if earned != NumberId::ZERO {
                    let expected =
                        mass(fused, pool).and_then(|mass| pool.quotient(earned, mass))?;
                    let expected = self.number(expected, pool);
                    self.builder.set_choice_reward(reward, row, expected);
                }
            }
        }
        Ok(())
    }

    /// Adds up the weights of equal targets, divides by `total`, and turns to the model's ids.
    fn merge_row(&mut self, total: NumberId, pool: &mut Pool) -> Result<()> {
        if !self.row.is_sorted() {
            self.row.sort_unstable();
        }
        let (mut next, mut kept) = (0, 0);
        while let Some(&Branch { target, mut weight }) = self.row.get(next) {
            next += 1;
            while let Some(same) = self.row.get(next).filter(|other| other.target == target) {
                (weight, next) = (pool.sum(weight, same.weight)?, next + 1);
            }
            let weight = self.number(pool.quotient(weight, total)?, pool);
            (self.row[kept], kept) = (Branch { target, weight }, kept + 1);
        }
        self.row.truncate(kept);
        Ok(())
    }

    pub(super) fn finish(mut self, initial: usize, states: usize, pool: &Pool) -> Result<Model> {
        let program = &self.plan.program;
        self.builder.ensure_states(states)?;
        (0..initial as u32).for_each(|state| self.builder.push_initial_state(StateId(state)));
        let declared: BTreeSet<&str> = program.labels.iter().map(|(name, _)| &name[..]).collect();
        for ((name, _), states) in program.labels.iter().zip(self.labels) {
            self.builder.label_all(name, states);
        }
        if !self.deadlocks.is_empty() && !declared.contains("deadlock") {
            self.builder.label_all("deadlock", self.deadlocks);
        }
        for ((position, value), mut states) in self.shown {
            let (label, expression) = &program.shown[position];
            let name = match expression.ty {
                Type::Bool => label.clone(),
                _ => format!("{label}={}", pool.numbers[value]),
            };
            if declared.contains(&name[..]) {
                let cause = format!("--show makes the label {}, which the file has", quoted(&name));
                return Err(Fault::new(None, cause, "put the expression in brackets"));
            } else if (expression.ty, value) == (Type::Bool, NumberId::ZERO) {
                states.clear();
            }
            self.builder.label_all(&name, states);
        }
        program.warnings.iter().for_each(|warning| self.builder.notes.warn(warning.clone()));
        self.builder.notes.extend(program.notes.iter().cloned());
        let left_out = |cut: &Cut| LeftOut { actions: cut.blocked.clone(), states: self.stopped };
        Ok(Model { left_out: program.cut.as_ref().map(left_out), ..self.builder.finish()? })
    }
}
