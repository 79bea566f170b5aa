//! States put into blocks, and moves with their targets replaced by blocks.

use super::{goal::Goal, lifted::Lifted, lifted::unit};
use crate::arithmetic::Arithmetic;
use crate::failure::{Result, Rule};
use crate::statement::{Branch, Label, Move, Numbers, StateId, System};
use crate::vector::{ONE, Vector, combine};
use distbisim_certs::Index;

pub(super) struct Blocks<'g, 'a> {
    goal: &'g Goal<'a>,
    /// For each state its block from 1, or 0 if it is dropped.
    numbers: &'g [Index],
    /// The first state of each block.
    pub(super) firsts: Vec<StateId>,
}

impl<'g, 'a> Blocks<'g, 'a> {
    /// Rule Index: each state has a block, and these are numbered in the order of first use.
    pub(super) fn new(goal: &'g Goal<'a>, numbers: &'g [Index]) -> Result<Self> {
        let system = &*goal.system;
        let covered = numbers.len() == system.state_count();
        Rule::Index.require(covered, "there is not one block for each state")?;
        goal.exact.0.spend(system.size(), 32)?;
        let mut blocks = Self {
            goal,
            numbers,
            firsts: Vec::new(),
        };
        for state in system
            .states()
            .filter(|s| goal.pair.is_none() || numbers[s.index()] != 0)
        {
            let block = blocks.of(state)?.index();
            let ordered = block <= blocks.firsts.len();
            Rule::Index.require(ordered, "blocks are not numbered in the order of first use")?;
            blocks
                .firsts
                .extend((block == blocks.firsts.len()).then_some(state));
        }
        Ok(blocks)
    }

    /// Rule PartitionReach: nothing that matters leads to a dropped state.
    pub(super) fn of(&self, state: StateId) -> Result<StateId> {
        self.numbers[state.index()]
            .checked_sub(1)
            .map(StateId)
            .ok_or_else(|| {
                Rule::PartitionReach
                    .reject(format_args!("state {} is needed, but dropped", state.0))
            })
    }

    /// The states that are not dropped, each with its block.
    pub(super) fn kept(&self) -> impl DoubleEndedIterator<Item = (StateId, StateId)> {
        let states = (0..self.numbers.len() as Index)
            .map(StateId)
            .zip(self.numbers);
        states.filter_map(|(state, number)| Some((state, StateId(number.checked_sub(1)?))))
    }

    /// Whether a move of this state is silent, and stays in the state's block.
    pub(super) fn is_inert(&self, state: StateId, step: Move<'_>) -> bool {
        let inside = |b: &Branch| self.numbers[b.target.index()] == self.numbers[state.index()];
        step.label == Label::SILENT && step.branches.iter().all(inside)
    }

    pub(super) fn has_inert_move(&self, state: StateId) -> bool {
        self.goal
            .system
            .moves(state)
            .any(|step| self.is_inert(state, step))
    }

    /// The moves of a state that are not inert, over blocks: sorted, and without repeats.
    pub(super) fn lift<'l>(
        &self,
        state: StateId,
        lifted: &'l mut Lifted,
        numbers: &mut Numbers,
    ) -> Result<&'l Lifted> {
        let moves = self
            .goal
            .system
            .moves(state)
            .filter(|&step| !self.is_inert(state, step));
        lifted.fill(
            moves,
            |target| Ok([unit(self.of(target)?)]),
            (numbers, self.goal.exact),
        )
    }

    /// Rule PartitionLook, and then the goal on a system whose first states are the blocks.
    pub(super) fn finish(&self, quotient: System) -> Result<Goal<'a>> {
        let unlike = |&(state, block): &_| self.goal.system.look(state) != quotient.look(block);
        if let Some((state, _)) = self.kept().find(unlike) {
            let failure = Rule::PartitionLook.reject("it does not look like its block");
            return Err(failure.within("state", state.0));
        }
        let own_states = self
            .firsts
            .partition_point(|state| state.index() < self.goal.own_states);
        self.goal.on(quotient, own_states, &|distribution| {
            let entry = |(state, weight): &(Index, _)| {
                Ok(vec![(
                    self.of(StateId(*state))?.0,
                    self.goal.exact.import(weight)?,
                )])
            };
            let entries = distribution
                .iter()
                .map(entry)
                .collect::<Result<Vec<Vector>>>()?;
            combine(&self.goal.exact, entries.iter().map(|entry| (&ONE, entry)))
        })
    }
}
