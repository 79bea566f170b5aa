//! The observed vectors by state, for searches that go forwards and see few states at a time.

use crate::algebra::{Field, State, Vector, sparse};
use crate::search::graph::{Graph, Weight, Weighted};

pub(super) struct Looks {
    starts: Vec<u32>,
    entries: Vec<(u32, Weight)>,
}

impl Looks {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut starts = vec![0u32; graph.state_count() + 1];
        graph.observed.iter().flatten().for_each(|(state, _)| starts[*state as usize] += 1);
        (0..graph.state_count()).for_each(|state| starts[state + 1] += starts[state]);
        let mut entries = vec![(0, 0); starts[graph.state_count()] as usize];
        for (vector, values) in graph.observed.iter().enumerate() {
            for &(state, weight) in values {
                starts[state as usize] -= 1;
                entries[starts[state as usize] as usize] = (vector as u32, weight);
            }
        }
        Self { starts, entries }
    }

    /// The observed vectors that are not 0 at a state, descending, with their values.
    pub(super) fn at(&self, state: State) -> &[(u32, Weight)] {
        &self.entries
            [self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }

    /// An observed vector that sees a difference. A state's first vector is that of its labels, and
    /// a probability reads better than a reward. Of those the last one is mostly the rarest.
    pub(super) fn seeing<F: Field>(
        &self,
        graph: &Weighted<'_, F>,
        difference: &Vector<F::N>,
    ) -> Option<u32> {
        let products = difference.iter().flat_map(|(state, mass)| {
            self.at(*state).iter().map(move |&(vector, weight)| {
                (vector, graph.field.multiply(mass, &graph.weights[weight as usize]))
            })
        });
        let seeing = sparse::gather(graph.field, products.collect());
        let (fallback, _) = seeing.first()?;
        let firsts = difference.iter().filter_map(|(state, _)| self.at(*state).last());
        let telling = firsts.filter(|(vector, _)| sparse::entry(&seeing, *vector).is_some()).max();
        Some(*telling.map_or(fallback, |(vector, _)| vector))
    }
}
