//! Builds the reachable states of a program, breadth first. Certificates refer to states by
//! number, so the order in which they are found is part of the format (`spec/languages.md`).

mod guards;
mod initial;
mod origin;
mod pool;
mod record;
mod steps;
mod store;
mod target;
mod valuation;

use super::expression::{Expr, Type};
use super::fault::{Fault, Result};
use super::program::Program;
use super::{STATES_BUILT, limits};
use crate::flags::{ChainActions, ReadFlags};
use crate::model::Model;
use crate::numbers::Numbers;
use crate::rows::StateId;
use guards::Guards;
use origin::Origin;
use pool::Pool;
use record::Recorder;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use steps::{Choice, Stepper};
use store::{Layout, Store};

/// About how many words of steps are gathered before their targets are looked up together.
const BATCH: usize = 4_096;

const TOO_LARGE: &str =
    "the state space is huge or infinite: use smaller constants, or raise --max-states";

/// A program, arranged for taking steps.
struct Plan {
    program: Program,
    layout: Layout,
    guards: Guards,
    /// In order, so the empty name is first.
    actions: Vec<String>,
    /// For each group, the action and the groups of each vector that starts with it.
    vectors: Vec<Vec<(usize, Vec<usize>)>>,
    /// For each action, the items that it earns, each with the position of its reward.
    before_steps: Vec<Vec<(usize, Expr)>>,
    after_steps: Vec<(usize, Expr)>,
    /// The least index of any assignment.
    first_index: i64,
    /// Whether a later index or a reward reads what a step has assigned.
    reads_new_values: bool,
    drops_actions: bool,
    max_states: usize,
    max_bytes: usize,
}

impl Plan {
    fn new(program: Program, flags: &ReadFlags) -> Result<Self> {
        let named = program.vectors.iter().map(|vector| vector.action.clone());
        let actions = Vec::from_iter(BTreeSet::from_iter(named.chain([String::new()])));
        let groups = program.vectors.iter().flat_map(|vector| &vector.groups);
        let groups = groups.chain(program.commands.iter().map(|command| &command.group));
        let mut vectors = vec![Vec::new(); groups.max().map_or(0, |last| last + 1)];
        for vector in &program.vectors {
            if vector.groups.len() > limits::DEPTH {
                return Err(Fault::limit(None, "the number of partners in a step", limits::DEPTH));
            }
            let action = actions.partition_point(|name| *name < vector.action);
            vectors[vector.groups[0]].push((action, vector.groups.clone()));
        }
        let (mut before_steps, mut after_steps) = (vec![Vec::new(); actions.len()], Vec::new());
        for (position, reward) in program.rewards.iter().enumerate() {
            after_steps.extend(reward.after_steps.clone().map(|value| (position, value)));
            for (action, value) in &reward.before_steps {
                if let Ok(action) = actions.binary_search(action) {
                    before_steps[action].push((position, value.clone()));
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
            first_index: indices.first().copied().unwrap_or(0),
            reads_new_values: indices.len() > 1 || !after_steps.is_empty(),
            drops_actions: program.is_chain() && flags.chain_actions == Some(ChainActions::Drop),
            max_bytes: max_states.max(limits::STATES).saturating_mul(limits::BYTES_PER_STATE),
            max_states,
            actions,
            vectors,
            before_steps,
            after_steps,
            program,
        })
    }

    /// A state's choices, by the row that they make: a chain has one row for each action.
    fn rows<'c>(&self, choices: &'c [Choice]) -> impl Iterator<Item = &'c [Choice]> {
        let fuses = self.program.is_chain();
        choices.chunk_by(move |a, b| fuses && a.action == b.action)
    }

    #[inline]
    fn check_bytes(&self, bytes: usize) -> Result<()> {
        match bytes > self.max_bytes {
            true => Err(Fault::too_large("the model's size in bytes", self.max_bytes, TOO_LARGE)),
            false => Ok(()),
        }
    }

    fn check_states(&self, store: &Store) -> Result<()> {
        match store.count() > self.max_states {
            true => Err(Fault::too_large("the number of states", self.max_states, TOO_LARGE)),
            false => self.check_bytes(8 * store.words.len()),
        }
    }

    fn initial_states(&self, stepper: &mut Stepper<'_>) -> Result<Store> {
        let (mut store, mut packed) = (Store::new(self.layout.width), vec![0; self.layout.width]);
        let effort = self.max_states.max(limits::STATES).saturating_mul(limits::SEARCH_PER_STATE);
        let mut numbers = Vec::new();
        initial::search(&self.program, &mut stepper.state, effort, |values| {
            self.layout.pack(values, &mut packed);
            store.number_all(&packed, &mut numbers);
            self.check_states(&store)
        })?;
        if store.count() == 0 {
            let at = self.program.initial.first().map(|test| test.at);
            let advice = "no valuation within the ranges satisfies the initial condition";
            return Err(Fault::new(at, "the model has no initial state", advice));
        }
        Ok(store)
    }

    fn explore(&self) -> Result<(Model, Store, Vec<i64>, Numbers)> {
        let (mut stepper, mut recorder) =
            (Stepper::new(self, Pool::new(&[]))?, Recorder::new(self));
        let mut store = self.initial_states(&mut stepper)?;
        let (initial, mut done) = (store.count(), 0);
        let (mut ends, mut targets) = (Vec::new(), Vec::new());
        while done < store.count() {
            stepper.steps.clear();
            ends.clear();
            for state in done..store.count().min(done + BATCH) {
                let expanded = stepper.expand(store.state(state));
                let id = StateId(state as u32);
                expanded.and_then(|()| recorder.state(id, &mut stepper.state)).map_err(
                    |fault| {
                        let state_of = &mut stepper.state;
                        self.layout.unpack(store.state(state), &mut state_of.values);
                        let numbers = &state_of.pool.numbers;
                        fault.in_state(valuation::name(
                            &self.program.variables,
                            &state_of.values,
                            numbers,
                        ))
                    },
                )?;
                ends.push(stepper.steps.choices.len());
                if stepper.steps.words() > BATCH {
                    break;
                }
            }
            let (steps, pool) = (&stepper.steps, &mut stepper.state.pool);
            store.number_all(&steps.targets, &mut targets);
            self.check_states(&store)?;
            let mut start = 0;
            for &end in &ends {
                let choices = &steps.choices[start..end];
                recorder.rows(StateId(done as u32), choices, (steps, &targets), pool)?;
                (start, done) = (end, done + 1);
            }
            self.check_bytes(recorder.bytes + pool.bytes)?;
            STATES_BUILT.fetch_add(ends.len(), Ordering::Relaxed);
        }
        let model = recorder.finish(initial, done, &stepper.state.pool)?;
        Ok((model, store, stepper.state.values, stepper.state.pool.numbers))
    }
}

pub(super) fn build(
    program: Program,
    text: &str,
    open_constants: Vec<String>,
    flags: &ReadFlags,
) -> Result<Model> {
    let plan = Plan::new(program, flags)?;
    let (mut model, Store { words: mut states, .. }, values, numbers) = plan.explore()?;
    states.shrink_to_fit();
    let has_reals = plan.program.variables.iter().any(|v| v.ty == Type::Real && !v.transient);
    let reals = if has_reals { numbers } else { Numbers::default() };
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |at: usize| 1 + breaks.partition_point(|&end| end < at);
    let lines = plan.program.commands.iter().map(|command| line(command.at)).collect();
    model.provenance =
        Some(Arc::new(Origin { plan, states, reals, values, lines, open_constants }));
    Ok(model)
}
