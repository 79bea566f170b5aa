//! Partition refinement in O(m log n) steps. When a block splits, its largest part keeps the
//! block's number, so a state changes its number at most log n times, and only then are the moves
//! into it hashed anew.

use super::hash::Hasher;
use super::network::{Incoming, Network, Node, Step};
use crate::algebra::scramble;
use crate::monitor::{Monitor, Stop};
use foldhash::HashMap;

/// A state with more moves than this keeps its signature up to date move by move.
const FEW_MOVES: usize = 24;

/// A range of `Refiner::members`, whose states before `clean` may have a new signature.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    clean: u32,
    end: u32,
    /// The signature of the clean states.
    signature: u64,
}

/// How often each hash occurs among a state's moves, and the signature of those that do.
#[derive(Default)]
struct Census {
    counts: HashMap<u64, u32>,
    signature: u64,
}

impl Census {
    fn add(&mut self, hash: u64) {
        let count = self.counts.entry(hash).or_insert(0);
        *count += 1;
        if *count == 1 {
            self.signature = self.signature.wrapping_add(scramble(hash));
        }
    }

    fn remove(&mut self, hash: u64) {
        if let Some(count @ 2..) = self.counts.remove(&hash) {
            self.counts.insert(hash, count - 1);
        } else {
            self.signature = self.signature.wrapping_sub(scramble(hash));
        }
    }
}

struct Refiner {
    network: Network,
    blocks: Vec<Block>,
    members: Vec<u32>,
    censuses: HashMap<u32, Census>,
    /// The blocks that have states to sign again.
    unsettled: Vec<u32>,
    /// The states that changed their block in this round, with the change of their factor.
    moved: Vec<(u32, u64)>,
    signed: Vec<(u64, u32)>,
}

/// The block of each state of the network, and the number of blocks.
pub(super) fn refine(
    network: Network,
    hasher: &Hasher,
    weights: &[u64],
    monitor: &Monitor,
) -> Result<(Vec<u32>, usize), Stop> {
    let mut refiner = Refiner::new(network);
    let (mut meter, mut round) = (monitor.unlimited(), Vec::new());
    while !refiner.unsettled.is_empty() {
        std::mem::swap(&mut round, &mut refiner.unsettled);
        round.drain(..).for_each(|block| refiner.split(block, hasher));
        meter.spend(refiner.moved.len() as u64)?;
        refiner.rehash(hasher, weights);
        monitor.advance(refiner.blocks.len(), refiner.members.len());
    }
    let states = &refiner.network.nodes[..refiner.members.len()];
    Ok((states.iter().map(|node| node.block).collect(), refiner.blocks.len()))
}

impl Refiner {
    fn new(mut network: Network) -> Self {
        let mut members = vec![0; network.state_count()];
        let mut blocks =
            vec![Block { start: 0, clean: 0, end: 0, signature: 0 }; network.block_count];
        network.nodes[..members.len()].iter().for_each(|node| blocks[node.block as usize].end += 1);
        let mut start = 0;
        for block in &mut blocks {
            (block.start, block.clean, block.end) = (start, start, start + block.end);
            start = block.end;
        }
        let mut censuses: HashMap<u32, Census> = HashMap::default();
        for state in 0..members.len() as u32 {
            let node = &mut network.nodes[state as usize];
            node.position = blocks[node.block as usize].clean;
            blocks[node.block as usize].clean += 1;
            members[node.position as usize] = state;
            if network.moves(state).len() > FEW_MOVES {
                let census = censuses.entry(state).or_default();
                network.moves(state).iter().for_each(|step| census.add(step.hash));
            }
        }
        let unsettled = (0..blocks.len() as u32).collect();
        Self {
            network,
            blocks,
            members,
            censuses,
            unsettled,
            moved: Vec::new(),
            signed: Vec::new(),
        }
    }

