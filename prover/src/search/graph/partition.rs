//! A division of the reachable states into blocks.

use crate::algebra::{Exact, State, Vector, sparse};

/// For each state its block, from 1 in the order of first use, or 0 if it cannot be reached.
#[derive(Clone)]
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
