//! The reachable part of a system, turned around for refinement. States are renumbered in the
//! order of a breadth-first search, so that neighbours lie close in memory however the file
//! numbers them.

use super::hash::Hasher;
use distbisim_models::{StateId, System};
use std::ops::Range;

/// A move's weight on some state.
#[derive(Clone, Copy, Default)]
pub(super) struct Incoming {
    pub(super) step: u32,
    /// The index of the weight's id.
    pub(super) weight: u32,
}

/// All that refinement reads of a state, together in one cache line.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub(super) block: u32,
    /// Where the state is among the members of the blocks.
    pub(super) position: u32,
    first_move: u32,
    first_incoming: u32,
}

/// A move: its hash over the current blocks, and its state.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) hash: u64,
    pub(super) source: u32,
}

pub(super) struct Network {
    /// One for each state, and one more that ends the last state's lists. States start in one
    /// block exactly if they look alike.
    pub(super) nodes: Vec<Node>,
    pub(super) block_count: usize,
    pub(super) steps: Vec<Step>,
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
        let mut nodes: Vec<Node> = Vec::with_capacity(system.state_count() + 1);
        let mut steps: Vec<Step> = Vec::with_capacity(system.move_count());
        let mut edges: Vec<(u32, Incoming)> = Vec::with_capacity(system.branch_count());
        let (mut batch, leaving) = (Vec::new(), leaving_labels(system));
        while nodes.len() < order.len() {
            // Fetching a batch of moves before using any lets their cache misses overlap.
            batch.clear();
            for (source, &state) in order.iter().enumerate().skip(nodes.len()).take(256) {
                let (block, first_move) =
                    (system.look(state).index() as u32, (steps.len() + batch.len()) as u32);
                nodes.push(Node { block, first_move, ..Node::default() });
                batch.extend(system.moves(state).map(|step| (source as u32, step)));
            }
            let start = edges.len();
            for (source, step) in &batch {
                let incoming =
                    |weight: usize| Incoming { step: steps.len() as u32, weight: weight as u32 };
                let mut hash = hasher.of_label(step.label.0);
                for branch in step.branches {
                    match leaving.get(step.label.0.wrapping_add(1) as usize) {
                        Some(true) => {
                            edges.push((branch.target.0, incoming(branch.weight.index())))
                        }
                        _ => {
                            hash =
                                hasher.add(hash, weights[branch.weight.index()], hasher.of_block(0))
                        }
                    }
                }
                steps.push(Step { hash, source: *source });
            }
            edges[start..]
                .iter_mut()
                .for_each(|(target, _)| *target = place(StateId(*target), &mut order));
        }
        drop(order);
        let block_count = number_looks(&mut nodes);
        nodes.push(Node { first_move: steps.len() as u32, ..Node::default() });
        for &(target, Incoming { step, weight }) in &edges {
            let (target, hash) = (&mut nodes[target as usize], &mut steps[step as usize].hash);
            target.first_incoming += 1;
            *hash = hasher.add(*hash, weights[weight as usize], hasher.of_block(target.block));
        }
        (1..nodes.len())
            .for_each(|state| nodes[state].first_incoming += nodes[state - 1].first_incoming);
        let mut incoming = vec![Incoming::default(); edges.len()];
        for (target, edge) in edges.into_iter().rev() {
            let first = &mut nodes[target as usize].first_incoming;
            *first -= 1;
            incoming[*first as usize] = edge;
        }
        (Self { nodes, block_count, steps, incoming }, places)
    }

    pub(super) fn state_count(&self) -> usize {
        self.nodes.len() - 1
    }

    #[inline]
    pub(super) fn moves(&self, state: u32) -> &[Step] {
        let [first, end] = [state, state + 1].map(|at| self.nodes[at as usize].first_move as usize);
        &self.steps[first..end]
    }

    /// The positions in `incoming` of the weights on a state.
    #[inline]
    pub(super) fn weights_on(&self, state: u32) -> Range<usize> {
        let [first, end] =
            [state, state + 1].map(|at| self.nodes[at as usize].first_incoming as usize);
        first..end
    }
}

/// For each label, whether some move with it leaves its state. Moves with any other label, such as
/// `time` in a CTMC, stay in their own block, so their hashes need not follow its number.
fn leaving_labels(system: &System) -> Vec<bool> {
    let mut leaving = Vec::new();
    for state in system.states() {
        for step in system.moves(state) {
            // The label of silent moves, the greatest, comes first here.
            let label = step.label.0.wrapping_add(1) as usize;
            if leaving.get(label) != Some(&true)
                && step.branches.iter().any(|branch| branch.target != state)
            {
                leaving.resize(leaving.len().max(label + 1), false);
                leaving[label] = true;
            }
        }
    }
    leaving
}

/// Renumbers the looks in `block` without gaps, and returns how many there are.
fn number_looks(nodes: &mut [Node]) -> usize {
    let looks = nodes.iter().map(|node| node.block as usize + 1).max().unwrap_or(0);
    let (mut numbering, mut count) = (vec![UNSEEN; looks], 0);
    for Node { block, .. } in nodes {
        if numbering[*block as usize] == UNSEEN {
            numbering[*block as usize] = count;
            count += 1;
        }
        *block = numbering[*block as usize];
    }
    count as usize
}
