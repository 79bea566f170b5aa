//! Partition refinement in O(m log n) steps. The moves into a new block are hashed anew when it is
//! *announced*. When a block splits, its largest part keeps the block's number and needs no new
//! announcement, so a state is announced at most log n times.
//!
//! The smallest blocks are announced first. They carve further small blocks out of the large ones
//! that wait, so most states are announced once, in the block in which they end.

use super::hash::Hasher;
use super::network::{BATCH, Incoming, Network, Node, Step};
use crate::algebra::scramble;
use crate::monitor::{Monitor, Stop};
use foldhash::HashMap;
use std::ops::Range;

/// A state with more moves than this keeps its signature up to date move by move.
const FEW_MOVES: usize = 24;
/// A block of at most this many states seldom splits again. It is looked at when all else is done.
const TINY: u32 = 4;
/// The position of a state whose block will be signed as a whole.
const RESTING: u32 = u32::MAX;

/// A range of `Refiner::members`, whose states before `clean` may have a new signature.
#[derive(Clone, Copy, Default)]
struct Block {
    start: u32,
    clean: u32,
    end: u32,
    /// The number that its states have in the hashes of the moves.
    announced: u32,
    /// The signature of the clean states.
    signature: u64,
}

impl Block {
    fn size(&self) -> u32 {
        self.end - self.start
    }

    fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The queue in which it waits to be announced.
    fn class(&self) -> usize {
        self.size().max(TINY).ilog2() as usize
    }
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
    /// The blocks that have states to sign again: the others, and the tiny ones.
    unsettled: Vec<u32>,
    resting: Vec<u32>,
    /// By class, the blocks that are not announced yet, and some that are by now.
    waiting: [Vec<u32>; 32],
    signed: Vec<(u64, u32)>,
    scratch: Scratch,
}

/// What a batch of announced states leads to.
#[derive(Default)]
struct Scratch {
    /// Each state, with the change of its factor.
    states: Vec<(u32, u64)>,
    spans: Vec<Range<usize>>,
    edges: Vec<(Incoming, u64)>,
    sources: Vec<(u32, u32)>,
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
    loop {
        if !refiner.unsettled.is_empty() {
            std::mem::swap(&mut round, &mut refiner.unsettled);
            refiner.split_all(&round);
        } else if let Some(smallest) = refiner.waiting.iter_mut().find(|queue| !queue.is_empty()) {
            std::mem::swap(&mut round, smallest);
            meter.spend(refiner.announce(&round, hasher, weights))?;
            monitor.advance(refiner.blocks.len(), refiner.members.len());
        } else if !refiner.resting.is_empty() {
            std::mem::swap(&mut round, &mut refiner.resting);
            refiner.split_all(&round);
        } else {
            break;
        }
        round.clear();
    }
    let states = &refiner.network.nodes[..refiner.members.len()];
    Ok((states.iter().map(|node| node.block).collect(), refiner.blocks.len()))
}

