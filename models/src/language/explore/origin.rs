//! The way back from a built model to its source. Only the packed states are kept: a name is
//! unpacked, and the commands of a choice are found by taking the state's steps again.

use super::meter::Meter;
use super::plan::Plan;
use super::pool::Pool;
use super::steps::{Stepper, rows};
use super::valuation::name;
use super::view::{Built, Viewer};
use crate::language::expression::Type;
use crate::language::stack::on_large_stack;
use crate::model::numbers::Numbers;
use crate::model::provenance::Provenance;
use crate::model::rows::StateId;
use crate::model::view::View;
use std::collections::{BTreeMap, BTreeSet};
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

    fn labels_for(&self, variable: &str, label: &str) -> BTreeMap<String, Vec<StateId>> {
        let variables = &self.plan.program.variables;
        let Some(number) = variables.iter().position(|known| known.name == variable) else {
            return BTreeMap::new();
        };
        let (mut values, mut by_code) = (self.values.clone(), BTreeMap::<i64, Vec<StateId>>::new());
        for (state, packed) in (0..).zip(self.states.chunks_exact(self.plan.layout.width)) {
            self.plan.layout.unpack(packed, &mut values);
            by_code.entry(values[number]).or_default().push(StateId(state));
        }
        let name = |code: i64| match variables[number].ty {
            Type::Real => format!("{label}={}", self.reals.values()[code as usize]),
            _ => format!("{label}={code}"),
        };
        match variables[number].ty {
            Type::Bool => [(label.to_owned(), by_code.remove(&1).unwrap_or_default())].into(),
            _ => by_code.into_iter().map(|(code, states)| (name(code), states)).collect(),
        }
    }

    fn origin(&self) -> &dyn std::any::Any {
        self
    }

    fn open_constants(&self) -> &[String] {
        &self.open_constants
    }
}
