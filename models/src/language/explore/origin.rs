//! The way back from a built model to its source. Only the packed states are kept: a name is
//! unpacked, and the commands of a choice are found by taking the state's steps again.

use super::meter::Meter;
use super::plan::Plan;
use super::pool::Pool;
use super::steps::{Stepper, rows};
use super::valuation::name;
use super::view::{Built, Viewer};
use crate::language::stack::on_large_stack;
use crate::model::numbers::Numbers;
use crate::model::provenance::Provenance;
use crate::model::rows::StateId;
use crate::model::view::View;
use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) struct Origin {
    pub(super) plan: Plan,
    pub(super) states: Vec<u64>,
    /// The table that real variables refer to.
    pub(super) reals: Numbers,
    /// The values of the variables that take no room in a state.
    pub(super) values: Vec<i64>,
    /// For each command, its line.
    pub(super) lines: Vec<usize>,
    pub(super) text: Arc<str>,
    pub(super) open_constants: Vec<String>,
}

impl Origin {
    fn packed(&self, state: StateId) -> Option<&[u64]> {
        self.states.chunks_exact(self.plan.layout.width).nth(state.index())
    }

    fn lines(&self, state: StateId, position: usize) -> Option<Vec<usize>> {
        let pool = Pool::new(self.reals.values());
        let mut stepper = Stepper::new(&self.plan, pool, Meter::unlimited()).ok()?;
        stepper.expand(self.packed(state)?).ok()?;
        let fused = rows(self.plan.program.is_chain(), &stepper.steps.choices).nth(position)?;
        let commands = fused.iter().flat_map(|c| &stepper.steps.commands[c.commands.clone()]);
        let lines: BTreeSet<usize> = commands.map(|&command| self.lines[command]).collect();
        Some(lines.into_iter().collect())
    }
}

impl std::fmt::Debug for Origin {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Origin").finish_non_exhaustive()
    }
}

impl Provenance for Origin {
    fn state_name(&self, state: StateId) -> String {
        let Some(packed) = self.packed(state) else { return state.0.to_string() };
        let mut values = self.values.clone();
        self.plan.layout.unpack(packed, &mut values);
        name(&self.plan.program.variables, &values, &self.reals)
    }

    fn command_lines(&self, state: StateId, position: usize) -> Vec<usize> {
        on_large_stack(|| Ok(self.lines(state, position))).ok().flatten().unwrap_or_default()
    }

    fn view(&self) -> Option<Box<dyn View + '_>> {
        let Self { text, plan, states, reals, values, .. } = self;
        Some(Box::new(Viewer::new(Built { text, plan, states, reals, values })?))
    }

    fn open_constants(&self) -> &[String] {
        &self.open_constants
    }
}