impl Refiner {
    fn new(mut network: Network) -> Self {
        let mut members = vec![0; network.state_count()];
        let mut blocks = vec![Block::default(); network.block_count];
        network.nodes[..members.len()].iter().for_each(|node| blocks[node.block as usize].end += 1);
        let (mut start, mut waiting) = (0, <[Vec<u32>; 32]>::default());
        for (number, block) in (0..).zip(&mut blocks) {
            (block.start, block.clean, block.end) = (start, start, start + block.end);
            start = block.end;
            waiting[block.class()].push(number);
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
        Self {
            network,
            unsettled: (0..blocks.len() as u32).collect(),
            blocks,
            members,
            censuses,
            resting: Vec::new(),
            waiting,
            signed: Vec::new(),
            scratch: Scratch::default(),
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

    fn split_all(&mut self, numbers: &[u32]) {
        let mut signed = std::mem::take(&mut self.signed);
        for batch in numbers.chunks(BATCH / 2) {
            signed.clear();
            for block in batch.iter().map(|&number| &self.blocks[number as usize]) {
                let dirty = &self.members[block.start as usize..block.clean as usize];
                signed.extend(dirty.iter().map(|&state| (block.signature, state)));
            }
            for part in signed.chunks_mut(BATCH) {
                let firsts =
                    part.iter().filter_map(|(_, state)| self.network.moves(*state).first());
                std::hint::black_box(firsts.fold(0, |all, step| all | step.source));
                // Taken relative to the clean signature and negated, so those equal to it sort last.
                part.iter_mut().for_each(|(key, state)| *key = !(*key ^ self.signature(*state)));
            }
            let mut rest = &mut signed[..];
            for &number in batch {
                let Block { start, clean, .. } = self.blocks[number as usize];
                let (own, later) = rest.split_at_mut((clean - start) as usize);
                self.split(number, own);
                rest = later;
            }
        }
        self.signed = signed;
    }

    /// Splits a block, given the keys of its states that are not clean.
    fn split(&mut self, number: u32, signed: &mut [(u64, u32)]) {
        let block = self.blocks[number as usize];
        if group(signed) || block.size() <= TINY {
            for (position, &(_, state)) in (block.start..).zip(&*signed) {
                self.members[position as usize] = state;
                self.network.nodes[state as usize].position = position;
            }
        }
        let parts = || {
            let mut start = block.start;
            let changed = signed.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0 != u64::MAX);
            let runs = changed.map(|run| (Some(run.len() as u32), !run[0].0 ^ block.signature));
            runs.chain([(None, block.signature)]).map(move |(size, signature)| {
                let end = size.map_or(block.end, |size| start + size);
                Block {
                    clean: start,
                    start: std::mem::replace(&mut start, end),
                    end,
                    signature,
                    ..block
                }
            })
        };
        let largest = parts().max_by_key(Block::size).unwrap_or(block);
        self.blocks[number as usize] = largest;
        if block.announced != number && largest.class() < block.class() {
            self.waiting[largest.class()].push(number);
        }
        for part in parts().filter(|part| part.size() > 0 && part.start != largest.start) {
            let new = self.blocks.len() as u32;
            for &state in &self.members[part.span()] {
                self.network.nodes[state as usize].block = new;
            }
            self.waiting[part.class()].push(new);
            self.blocks.push(part);
        }
    }

    /// Gives these blocks their own numbers in the hashes. Returns how many states that changed.
    fn announce(&mut self, numbers: &[u32], hasher: &Hasher, weights: &[u64]) -> u64 {
        let mut scratch = std::mem::take(&mut self.scratch);
        let mut states = std::mem::take(&mut scratch.states);
        states.clear();
        for &number in numbers {
            let block = &mut self.blocks[number as usize];
            if block.announced != number {
                let change = hasher.change(std::mem::replace(&mut block.announced, number), number);
                states.extend(self.members[block.span()].iter().map(|&state| (state, change)));
            }
        }
        states.chunks(BATCH).for_each(|batch| self.rehash(batch, &mut scratch, hasher, weights));
        self.scratch = Scratch { states, ..scratch };
        self.scratch.states.len() as u64
    }

    /// Updates the moves into these states, and marks their sources for signing.
    fn rehash(
        &mut self,
        batch: &[(u32, u64)],
        Scratch { spans, edges, sources, .. }: &mut Scratch,
        hasher: &Hasher,
        weights: &[u64],
    ) {
        let network = &mut self.network;
        spans.extend(batch.iter().map(|&(target, _)| network.weights_on(target)));
        let firsts = spans.iter().filter_map(|span| network.incoming.get(span.start));
        std::hint::black_box(firsts.fold(0, |all, edge| all | edge.step));
        for (span, &(_, change)) in spans.drain(..).zip(batch) {
            edges.extend(network.incoming[span].iter().map(|&edge| (edge, change)));
        }
        sources.extend(edges.iter().map(|(edge, _)| (network.steps[edge.step as usize].source, 0)));
        for (Incoming { step, weight }, change) in edges.drain(..) {
            let Step { hash, source, .. } = &mut network.steps[step as usize];
            let old = *hash;
            *hash = hasher.add(old, weights[weight as usize], change);
            if !self.censuses.is_empty()
                && let Some(census) = self.censuses.get_mut(source)
            {
                census.remove(old);
                census.add(*hash);
            }
        }
        sources.iter_mut().for_each(|(state, at)| *at = network.nodes[*state as usize].position);
        sources.retain(|(_, position)| *position != RESTING);
        sources.drain(..).for_each(|(state, _)| self.mark(state));
    }

    /// Moves a state in front of the clean ones of its block.
    #[inline]
    fn mark(&mut self, state: u32) {
        let nodes = &mut self.network.nodes;
        let Node { block: number, position, .. } = nodes[state as usize];
        let block = &mut self.blocks[number as usize];
        if position < block.clean || position == RESTING {
            return;
        }
        if block.size() <= TINY {
            self.members[block.span()].iter().for_each(|&at| nodes[at as usize].position = RESTING);
            if block.size() > 1 {
                block.clean = block.end;
                self.resting.push(number);
            }
            return;
        }
        if block.clean == block.start {
            self.unsettled.push(number);
        }
        self.members.swap(position as usize, block.clean as usize);
        nodes[self.members[position as usize] as usize].position = position;
        nodes[state as usize].position = block.clean;
        block.clean += 1;
    }
}

/// Brings equal keys together, ascending. Returns whether there are different ones.
fn group(signed: &mut [(u64, u32)]) -> bool {
    let differ = signed.iter().any(|(key, _)| *key != signed[0].0);
    if differ {
        signed.sort_unstable_by_key(|(key, _)| *key);
    }
    differ
}
