//! Reduction by a classical bisimulation: the states of a block look alike, and have the same set
//! of moves once targets are replaced by their blocks. Numbers are compared by their ids.

use super::Goal;
use crate::arithmetic::{Arithmetic, Exact, words};
use crate::failure::{Result, Rule};
use crate::vector::{ONE, Vector, combine};
use distbisim_certs::Index;
use distbisim_models::{Branch, Label, Move, NumberId, Numbers, StateId, System};
use std::borrow::Cow;
use std::hint::black_box;
use std::ops::Range;

const DROPPED: Index = 0;
const AHEAD: usize = 64;

/// Rule PartitionReach: nothing that matters leads to a dropped state.
fn block_of(blocks: &[Index], state: StateId) -> Result<StateId> {
    let block = blocks[state.index()].checked_sub(1).map(StateId);
    block.ok_or_else(|| {
        Rule::PartitionReach.reject(format_args!("state {} is needed, but dropped", state.0))
    })
}

pub(super) fn reduce(goal: &Goal<'_>, blocks: &[Index], exact: Exact<'_>) -> Result<Goal<'static>> {
    let system = &*goal.system;
    Rule::Index
        .require(blocks.len() == system.state_count(), "there is not one block for each state")?;
    exact.0.spend(system.state_count() + system.move_count() + system.branch_count(), 32)?;
    let mut quotient = system.without_states();
    let (mut lifted, mut own_states) = (Lifted::default(), 0);
    for state in
        system.states().filter(|state| goal.pair.is_none() || blocks[state.index()] != DROPPED)
    {
        if state.index().is_multiple_of(AHEAD) {
            warm_up(system, &quotient, blocks, state);
        }
        let block = block_of(blocks, state)?;
        lifted.fill(system, state, blocks, &mut quotient.numbers, exact)?;
        if block.index() == quotient.state_count() {
            lifted
                .moves()
                .for_each(|step| quotient.push_move(step.label, step.branches.iter().copied()));
            quotient.end_state(system.look(state));
        } else {
            let differs = |rule: Rule, how: &str| Err(rule.reject(how).within("state", state.0));
            if block.index() > quotient.state_count() {
                return differs(Rule::Index, "blocks are not numbered in the order of first use");
            } else if quotient.look(block) != system.look(state) {
                return differs(Rule::PartitionLook, "it does not look like its block");
            } else if !lifted.moves().eq(quotient.moves(block)) {
                return differs(Rule::PartitionMoves, "it does not have the moves of its block");
            }
        }
        if state.index() < goal.own_states {
            own_states = quotient.state_count();
        }
    }
    let lift = |distribution: &Vector| {
        let entry = |(state, weight): &(Index, _)| {
            Ok(vec![(block_of(blocks, StateId(*state))?.0, exact.import(weight)?)])
        };
        let entries = distribution.iter().map(entry).collect::<Result<Vec<Vector>>>()?;
        combine(&exact, entries.iter().map(|entry| (&ONE, entry)))
    };
    let pair =
        goal.pair.as_ref().map(|[left, right]| Ok([lift(left)?, lift(right)?])).transpose()?;
    Ok(Goal { system: Cow::Owned(quotient), pair, own_states })
}

/// Only for speed: reads what the next states will need, so that the cache misses overlap.
fn warm_up(system: &System, quotient: &System, blocks: &[Index], from: StateId) {
    for state in (from.0..system.state_count() as u32).take(AHEAD).map(StateId) {
        let targets = system.moves(state).flat_map(|step| step.branches);
        targets.for_each(|branch| _ = black_box(blocks[branch.target.index()]));
    }
    let next =
        blocks[from.index()..].iter().take(AHEAD).map(|block| StateId(block.wrapping_sub(1)));
    for block in next.filter(|block| block.index() < quotient.state_count()) {
        black_box((
            quotient.look(block),
            quotient.moves(block).next().map(|step| (step.label, step.branches.first().copied())),
        ));
    }
}

/// The moves of one state over blocks, sorted and without repeats. The buffers are reused.
#[derive(Default)]
struct Lifted {
    spans: Vec<(Label, Range<usize>)>,
    branches: Vec<Branch>,
    unmerged: Vec<Branch>,
}

impl Lifted {
    fn fill(
        &mut self,
        system: &System,
        state: StateId,
        blocks: &[Index],
        numbers: &mut Numbers,
        exact: Exact<'_>,
    ) -> Result<()> {
        self.spans.clear();
        self.branches.clear();
        for step in system.moves(state) {
            self.unmerged.clear();
            for branch in step.branches {
                self.unmerged.push(Branch { target: block_of(blocks, branch.target)?, ..*branch });
            }
            self.unmerged.sort_unstable();
            let start = self.branches.len();
            for run in self.unmerged.chunk_by(|a, b| a.target == b.target) {
                let weight = if run.len() == 1 { run[0].weight } else { sum(numbers, run, exact)? };
                if weight != NumberId::ZERO {
                    self.branches.push(Branch { target: run[0].target, weight });
                }
            }
            self.spans.push((step.label, start..self.branches.len()));
        }
        let key = |(label, span): &(Label, Range<usize>)| (*label, &self.branches[span.clone()]);
        self.spans.sort_unstable_by_key(key);
        self.spans.dedup_by_key(|span| key(span));
        Ok(())
    }

    fn moves(&self) -> impl Iterator<Item = Move<'_>> {
        self.spans
            .iter()
            .map(|(label, span)| Move { label: *label, branches: &self.branches[span.clone()] })
    }
}

/// Adds weights up by halves. The table computes each sum once and keeps it, and this way a long
/// run of equal weights needs few different sums.
fn sum(numbers: &mut Numbers, run: &[Branch], exact: Exact<'_>) -> Result<NumberId> {
    let (a, b) = match run.split_at(run.len() / 2) {
        ([], [only]) => return Ok(only.weight),
        (left, right) => (sum(numbers, left, exact)?, sum(numbers, right, exact)?),
    };
    let known = numbers.values().len();
    exact.spend_on_gcd(words(&numbers[a]) + words(&numbers[b]))?;
    let sum = numbers.sum(a, b);
    exact.0.hold((numbers.values().len() - known) * 2 * Exact::bytes(&numbers[sum]))?;
    Ok(sum)
}
