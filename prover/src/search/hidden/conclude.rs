//! From an answer for the last goal of a stage to one for the first.

use super::lower;
use super::stage::Stage;
use crate::monitor::Monitor;
use crate::search::draft::{Draft, Goal, Halt, Step};
use crate::search::tactic::Tactic;
use distbisim_certs::{Conclusion, Offer, Reduction};
use distbisim_models::StateId;

impl Stage<'_> {
    /// The draft for the first goal, given a conclusion about the last.
    pub(crate) fn conclude(self, tactic: Tactic, conclusion: Conclusion) -> Draft {
        Draft {
            tactic,
            classical_blocks: self.system.state_count(),
            classically_equivalent: None,
            reductions: self.reductions,
            conclusion,
        }
    }

    /// The draft for the first goal, given one for the last.
    pub(crate) fn lead_to(mut self, last: Draft) -> Draft {
        self.reductions.extend(last.reductions);
        Draft { reductions: self.reductions, classically_equivalent: None, ..last }
    }

    /// The same reason, with a state of the first goal in place of one of the last.
    pub(crate) fn traced_back(&self, halt: Halt) -> Halt {
        match halt {
            Halt::Choice(state) => Halt::Choice(self.origins[state.index()].unwrap_or(StateId(0))),
            other => other,
        }
    }

    /// The tactic behind the last reduction. Every partition counts as a merge.
    pub(crate) fn last_tactic(&self) -> Tactic {
        match self.reductions.last() {
            Some(Step::Skip(_)) => Tactic::Skip,
            Some(Step::Plain(Reduction::Collapse(_))) => Tactic::Collapse,
            _ => Tactic::Merge,
        }
    }

    /// Saturates, and has `answer` deal with the goal that is left. A formula on that goal also
    /// separates the one before it, where people can read it.
    pub(crate) fn through_saturation(
        mut self,
        offers: Vec<Offer>,
        answer: impl FnOnce(&Goal<'_>) -> Result<Draft, Halt>,
        monitor: &Monitor,
    ) -> Result<Draft, Halt> {
        self.apply(Reduction::Saturate(offers));
        let mut draft = answer(&self.goal()).map_err(|halt| self.traced_back(halt))?;
        if let Conclusion::Formula(nodes) = &draft.conclusion {
            let tests = self.tests.as_deref().unwrap_or_default();
            let nodes = lower::lower(&self.graph(), tests, nodes, &mut monitor.unlimited())?;
            draft.reductions = Vec::new();
            draft.conclusion = Conclusion::Formula(nodes);
            self.reductions.pop();
        }
        Ok(self.lead_to(draft))
    }
}
