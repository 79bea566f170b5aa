//! What the schedule is asked, and what it answers. A goal need not come from a statement: it may
//! be what earlier reductions have left of one.

use super::encoding::Step;
use crate::algebra::{Q, Vector};
use crate::monitor::Stop;
use crate::search::tactic::Tactic;
use distbisim_certs::Conclusion;
use distbisim_models::{Branch, Question, StateId, Statement, System};

/// A question about a system.
pub(crate) struct Goal<'a> {
    pub(crate) system: &'a System,
    pub(crate) ask: Ask,
}

#[derive(Clone)]
pub(crate) enum Ask {
    /// Whether two distributions over the system's states are equivalent.
    Compare { left: Vector, right: Vector },
    /// The rank on the states below `own_states`.
    Matrix { own_states: usize },
}

impl<'a> Goal<'a> {
    pub(crate) fn of(statement: &'a Statement) -> Self {
        let system = statement.system();
        let vector = |branches: &[Branch]| {
            let entry =
                |branch: &Branch| (branch.target.0, Q::from(&system.numbers[branch.weight]));
            branches.iter().map(entry).collect()
        };
        let ask = match statement.question() {
            Question::Matrix { own_states } => Ask::Matrix { own_states: *own_states },
            Question::Compare { left, right } => {
                Ask::Compare { left: vector(left), right: vector(right) }
            }
        };
        Self { system, ask }
    }
}

/// A proof of a goal that nobody has checked yet, and what classical lumping had to say.
pub(crate) struct Draft {
    /// The tactic that ended the search.
    pub(crate) tactic: Tactic,
    pub(crate) reductions: Vec<Step>,
    pub(crate) conclusion: Conclusion,
    pub(crate) classical_blocks: usize,
    pub(crate) classically_equivalent: Option<bool>,
}

/// Why there is no draft.
pub(crate) enum Halt {
    Stopped(Stop),
    /// A tableau was asked for, and this state of the goal has a choice.
    Choice(StateId),
    /// The last turn was not enough for the silent choices that are left.
    HiddenChoices,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}
