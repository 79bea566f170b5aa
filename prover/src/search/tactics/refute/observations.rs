//! The observed vectors by state, for searches that go forwards and see few states at a time.

use crate::algebra::{Field, State, Vector, sparse};
use crate::search::graph::{Graph, Weight, Weighted};

pub(super) struct Observations {
    starts: Vec<u32>,
    entries: Vec<(u32, Weight)>,
}

impl Observations {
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

    /// An observed vector that sees a difference.
    pub(super) fn seeing<F: Field>(
        &self,
        graph: &Weighted<'_, F>,
        difference: &Vector<F::N>,
    ) -> Option<u32> {
        seeing(graph.field, &graph.weights, difference, |state| self.at(state).iter().copied())
    }
}

/// An observed vector that sees a difference, given those that are not 0 at each state. A state's
/// first vector is that of its labels, and a probability reads better than a reward. Of those the
/// last one is mostly the rarest.
pub(super) fn seeing<F: Field, Observation: Iterator<Item = (u32, Weight)>>(
    field: F,
    weights: &[F::N],
    difference: &Vector<F::N>,
    at: impl Fn(State) -> Observation,
) -> Option<u32> {
    let (first, mut total) = (difference.first()?.0, F::N::default());
    if difference[1..].iter().all(|(state, _)| at(*state).eq(at(first))) {
        difference.iter().for_each(|(_, mass)| field.add_product(&mut total, &field.one(), mass));
        if F::is_zero(&total) {
            return None;
        }
    }
    let products = difference.iter().flat_map(|(state, mass)| {
        at(*state)
            .map(move |(vector, weight)| (vector, field.multiply(mass, &weights[weight as usize])))
    });
    let seeing = sparse::gather(field, products.collect());
    let (fallback, _) = seeing.first()?;
    let firsts =
        difference.iter().filter_map(|(state, _)| at(*state).map(|(vector, _)| vector).min());
    Some(
        firsts
            .filter(|vector| sparse::entry(&seeing, *vector).is_some())
            .max()
            .unwrap_or(*fallback),
    )
}
