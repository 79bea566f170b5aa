//! Lumping in one pass, for a system whose only cycles are self-loops. A state gets its block after
//! all its targets have theirs, so its moves over blocks are final, and are looked up once.

use super::hash::Hasher;
use crate::algebra::scramble;
use crate::monitor::{Meter, Stop};
use crate::search::graph::{self, Slots};
use distbisim_models::{StateId, System};
use std::collections::BTreeSet;

/// In place of a block: the state has not been met, or is on the path of the search.
const UNSEEN: u32 = u32::MAX;
const OPEN: u32 = u32::MAX - 1;

/// To tell whether a file is shuffled, this many runs of neighbouring states are sampled.
const SAMPLED_RUNS: usize = 128;
const RUN_LENGTH: usize = 16;
/// States whose numbers are this close share the processor's cache.
const REGION: usize = 4096;

struct Lumper<'a> {
    system: &'a System,
    hasher: &'a Hasher,
    weights: &'a [u64],
    blocks: Vec<u32>,
    /// For each block, the signature of its states.
    signatures: Vec<u64>,
    /// Each block, by the last other block that it leads to (counted from 1) and by its signature
    /// with [`OPEN`] for itself.
    known: Slots<u64>,
    /// For each move of one state, its hash over the other states, and its weight on that state.
    moves: Vec<(u64, u64)>,
    hashes: Vec<u64>,
}

/// The block of each state, or `u32::MAX` if it cannot be reached, and a bound on the blocks. `None`
/// as soon as a longer cycle is met, or if the states are scattered.
pub(super) fn blocks(
    system: &System,
    roots: &[StateId],
    (hasher, weights): (&Hasher, &[u64]),
    meter: &mut Meter<'_>,
) -> Result<Option<(Vec<u32>, usize)>, Stop> {
    if is_scattered(system) {
        return Ok(None);
    }
    let mut lumper = Lumper {
        system,
        hasher,
        weights,
        blocks: vec![UNSEEN; system.state_count()],
        signatures: Vec::new(),
        known: Slots::default(),
        moves: Vec::new(),
        hashes: Vec::new(),
    };
    // Most moves lead to later states. From the last state back, memory is read almost in order.
    let (mut stack, mut unvisited) = (Vec::new(), (0..system.state_count() as u32).rev());
    loop {
        if stack.is_empty() {
            stack.extend(unvisited.find(|&at| lumper.blocks[at as usize] == UNSEEN).map(StateId));
        }
        let (Some(&state), height) = (stack.last(), stack.len()) else { break };
        if lumper.blocks[state.index()] == UNSEEN {
            for step in system.moves(state) {
                for branch in step.branches.iter().filter(|branch| branch.target != state) {
                    match lumper.blocks[branch.target.index()] {
                        UNSEEN => stack.push(branch.target),
                        OPEN => return Ok(None),
                        _ => {}
                    }
                }
            }
            lumper.blocks[state.index()] = OPEN;
        }
        if stack.len() == height {
            stack.pop();
            if lumper.blocks[state.index()] == OPEN {
                meter.spend(1)?;
                lumper.blocks[state.index()] = lumper.block(state);
            }
        }
    }
    let reached = graph::reachable(system, roots).into_iter();
    lumper.blocks.iter_mut().zip(reached).filter(|at| !at.1).for_each(|at| *at.0 = UNSEEN);
    Ok(Some((lumper.blocks, lumper.signatures.len())))
}

/// Whether neighbouring states often lead far apart, as in a shuffled file. Each step of the search
/// would then wait for memory, while refinement renumbers the states first.
fn is_scattered(system: &System) -> bool {
    let is_spread = |first: usize| {
        let states = (first..first + RUN_LENGTH).map(|state| StateId(state as u32));
        let targets = states.filter_map(|state| system.moves(state).last()?.branches.last());
        let regions = BTreeSet::from_iter(targets.map(|branch| branch.target.index() / REGION));
        regions.len() > RUN_LENGTH / 2
    };
    let stride = system.state_count() / SAMPLED_RUNS;
    stride > RUN_LENGTH
        && (0..SAMPLED_RUNS).filter(|at| is_spread(at * stride)).count() > SAMPLED_RUNS / 4
}

impl Lumper<'_> {
    /// The block of a state whose other targets all have theirs.
    fn block(&mut self, state: StateId) -> u32 {
        let (mut last, mut loops) = (0, false);
        self.moves.clear();
        for step in self.system.moves(state) {
            let (mut hash, mut staying) = (self.hasher.of_label(step.label.0), 0);
            for branch in step.branches {
                let weight = self.weights[branch.weight.index()];
                match self.blocks[branch.target.index()] {
                    OPEN => (staying, loops) = (weight, true),
                    block => {
                        hash = self.hasher.add(hash, weight, self.hasher.of_block(block));
                        last = last.max(block + 1);
                    }
                }
            }
            self.moves.push((hash, staying));
        }
        let key = self.signature(state, OPEN);
        let within =
            |lumper: &mut Self, own| if loops { lumper.signature(state, own) } else { key };
        // A block leads only to itself and to earlier ones. So of the blocks that this state leads
        // to, only the last can be its own.
        if last > 0 && within(self, last - 1) == self.signatures[last as usize - 1] {
            return last - 1;
        }
        let new = self.signatures.len() as u32;
        let block = self.known.get_or_insert(last, key, new);
        if block == new {
            let signature = within(self, new);
            self.signatures.push(signature);
        }
        block
    }

    /// A hash of a state's observation and of the set of its moves, if it is in the block `own`.
    #[inline]
    fn signature(&mut self, state: StateId, own: u32) -> u64 {
        let (observation, own) =
            (self.system.look(state).index() as u64, self.hasher.of_block(own));
        let hash = |&(hash, staying): &(u64, u64)| scramble(self.hasher.add(hash, staying, own));
        if let [only] = &self.moves[..] {
            return scramble(!observation).wrapping_add(hash(only));
        }
        self.hashes.clear();
        self.hashes.extend(self.moves.iter().map(hash));
        self.hashes.sort_unstable();
        self.hashes.dedup();
        self.hashes.iter().fold(scramble(!observation), |sum, hash| sum.wrapping_add(*hash))
    }
}