    /// A hash of the set of a state's moves.
    #[inline]
    fn signature(&self, state: u32) -> u64 {
        match self.network.moves(state) {
            [only] => scramble(only.hash),
            steps if steps.len() > FEW_MOVES => self.censuses[&state].signature,
            steps => {
                let is_first = |&(at, step): &(usize, &Step)| {
                    steps[..at].iter().all(|other| other.hash != step.hash)
                };
                steps
                    .iter()
                    .enumerate()
                    .filter(is_first)
                    .fold(0, |sum, (_, step)| sum.wrapping_add(scramble(step.hash)))
            }
        }
    }

    fn split(&mut self, number: u32, hasher: &Hasher) {
        let block = self.blocks[number as usize];
        let mut signed = std::mem::take(&mut self.signed);
        signed.clear();
        // Signatures are taken relative to the clean one and negated, so those equal to it sort last.
        let key = |state: u32| !(self.signature(state) ^ block.signature);
        signed.extend(
            self.members[block.start as usize..block.clean as usize]
                .iter()
                .map(|&state| (key(state), state)),
        );
        if signed.iter().any(|(key, _)| *key != signed[0].0) {
            signed.sort_unstable_by_key(|(key, _)| *key);
            for (position, &(_, state)) in (block.start..).zip(&signed) {
                self.members[position as usize] = state;
                self.network.nodes[state as usize].position = position;
            }
        }
        let parts = || {
            let mut start = block.start;
            let changed = signed.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0 != u64::MAX);
            let runs = changed.map(|run| (Some(run.len() as u32), !run[0].0 ^ block.signature));
            runs.chain([(None, block.signature)]).map(move |(size, signature)| {
                let part = Block {
                    start,
                    clean: start,
                    end: size.map_or(block.end, |size| start + size),
                    signature,
                };
                start = part.end;
                part
            })
        };
        let largest = parts().max_by_key(|part| part.end - part.start).unwrap_or(block);
        self.blocks[number as usize] = largest;
        for part in parts().filter(|part| part.start < part.end && part.start != largest.start) {
            let new = self.blocks.len() as u32;
            let change = hasher.change(number, new);
            for &state in &self.members[part.start as usize..part.end as usize] {
                self.network.nodes[state as usize].block = new;
                self.moved.push((state, change));
            }
            self.blocks.push(part);
        }
        self.signed = signed;
    }

    /// Updates the moves into the states that moved, and marks their sources for signing.
    fn rehash(&mut self, hasher: &Hasher, weights: &[u64]) {
        // A batch at a time, in short loops whose cache misses can overlap.
        let (mut edges, mut sources) = (Vec::new(), Vec::new());
        let mut moved = std::mem::take(&mut self.moved);
        for batch in moved.chunks(128) {
            let network = &mut self.network;
            for &(target, change) in batch {
                edges.extend(
                    network.incoming[network.weights_on(target)].iter().map(|&edge| (edge, change)),
                );
            }
            for (Incoming { step, weight }, change) in edges.drain(..) {
                let Step { hash, source } = &mut network.steps[step as usize];
                let old = *hash;
                *hash = hasher.add(old, weights[weight as usize], change);
                if !self.censuses.is_empty()
                    && let Some(census) = self.censuses.get_mut(source)
                {
                    census.remove(old);
                    census.add(*hash);
                }
                sources.push((*source, 0));
            }
            sources
                .iter_mut()
                .for_each(|(state, block)| *block = network.nodes[*state as usize].block);
            sources.drain(..).for_each(|(state, block)| self.mark(state, block));
        }
        moved.clear();
        self.moved = moved;
    }

    /// Moves a state in front of the clean ones of its block.
    #[inline]
    fn mark(&mut self, state: u32, number: u32) {
        let (block, nodes) = (&mut self.blocks[number as usize], &mut self.network.nodes);
        let Node { position, .. } = nodes[state as usize];
        if position >= block.clean && block.end - block.start > 1 {
            if block.clean == block.start {
                self.unsettled.push(number);
            }
            self.members.swap(position as usize, block.clean as usize);
            nodes[self.members[position as usize] as usize].position = position;
            nodes[state as usize].position = block.clean;
            block.clean += 1;
        }
    }
}
