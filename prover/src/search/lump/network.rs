//! The reachable part of a system, turned around for refinement. States are renumbered in the
//! order of a breadth-first search, so that neighbours lie close in memory however the file
//! numbers them.

use super::hash::Hasher;
use distbisim_models::{Move, StateId, System};
use std::ops::Range;

/// Memory is read for this many states at a time, in short loops whose cache misses can overlap.
pub(super) const BATCH: usize = 256;
const UNSEEN: u32 = u32::MAX;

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

/// A move: its hash over the announced blocks, and its state.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) hash: u64,
    pub(super) source: u32,
    /// How many of its weights are among the incoming ones.
    weights: u32,
}

pub(super) struct Network {
    /// One for each state, and one more that ends the last state's lists. States start in one
    /// block exactly if they look alike.
    pub(super) nodes: Vec<Node>,
    pub(super) block_count: usize,
    /// Their hashes start as if all states were in block 0.
    pub(super) steps: Vec<Step>,
    pub(super) incoming: Vec<Incoming>,
}

/// The states in the order in which they were met, and each one's place in that order.
struct Met {
    order: Vec<StateId>,
    places: Vec<u32>,
}

impl Met {
    /// Replaces each target by its place.
    fn place(&mut self, edges: &mut [(u32, u32)]) {
        std::hint::black_box(edges.iter().fold(0, |all, edge| all | self.places[edge.0 as usize]));
        for (target, _) in edges {
            let place = &mut self.places[*target as usize];
            if *place == UNSEEN {
                *place = self.order.len() as u32;
                self.order.push(StateId(*target));
            }
            *target = *place;
        }
    }
}

impl Network {
    /// The network, and each state's new number; `u32::MAX` if it cannot be reached.
    pub(super) fn explore(
        system: &System,
        roots: impl Iterator<Item = StateId>,
        hasher: &Hasher,
        weights: &[u64],
    ) -> (Self, Vec<u32>) {
        let count = system.state_count();
        let mut met = Met { order: Vec::with_capacity(count), places: vec![UNSEEN; count] };
        met.place(&mut Vec::from_iter(roots.map(|root| (root.0, 0))));
        let mut nodes: Vec<Node> = Vec::with_capacity(count + 1);
        let mut steps: Vec<Step> = Vec::with_capacity(system.move_count());
        let mut edges: Vec<(u32, u32)> = Vec::with_capacity(system.branch_count());
        let (mut batch, leaving) = (Vec::new(), leaving_labels(system));
        while nodes.len() < met.order.len() {
            let states = &met.order[nodes.len()..met.order.len().min(nodes.len() + BATCH)];
            let (first, start) = (nodes.len(), edges.len());
            let mut next = steps.len() as u32;
            nodes.extend(states.iter().map(|&state| {
                let (block, first_move) = (system.look(state).index() as u32, next);
                next += system.moves(state).len() as u32;
                Node { block, first_move, ..Node::default() }
            }));
            for (source, &state) in (first as u32..).zip(states) {
                batch.extend(system.moves(state).map(|step| (source, step)));
            }
            let targets = batch.iter().filter_map(|(_, step)| step.branches.first());
            std::hint::black_box(targets.fold(0, |all, branch| all | branch.target.0));
            for (source, Move { label, branches }) in batch.drain(..) {
                let mass = hasher.sum(branches.iter().map(|branch| weights[branch.weight.index()]));
                let hash = hasher.add(hasher.of_label(label.0), mass, hasher.of_block(0));
                let leaves = leaving.get(label.0.wrapping_add(1) as usize) == Some(&true);
                let branches = if leaves { branches } else { &[] };
                edges.extend(branches.iter().map(|b| (b.target.0, b.weight.index() as u32)));
                steps.push(Step { hash, source, weights: branches.len() as u32 });
            }
            met.place(&mut edges[start..]);
        }
        drop(met.order);
        let block_count = number_looks(&mut nodes);
        nodes.push(Node { first_move: steps.len() as u32, ..Node::default() });
        let incoming = turn_around(&mut nodes, &steps, &edges);
        (Self { nodes, block_count, steps, incoming }, met.places)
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

/// The weights on each state, given each move's targets and weights in turn.
fn turn_around(nodes: &mut [Node], steps: &[Step], mut edges: &[(u32, u32)]) -> Vec<Incoming> {
    let mut ends = vec![0u32; nodes.len()];
    edges.iter().for_each(|&(target, _)| ends[target as usize] += 1);
    let mut start = 0;
    for (node, end) in nodes.iter_mut().zip(&mut ends) {
        node.first_incoming = start;
        start += std::mem::replace(end, start);
    }
    let mut incoming = vec![Incoming::default(); edges.len()];
    for (step, Step { weights, .. }) in (0..).zip(steps) {
        let (own, later) = edges.split_at(*weights as usize);
        for &(target, weight) in own {
            incoming[ends[target as usize] as usize] = Incoming { step, weight };
            ends[target as usize] += 1;
        }
        edges = later;
    }
    incoming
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

/// Renumbers the observations in `block` without gaps, the commonest first. Returns how many there are.
fn number_looks(nodes: &mut [Node]) -> usize {
    let observations = nodes.iter().map(|node| node.block as usize + 1).max().unwrap_or(0);
    let mut numbering = vec![0u32; observations];
    nodes.iter().for_each(|node| numbering[node.block as usize] += 1);
    let mut used =
        Vec::from_iter((0..observations).filter(|&observation| numbering[observation] > 0));
    used.sort_by_key(|&observation| std::cmp::Reverse(numbering[observation]));
    (0..).zip(&used).for_each(|(number, &observation)| numbering[observation] = number);
    nodes.iter_mut().for_each(|node| node.block = numbering[node.block as usize]);
    used.len()
}
