//! The target of a step while its assignments are made, and taken back for the next branch.

use super::plan::Plan;
use super::valuation::Valuation;
use crate::language::fault::{Fault, Result};
use crate::language::program::{Assignment, Update};

struct Write {
    variable: usize,
    value: i64,
    /// The variable's entry of `Target::indices` before this write.
    earlier: Option<i64>,
}

pub(super) struct Target<'p> {
    plan: &'p Plan,
    pub(super) packed: Vec<u64>,
    writes: Vec<Write>,
    /// For each variable, the last index at which the step has written it.
    indices: Vec<Option<i64>>,
}

impl<'p> Target<'p> {
    pub(super) fn new(plan: &'p Plan) -> Self {
        let indices = vec![None; plan.program.variables.len()];
        Self { plan, packed: vec![0; plan.layout.width], writes: Vec::new(), indices }
    }

    /// How many writes there have been.
    pub(super) fn written(&self) -> usize {
        self.writes.len()
    }

    /// Makes an update's assignments of one index. They do not show in `state` yet.
    #[inline]
    pub(super) fn assign(
        &mut self,
        update: &'p Update,
        index: i64,
        state: &mut Valuation<'p>,
    ) -> Result<()> {
        for Assignment { target, value, at, .. } in
            update.assignments.iter().filter(|a| a.index == index)
        {
            let variable = state.variable(target)?;
            let declared = &self.plan.program.variables[variable];
            let earlier = self.indices[variable].replace(index);
            if earlier == Some(index) {
                let cause = format!("one step writes {} twice at once", declared.name);
                let advice =
                    "only one partner of a synchronised step may write a global, and only once";
                return Err(Fault::new(*at, cause, advice));
            }
            let value = state.code(value, declared, *at)?;
            self.plan.layout.fields[variable].write(&mut self.packed, value);
            self.writes.push(Write { variable, value, earlier });
        }
        Ok(())
    }

    /// Shows the writes from `start` on in `state`, or if they show there, hides them again.
    pub(super) fn exchange(&mut self, start: usize, state: &mut Valuation<'_>) {
        for write in &mut self.writes[start..] {
            std::mem::swap(&mut state.values[write.variable], &mut write.value);
        }
    }

    /// Takes back the writes from `start` on, which must not show in `state`.
    #[inline]
    pub(super) fn undo(&mut self, start: usize, state: &Valuation<'_>) {
        for &Write { variable, earlier, .. } in &self.writes[start..] {
            self.indices[variable] = earlier;
            self.plan.layout.fields[variable].write(&mut self.packed, state.values[variable]);
        }
        self.writes.truncate(start);
    }
}
