//! States put into blocks, and moves with their targets replaced by blocks. Numbers are compared
//! by their ids.

use super::goal::Goal;
use crate::arithmetic::{Arithmetic, Exact, words};
use crate::failure::{Result, Rule};
use crate::vector::{ONE, Vector, combine};
use distbisim_certs::Index;
use distbisim_models::{Branch, Label, Move, NumberId, Numbers, StateId, System};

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
        let mut blocks = Self { goal, numbers, firsts: Vec::new() };
        for state in system.states().filter(|s| goal.pair.is_none() || numbers[s.index()] != 0) {
            let block = blocks.of(state)?.index();
            let ordered = block <= blocks.firsts.len();
            Rule::Index.require(ordered, "blocks are not numbered in the order of first use")?;
            blocks.firsts.extend((block == blocks.firsts.len()).then_some(state));
        }
        Ok(blocks)
    }

    /// Rule PartitionReach: nothing that matters leads to a dropped state.
    pub(super) fn of(&self, state: StateId) -> Result<StateId> {
        self.numbers[state.index()].checked_sub(1).map(StateId).ok_or_else(|| {
            Rule::PartitionReach.reject(format_args!("state {} is needed, but dropped", state.0))
        })
    }

    /// The states that are not dropped, each with its block.
    pub(super) fn kept(&self) -> impl DoubleEndedIterator<Item = (StateId, StateId)> {
        let states = (0..self.numbers.len() as Index).map(StateId).zip(self.numbers);
        states.filter_map(|(state, number)| Some((state, StateId(number.checked_sub(1)?))))
    }

    /// Whether a move of this state is silent, and stays in the state's block.
    pub(super) fn is_inert(&self, state: StateId, step: Move<'_>) -> bool {
        let inside = |b: &Branch| self.numbers[b.target.index()] == self.numbers[state.index()];
        step.label == Label::SILENT && step.branches.iter().all(inside)
    }

    pub(super) fn has_inert_move(&self, state: StateId) -> bool {
        self.goal.system.moves(state).any(|step| self.is_inert(state, step))
    }

    /// Rule PartitionLook, and then the goal on a system whose first states are the blocks.
    pub(super) fn finish(&self, quotient: System) -> Result<Goal<'a>> {
        let unlike = |&(state, block): &_| self.goal.system.look(state) != quotient.look(block);
        if let Some((state, _)) = self.kept().find(unlike) {
            let failure = Rule::PartitionLook.reject("it does not look like its block");
            return Err(failure.within("state", state.0));
        }
        let own_states = self.firsts.partition_point(|state| state.index() < self.goal.own_states);
        self.goal.on(quotient, own_states, &|distribution| {
            let entry = |(state, weight): &(Index, _)| {
                Ok(vec![(self.of(StateId(*state))?.0, self.goal.exact.import(weight)?)])
            };
            let entries = distribution.iter().map(entry).collect::<Result<Vec<Vector>>>()?;
            combine(&self.goal.exact, entries.iter().map(|entry| (&ONE, entry)))
        })
    }
}

/// The moves of one state that are not inert, over blocks: sorted, and without repeats. The
/// buffers are reused.
#[derive(Default)]
pub(super) struct Lifted {
    spans: Vec<(Label, usize, usize)>,
    branches: Vec<Branch>,
    unmerged: Vec<Branch>,
}

impl Lifted {
    pub(super) fn fill(
        &mut self,
        blocks: &Blocks<'_, '_>,
        state: StateId,
        numbers: &mut Numbers,
    ) -> Result<impl Iterator<Item = Move<'_>> + use<'_>> {
        self.spans.clear();
        self.branches.clear();
        for step in blocks.goal.system.moves(state).filter(|&step| !blocks.is_inert(state, step)) {
            self.unmerged.clear();
            for branch in step.branches {
                self.unmerged.push(Branch { target: blocks.of(branch.target)?, ..*branch });
            }
            self.unmerged.sort_unstable();
            let start = self.branches.len();
            for run in self.unmerged.chunk_by(|a, b| a.target == b.target) {
                let weight = sum(numbers, run, blocks.goal.exact)?;
                if weight != NumberId::ZERO {
                    self.branches.push(Branch { target: run[0].target, weight });
                }
            }
            self.spans.push((step.label, start, self.branches.len()));
        }
        let branches = &self.branches;
        let step = |&(label, from, to): &_| Move { label, branches: &branches[from..to] };
        self.spans.sort_unstable_by_key(step);
        self.spans.dedup_by_key(|span| step(span));
        Ok(self.spans.iter().map(step))
    }
}

/// Adds weights up by halves. The table computes each sum once and keeps it, and this way a long
/// run of equal weights needs few different sums.
#[inline]
fn sum(numbers: &mut Numbers, run: &[Branch], exact: Exact<'_>) -> Result<NumberId> {
    let (a, b) = match run.split_at(run.len() / 2) {
        ([], [only]) => return Ok(only.weight),
        (left, right) => (sum(numbers, left, exact)?, sum(numbers, right, exact)?),
    };
    let known = numbers.values().len();
    exact.spend_on_gcd(words(&numbers[a]).saturating_add(words(&numbers[b])))?;
    let sum = numbers.sum(a, b);
    exact.0.hold(2, numbers.values()[known..].iter().map(Exact::bytes).sum()).map(|()| sum)
}
