//! Classical lumping: the coarsest partition in which the states of a block look alike and have
//! the same moves over blocks. Hashes decide it here; the checker confirms it exactly.

mod acyclic;
mod hash;
mod network;
mod refine;
#[cfg(test)]
mod tests;

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Monitor, Stop};
use distbisim_models::{StateId, System};
use network::Network;

/// For each state its block, from 1 in the order of first use, or 0 if it cannot be reached.
pub(crate) struct Partition {
    pub(crate) blocks: Vec<u32>,
    pub(crate) count: usize,
}

impl Partition {
    /// Every state in a block of its own.
    pub(crate) fn discrete(states: usize) -> Self {
        Self { blocks: (1..=states as u32).collect(), count: states }
    }

    pub(crate) fn is_discrete(&self) -> bool {
        self.count == self.blocks.len()
    }

    /// The block of a state that can be reached, counted from 0.
    pub(crate) fn block(&self, state: State) -> State {
        self.blocks[state as usize] - 1
    }

    /// The first state of each block.
    pub(crate) fn representatives(&self) -> Vec<State> {
        let mut first = Vec::with_capacity(self.count);
        for (state, &block) in (0..).zip(&self.blocks) {
            if block as usize > first.len() {
                first.push(state);
            }
        }
        first
    }

    /// A vector over states, as one over blocks.
    pub(crate) fn lift(&self, vector: &Vector) -> Vector {
        sparse::gather(
            Exact,
            vector.iter().map(|(state, weight)| (self.block(*state), weight.clone())).collect(),
        )
    }
}

/// Blocks from 1 in the order of first use, for classes below `bound`; 0 for a state without one.
pub(crate) fn numbered(classes: impl Iterator<Item = Option<State>>, bound: usize) -> Vec<u32> {
    let (mut numbers, mut count) = (vec![0; bound], 0);
    let mut block = |class: State| {
        if numbers[class as usize] == 0 {
            count += 1;
            numbers[class as usize] = count;
        }
        numbers[class as usize]
    };
    classes.map(|class| class.map_or(0, &mut block)).collect()
}

/// Lumps the states that can be reached from `roots`. `numbers` are the system's, by id. Each
/// `seed` gives other hashes, for the rare case that the checker finds a collision.
pub(crate) fn lump(
    system: &System,
    numbers: &[Q],
    roots: impl Iterator<Item = StateId>,
    seed: u64,
    monitor: &Monitor,
) -> Result<Partition, Stop> {
    let (hasher, weights) = hash::Hasher::new(numbers, seed);
    let roots = Vec::from_iter(roots);
    let in_one_pass =
        acyclic::blocks(system, &roots, (&hasher, &weights), &mut monitor.unlimited())?;
    let blocks = match in_one_pass {
        Some((found, bound)) => {
            numbered(found.into_iter().map(|block| (block != u32::MAX).then_some(block)), bound)
        }
        None => {
            let (network, places) = Network::explore(system, roots.into_iter(), &hasher, &weights);
            let (found, count) = refine::refine(network, &hasher, &weights, monitor)?;
            numbered(places.into_iter().map(|place| found.get(place as usize).copied()), count)
        }
    };
    let count = blocks.iter().max().map_or(0, |&last| last as usize);
    Ok(Partition { blocks, count })
}
