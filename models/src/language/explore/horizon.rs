//! Where the building of a source stops, under `--until` and `--steps`.

use super::plan::Plan;
use super::steps::Stepper;
use super::store::Store;
use super::valuation::name;
use crate::language::fault::{Fault, Result};
use crate::language::program::Cut;
use crate::model::numbers::NumberId;
use crate::names::Table;

/// What a visit to a state has found.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    /// No command is enabled.
    pub(super) is_deadlock: bool,
    /// The system stops here, so the state's steps were not taken.
    pub(super) is_stopped: bool,
}

pub(super) struct Horizon<'p> {
    plan: &'p Plan,
    /// The initial states come first, and are this many.
    initial: usize,
    /// Under `--steps`, whether each state can be reached with a step to spare.
    inside: Option<Vec<bool>>,
}

impl<'p> Horizon<'p> {
    /// `store` holds the initial states. Under `--steps`, all others are added to it.
    pub(super) fn new(
        plan: &'p Plan,
        stepper: &mut Stepper<'p>,
        store: &mut Store,
    ) -> Result<Self> {
        let mut this = Self { plan, initial: store.count(), inside: None };
        if let Some(cut) = &plan.program.cut
            && let Some(steps) = cut.steps
        {
            this.inside = Some(this.survey(cut, steps, stepper, store)?);
        }
        Ok(this)
    }

    /// Goes to a state, and appends its choices to the stepper's unless the system stops there.
    #[inline]
    pub(super) fn visit(
        &self,
        stepper: &mut Stepper<'p>,
        store: &Store,
        state: usize,
    ) -> Result<Visit> {
        let until = self.plan.program.cut.as_ref().and_then(|cut| cut.until.as_ref());
        if until.is_none() && self.inside.is_none() {
            let before = stepper.steps.choices.len();
            stepper.expand(store.state(state))?;
            let is_deadlock = stepper.steps.choices.len() == before;
            self.set_built_in_labels(stepper, state, is_deadlock);
            return Ok(Visit { is_deadlock, is_stopped: false });
        }
        let is_deadlock = self.enter(stepper, store, state)?;
        let is_stopped = self.inside.as_ref().is_some_and(|inside| !inside[state])
            || until.map_or(Ok(false), |test| stepper.state.holds(test))?;
        if !is_stopped {
            stepper.expand(store.state(state))?;
        }
        Ok(Visit { is_deadlock, is_stopped })
    }

    /// Goes to a state without taking its steps, and says whether it is a deadlock.
    fn enter(&self, stepper: &mut Stepper<'p>, store: &Store, state: usize) -> Result<bool> {
        let is_deadlock = !stepper.has_step(store.state(state))?;
        self.set_built_in_labels(stepper, state, is_deadlock);
        Ok(is_deadlock)
    }

    #[inline]
    fn set_built_in_labels(&self, stepper: &mut Stepper<'p>, state: usize, is_deadlock: bool) {
        if let Some([init, deadlock]) = self.plan.program.built_in_labels {
            stepper.state.values[init] = i64::from(state < self.initial);
            stepper.state.values[deadlock] = i64::from(is_deadlock);
        }
    }

    /// Adds the state's name to a fault.
    pub(super) fn in_state(
        &self,
        fault: Fault,
        stepper: &mut Stepper<'p>,
        packed: &[u64],
    ) -> Fault {
        let state = &mut stepper.state;
        self.plan.layout.unpack(packed, &mut state.values);
        fault.in_state(name(&self.plan.program.variables, &state.values, &state.pool.numbers))
    }

    /// The values that make up a state's marks.
    fn marks(
        &self,
        cut: &'p Cut,
        stepper: &mut Stepper<'p>,
        store: &Store,
        state: usize,
    ) -> Result<Vec<NumberId>> {
        if !cut.marks.is_empty() {
            self.enter(stepper, store, state)?;
        }
        cut.marks.iter().map(|value| stepper.state.number(value)).collect()
    }

    /// Finds all states within so many visible steps, and says which of them take fewer. Round k
    /// visits those that take k: a hidden step adds its target to this round, a visible one to the
    /// next.
    fn survey(
        &self,
        cut: &'p Cut,
        steps: usize,
        stepper: &mut Stepper<'p>,
        store: &mut Store,
    ) -> Result<Vec<bool>> {
        let is_hidden: Vec<bool> =
            self.plan.actions.iter().map(|a| cut.hidden.contains(a)).collect();
        let mut inside = vec![false; store.count()];
        let (mut all_marks, mut marks_of) = (Table::<Vec<NumberId>>::default(), Vec::new());
        let (mut round, mut targets) = (Vec::from_iter(0..store.count()), Vec::new());
        for _ in 0..steps {
            if round.is_empty() {
                break;
            }
            let (mut position, mut next_round) = (0, Vec::new());
            while let Some(&state) = round.get(position) {
                position += 1;
                if std::mem::replace(&mut inside[state], true) {
                    continue;
                }
                stepper.steps.clear();
                self.visit(stepper, store, state)
                    .map_err(|fault| self.in_state(fault, stepper, store.state(state)))?;
                store.number_all(&stepper.steps.targets, &mut targets);
                self.plan.check_states(store)?;
                let work = stepper.steps.words() + std::mem::take(&mut stepper.state.pool.work);
                stepper.state.meter.charge(work)?;
                inside.resize(store.count(), false);
                for new in marks_of.len()..store.count() {
                    let marks = self.marks(cut, stepper, store, new);
                    let marks = marks.map_err(|f| self.in_state(f, stepper, store.state(new)))?;
                    marks_of.push(all_marks.id(&marks));
                }
                for choice in &stepper.steps.choices {
                    for target in targets[choice.branches.clone()].iter().map(|to| to.index()) {
                        let silent =
                            is_hidden[choice.action] && marks_of[target] == marks_of[state];
                        if !inside[target] {
                            if silent { round.push(target) } else { next_round.push(target) }
                        }
                    }
                }
            }
            round = next_round;
        }
        Ok(inside)
    }
}
