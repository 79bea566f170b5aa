//! Builds the reachable states of a program, breadth first. Certificates refer to states by
//! number, so the order in which they are found is part of the format (`spec/languages.md`).

mod built;
mod decimals;
mod guards;
mod horizon;
mod index;
mod initial;
mod meter;
mod origin;
mod plan;
mod pool;
mod record;
mod steps;
mod store;
mod target;
mod valuation;
mod view;

pub(super) use built::Built;

use super::expression::Type;
use super::fault::{Fault, Result};
use super::limits;
use super::program::Program;
use crate::flags::ReadFlags;
use crate::model::Model;
use crate::model::numbers::Numbers;
use crate::model::rows::StateId;
use horizon::Horizon;
use meter::Meter;
use origin::Origin;
use plan::{Plan, TOO_LARGE};
use pool::Pool;
use record::Recorder;
use std::sync::Arc;
use steps::Stepper;
use store::Store;

/// About how many words of steps are gathered before their targets are looked up together.
const BATCH: usize = 4_096;

impl Plan {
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

    fn explore(&self, meter: Meter) -> Result<(Model, Store, Vec<i64>, Numbers)> {
        let (mut stepper, mut recorder) =
            (Stepper::new(self, Pool::new(&[]), meter)?, Recorder::new(self));
        let mut store = self.initial_states(&mut stepper)?;
        let (initial, mut done) = (store.count(), 0);
        let horizon = Horizon::new(self, &mut stepper, &mut store)?;
        let (mut ends, mut targets) = (Vec::new(), Vec::new());
        while done < store.count() {
            stepper.steps.clear();
            ends.clear();
            for state in done..store.count().min(done + BATCH) {
                (horizon.visit(&mut stepper, &store, state))
                    .and_then(|visit| {
                        recorder.state(StateId(state as u32), visit, &mut stepper.state)
                    })
                    .map_err(|fault| horizon.in_state(fault, &mut stepper, store.state(state)))?;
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
            stepper.state.meter.charge(steps.words() + std::mem::take(&mut pool.work))?;
            stepper.state.meter.add_states(ends.len());
        }
        let mut model = recorder.finish(initial, done, &stepper.state.pool)?;
        stepper.state.decimals.report(&self.program, &mut model);
        Ok((model, store, stepper.state.values, stepper.state.pool.numbers))
    }
}

pub(super) fn build(
    program: Program,
    text: &str,
    open_constants: Vec<String>,
    flags: &ReadFlags,
) -> Result<Model> {
    let mut plan = Plan::new(program, flags)?;
    let (mut model, Store { words: mut states, .. }, values, numbers) = loop {
        // Only building shows whether numbers were rounded, and to how many digits.
        match plan.explore(Meter::new(flags)) {
            Err(fault) if fault.is_by_rounding() && !plan.reading.recovers => {
                plan.reading.recovers = true
            }
            Ok((model, ..)) if model.inexact.digits.is_some() => {
                plan.reading.digits = model.inexact.digits
            }
            built => break built?,
        }
    };
    states.shrink_to_fit();
    let has_reals = plan.program.variables.iter().any(|v| v.ty == Type::Real && !v.transient);
    let reals = if has_reals { numbers } else { Numbers::default() };
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |at: usize| 1 + breaks.partition_point(|&end| end < at);
    let lines = plan.program.commands.iter().map(|command| line(command.at)).collect();
    model.variables = super::readings::variables(&plan.program);
    model.provenance = Some(Arc::new(Origin {
        plan,
        states,
        reals,
        values,
        lines,
        text: text.into(),
        open_constants,
    }));
    Ok(model)
}
