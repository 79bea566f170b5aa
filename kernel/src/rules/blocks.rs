//! States put into blocks, and moves with their targets replaced by blocks: what Partition and
//! Collapse share.

use super::goal::Goal;
use crate::arithmetic::Arithmetic;
use crate::failure::{Result, Rule};
use crate::shortcuts::lifted::{Lifted, unit};
use crate::statement::{Label, Move, Numbers, StateId, System};
use crate::vector::{ONE, Vector, combine};
use distbisim_certs::Index;

/// The number of a state that is in no block.
const DROPPED: Index = 0;

/// A state that is not dropped.
#[derive(Clone, Copy)]
pub(crate) struct Kept {
    pub(crate) state: StateId,
    /// Its block, as a state of the reduced system.
    pub(crate) block: StateId,
}

pub(crate) struct Blocks<'g, 'a> {
    goal: &'g Goal<'a>,
    /// For each state its block, counted from 1, or [`DROPPED`].
    numbers: &'g [Index],
    /// The first state of each block.
    pub(crate) firsts: Vec<StateId>,
}

impl<'g, 'a> Blocks<'g, 'a> {
    /// Blocks whose states look alike.
    pub(crate) fn new(goal: &'g Goal<'a>, numbers: &'g [Index]) -> Result<Self> {
        let firsts = first_states(goal, numbers)?;
        let blocks = Self {
            goal,
            numbers,
            firsts,
        };
        blocks.require_whole_matrix()?;
        blocks.require_alike()?;
        Ok(blocks)
    }

    /// Rule PartitionReach: for a matrix, no state is dropped.
    fn require_whole_matrix(&self) -> Result<()> {
        if self.goal.pair.is_some() {
            return Ok(());
        }
        for (state, &number) in self.numbers.iter().enumerate() {
            Rule::PartitionReach.require(
                number != DROPPED,
                format_args!("state {state} is needed, but dropped"),
            )?;
        }
        Ok(())
    }

    /// Rule PartitionReach: a state on which a kept move or a distribution has weight has a block.
    fn block_of(&self, state: StateId) -> Result<StateId> {
        let Some(block) = self.numbers[state.index()].checked_sub(1) else {
            let reason = format!("state {} is needed, but dropped", state.0);
            return Err(Rule::PartitionReach.reject(reason));
        };
        Ok(StateId(block))
    }

    /// Rule PartitionLook: the states of a block have the same look.
    fn require_alike(&self) -> Result<()> {
        let system = &*self.goal.system;
        for Kept { state, block } in self.kept() {
            Rule::PartitionLook.require(
                system.look(state) == system.look(self.firsts[block.index()]),
                format_args!("state {}: it does not look like its block", state.0),
            )?;
        }
        Ok(())
    }

    /// The states that are not dropped, ascending.
    pub(crate) fn kept(&self) -> impl DoubleEndedIterator<Item = Kept> {
        self.numbers
            .iter()
            .enumerate()
            .filter_map(|(state, number)| {
                Some(Kept {
                    state: StateId(state as Index),
                    block: StateId(number.checked_sub(1)?),
                })
            })
    }

    /// Whether a move of this state is silent, and stays in the state's block.
    pub(crate) fn is_inert(&self, state: StateId, step: Move<'_>) -> bool {
        let is_inside =
            |target: StateId| self.numbers[target.index()] == self.numbers[state.index()];
        step.label == Label::SILENT && step.branches.iter().all(|branch| is_inside(branch.target))
    }

    pub(crate) fn has_inert_move(&self, state: StateId) -> bool {
        let mut moves = self.goal.system.moves(state);
        moves.any(|step| self.is_inert(state, step))
    }

    /// The points of a state: its moves that are not inert, over blocks.
    pub(crate) fn points<'l>(
        &self,
        state: StateId,
        lifted: &'l mut Lifted,
        numbers: &mut Numbers,
    ) -> Result<&'l Lifted> {
        let moves = self.goal.system.moves(state);
        let moves = moves.filter(|&step| !self.is_inert(state, step));
        let row_of = |target| Ok([unit(self.block_of(target)?)]);
        lifted.fill(moves, row_of, numbers, self.goal.exact)?;
        Ok(lifted)
    }

    /// A vector over states as one over blocks.
    fn carry(&self, vector: &Vector) -> Result<Vector> {
        let exact = &self.goal.exact;
        let mut parts = Vec::with_capacity(vector.len());
        for (state, weight) in vector {
            let block = self.block_of(StateId(*state))?;
            parts.push(vec![(block.0, exact.import(weight)?)]);
        }
        combine(exact, parts.iter().map(|part| (&ONE, part)))
    }

    /// The goal on a system whose first states are the blocks.
    pub(crate) fn finish(&self, quotient: System) -> Result<Goal<'a>> {
        let own_states = self
            .firsts
            .partition_point(|&first| self.goal.is_own(first));
        let pair = self.goal.carry_pair(|side| self.carry(side))?;
        Ok(self.goal.reduced(quotient, pair, own_states))
    }
}

/// Rule Index: each state has a number, and blocks are numbered in the order of first use. Returns
/// the first state of each block.
fn first_states(goal: &Goal<'_>, numbers: &[Index]) -> Result<Vec<StateId>> {
    let system = &*goal.system;
    Rule::Index.require(
        numbers.len() == system.state_count(),
        "there is not one block for each state",
    )?;
    goal.exact.budget.spend(system.size(), 32)?;
    let mut firsts = Vec::new();
    for (state, &number) in system.states().zip(numbers) {
        let next = firsts.len().saturating_add(1);
        Rule::Index.require(
            number as usize <= next,
            "blocks are not numbered in the order of first use",
        )?;
        if number as usize == next {
            firsts.push(state);
        }
    }
    Ok(firsts)
}
