//! Runs both models side by side to a difference that can be seen.
//!
//! Of two states that differ in round r, one has a move that the other cannot equal in round r − 1.
//! The other answers with the corresponding commands if it can, and both take the corresponding
//! branch, to states that differ in an earlier round. So the two runs stay alike until an edit
//! takes effect, and from there they lead to what it changes.

mod moves;
mod outcomes;
mod rounds;

pub(super) use rounds::Rounds;

use super::source::{Sources, Values};
use crate::algebra::State;
use crate::monitor::{Meter, Stop};
use distbisim_models::view::Choice;
use distbisim_models::{Branch, Event, Label, StateId, Statement, System};
use outcomes::Branches;

/// The work of taking one branch of a source's state again.
const BRANCH_WORK: u64 = 64;

/// A command, and the update that it makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Firing {
    pub(super) command: usize,
    pub(super) update: usize,
}

/// A pair of states on the two runs, and how the runs go on from it.
#[derive(Default)]
pub(super) struct Step {
    /// How many steps of the models come before it. A helper state takes none.
    pub(super) number: usize,
    pub(super) states: [State; 2],
    pub(super) values: Values,
    /// The position of each side's move. In the last step, one side or both may have none.
    pub(super) moves: [Option<usize>; 2],
    /// The commands behind each move; in a chain, all that are enabled, as they share its weight.
    pub(super) commands: [Vec<usize>; 2],
    /// The actions of those commands.
    pub(super) actions: [Vec<String>; 2],
    /// What leads to the next step.
    pub(super) fired: [Vec<Firing>; 2],
    /// Whether the two moves and their branches correspond.
    pub(super) is_matched: bool,
}

pub(super) struct Run {
    pub(super) steps: Vec<Step>,
    /// Whether some state had several moves that the other side could not equal.
    pub(super) has_variants: bool,
    /// Whether some corresponding moves share their weight out in different ways.
    has_unequal_coins: bool,
}

impl Run {
    /// Whether its end may be a difference that only classical bisimulation sees, given the length
    /// of a trace that shows a true one.
    pub(super) fn may_be_harmless(&self, system: &System, trace: usize) -> bool {
        (self.has_unequal_coins || system.has_silent_moves()) && self.visible_steps(system) < trace
    }

    /// The number of steps that an experiment would ask for, to follow it.
    fn visible_steps(&self, system: &System) -> usize {
        let is_visible = |step: &Step, side: usize| {
            let taken =
                step.moves[side].and_then(|at| system.moves(StateId(step.states[side])).nth(at));
            taken.is_some_and(|taken| taken.label != Label::SILENT)
        };
        self.steps.iter().filter(|step| is_visible(step, 0) || is_visible(step, 1)).count()
    }
}

pub(super) struct Walk<'a> {
    pub(super) statement: &'a Statement,
    pub(super) sources: &'a Sources<'a>,
    pub(super) rounds: &'a Rounds<'a>,
}

impl Walk<'_> {
    /// Each `variant` takes other moves where there are several. `None` if the two distributions
    /// have no pair of states that differ.
    pub(super) fn run(
        &self,
        starts: [&[Branch]; 2],
        variant: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Run>, Stop> {
        let mut run = Run { steps: Vec::new(), has_variants: false, has_unequal_coins: false };
        let starts = starts.map(|row| Branches { from: None, row, choices: Vec::new() });
        let mut next = self.targets(starts, self.rounds.last + 1, meter)?;
        while let Some(targets) = next.take() {
            let mut number = 0;
            if let Some(before) = run.steps.last_mut() {
                let is_own = |side: usize| self.origin(side, before.states[side]).is_some();
                number = before.number + usize::from(is_own(0) || is_own(1));
                before.fired = targets.fired;
                before.is_matched &= targets.are_matched;
            }
            let states = targets.states;
            let values = [0, 1].map(|side| self.values(side, states[side]));
            let mut step = Step { number, states, values, ..Step::default() };
            if targets.round > 0 {
                let choices = [0, 1].map(|side| self.choices(side, states[side]));
                let branches: usize = choices.iter().flatten().map(|it| it.outcomes.len()).sum();
                meter.spend(BRANCH_WORK * (4 + branches as u64))?;
                let moves = self.moves(states, &choices, targets.round - 1, variant, meter)?;
                run.has_variants |= moves.has_variants;
                (step.moves, step.is_matched) = (moves.positions, moves.are_matched);
                for (side, taken) in moves.branches.iter().enumerate() {
                    self.note_commands(&mut step, side, &choices[side], taken.as_ref());
                }
                if let [Some(left), Some(right)] = moves.branches {
                    let has_no_choice = self.sources.sides.iter().all(|it| it.listing().is_chain);
                    run.has_unequal_coins |= (moves.are_matched || has_no_choice)
                        && self.weights(left.row) != self.weights(right.row);
                    next = self.targets([left, right], targets.round, meter)?;
                }
            }
            step.is_matched &= next.is_some();
            run.steps.push(step);
        }
        Ok(Some(run).filter(|run| !run.steps.is_empty()))
    }

    /// The weights of a row's branches, in order of their ids.
    fn weights(&self, row: &[Branch]) -> Vec<usize> {
        let branches = row.iter().filter(|branch| !self.is_reward(branch.target));
        let mut weights = Vec::from_iter(branches.map(|branch| branch.weight.index()));
        weights.sort_unstable();
        weights
    }

    fn note_commands(
        &self,
        step: &mut Step,
        side: usize,
        enabled: &[Choice],
        taken: Option<&Branches<'_>>,
    ) {
        let behind: Vec<&Choice> = match self.sources.sides[side].listing().is_chain {
            true => enabled.iter().collect(),
            false => taken.map(|taken| taken.choices.clone()).unwrap_or_default(),
        };
        step.commands[side] = behind.iter().flat_map(|it| &it.commands).copied().collect();
        step.commands[side].sort_unstable();
        step.commands[side].dedup();
        step.actions[side] = behind.iter().map(|choice| choice.action.clone()).collect();
    }

    /// The model's state that a state of the system stands for, if it is of this side.
    fn origin(&self, side: usize, state: State) -> Option<StateId> {
        let (own, origin) = self.statement.origin(StateId(state))?;
        (own == side).then_some(origin)
    }

    /// A helper state that shows a change of labels has the values of the state behind it.
    fn values(&self, side: usize, state: State) -> Vec<i64> {
        let behind = || {
            let step = self.statement.system().moves(StateId(state)).next()?;
            let is_change = *self.statement.label(step.label).1 == Event::Change;
            self.origin(side, step.branches.first().filter(|_| is_change)?.target.0)
        };
        let origin = self.origin(side, state).or_else(behind);
        origin.map(|origin| self.sources.sides[side].view.values(origin)).unwrap_or_default()
    }

    fn choices(&self, side: usize, state: State) -> Vec<Choice> {
        let view = &self.sources.sides[side].view;
        self.origin(side, state).map(|origin| view.choices(origin)).unwrap_or_default()
    }

    /// Whether some command of the one list stands for one of the other.
    fn correspond(&self, left: &[usize], right: &[usize]) -> bool {
        left.iter().any(|&left| right.iter().any(|&right| self.sources.correspond([left, right])))
    }
}
