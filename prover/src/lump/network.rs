//! The reachable part of a system, turned around for refinement. States are renumbered in the
//! order of a breadth-first search, so that neighbours lie close in memory however the file
//! numbers them.

use super::hash::Hasher;
use distbisim_models::{StateId, System};

/// A move's weight on some state.
#[derive(Clone, Copy, Default)]
pub(super) struct Incoming {
    pub(super) step: u32,
    /// The index of the weight's id.
    pub(super) weight: u32,
}

pub(super) struct Network {
    /// Each state's first block. States start together exactly if they look alike.
    pub(super) blocks: Vec<u32>,
    pub(super) block_count: usize,
    pub(super) first_move: Vec<u32>,
    /// For each move, its state.
    pub(super) sources: Vec<u32>,
    /// For each move, its hash over the current blocks.
    pub(super) hashes: Vec<u64>,
    pub(super) first_incoming: Vec<u32>,
    pub(super) incoming: Vec<Incoming>,
}

const UNSEEN: u32 = u32::MAX;

impl Network {
    /// The network, and each state's new number; `u32::MAX` if it cannot be reached.
    pub(super) fn explore(
        system: &System,
        roots: impl Iterator<Item = StateId>,
        hasher: &Hasher,
        weights: &[u64],
    ) -> (Self, Vec<u32>) {
        let mut places = vec![UNSEEN; system.state_count()];
        let mut order: Vec<StateId> = Vec::with_capacity(system.state_count());
        let mut place = |state: StateId, order: &mut Vec<StateId>| {
            if places[state.index()] == UNSEEN {
                places[state.index()] = order.len() as u32;
                order.push(state);
            }
            places[state.index()]
        };
        roots.for_each(|root| _ = place(root, &mut order));
        let mut first_move = Vec::with_capacity(system.state_count() + 1);
        let mut sources = Vec::with_capacity(system.move_count());
        let mut hashes = Vec::with_capacity(system.move_count());
        let mut edges: Vec<(u32, Incoming)> = Vec::with_capacity(system.branch_count());
        let mut batch = Vec::new();
        while first_move.len() < order.len() {
            // Fetching a batch of moves before using any lets their cache misses overlap.
            batch.clear();
            for (source, &state) in order.iter().enumerate().skip(first_move.len()).take(256) {
                first_move.push((sources.len() + batch.len()) as u32);
                batch.extend(system.moves(state).map(|step| (source as u32, step)));
            }
            let start = edges.len();
            for (source, step) in &batch {
                let incoming =
                    |weight: usize| Incoming { step: sources.len() as u32, weight: weight as u32 };
                edges.extend(
                    step.branches
                        .iter()
                        .map(|branch| (branch.target.0, incoming(branch.weight.index()))),
                );
                sources.push(*source);
                hashes.push(hasher.of_label(step.label.0));
            }
            edges[start..]
                .iter_mut()
                .for_each(|(target, _)| *target = place(StateId(*target), &mut order));
        }
        first_move.push(sources.len() as u32);
        let (blocks, block_count) = by_look(system, &order);
        drop(order);
        let mut first_incoming = vec![0u32; blocks.len() + 1];
        for &(target, Incoming { step, weight }) in &edges {
            first_incoming[target as usize] += 1;
            let hash = &mut hashes[step as usize];
            *hash = hasher.add(
                *hash,
                weights[weight as usize],
                hasher.of_block(blocks[target as usize]),
            );
        }
        (0..blocks.len()).for_each(|state| first_incoming[state + 1] += first_incoming[state]);
        let mut incoming = vec![Incoming::default(); edges.len()];
        for (target, edge) in edges.into_iter().rev() {
            first_incoming[target as usize] -= 1;
            incoming[first_incoming[target as usize] as usize] = edge;
        }
        (
            Self { blocks, block_count, first_move, sources, hashes, first_incoming, incoming },
            places,
        )
    }
}

fn by_look(system: &System, order: &[StateId]) -> (Vec<u32>, usize) {
    let mut blocks: Vec<u32> =
        order.iter().map(|&state| system.look(state).index() as u32).collect();
    let mut numbering = vec![UNSEEN; blocks.iter().max().map_or(0, |&look| look as usize + 1)];
    let mut count = 0;
    for block in &mut blocks {
        if numbering[*block as usize] == UNSEEN {
            numbering[*block as usize] = count;
            count += 1;
        }
        *block = numbering[*block as usize];
    }
    (blocks, count as usize)
}
