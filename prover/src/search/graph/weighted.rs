//! A graph with its weights in one field, and the step of a formula on it.

use super::{Graph, LabelId, MoveId};
use crate::algebra::{Field, State, Vector, sparse};

/// A graph whose weights are numbers of one field.
pub(crate) struct Weighted<'a, F: Field> {
    pub(crate) graph: &'a Graph,
    pub(crate) field: F,
    pub(crate) weights: Vec<F::N>,
}

impl<F: Field> Weighted<'_, F> {
    pub(crate) fn observed(&self, vector: u32) -> Vector<F::N> {
        let entries = self.graph.observed.get(vector as usize).into_iter().flatten();
        let values = entries.map(|&(state, weight)| (state, self.weights[weight as usize].clone()));
        values.filter(|(_, value)| !F::is_zero(value)).collect()
    }

    /// A move times a vector.
    pub(crate) fn product(&self, step: MoveId, vector: &[(State, F::N)]) -> F::N {
        let mut sum = F::N::default();
        for &(target, weight) in self.graph.branches(step) {
            if let Some(value) = sparse::entry(vector, target) {
                self.field.add_product(&mut sum, &self.weights[weight as usize], value);
            }
        }
        sum
    }

    /// Where these moves take the masses on their sources.
    pub(crate) fn after<'m>(&self, moves: impl Iterator<Item = (MoveId, &'m F::N)>) -> Vector<F::N>
    where
        F::N: 'm,
    {
        let mut entries = Vec::new();
        for (step, mass) in moves {
            entries.extend(self.graph.branches(step).iter().map(|&(target, weight)| {
                (target, self.field.multiply(mass, &self.weights[weight as usize]))
            }));
        }
        sparse::gather(self.field, entries)
    }

    /// The move under a test that is lexicographically best on the vectors `ranking`.
    pub(crate) fn best_move(
        &self,
        state: State,
        test: &[LabelId],
        ranking: &[&Vector<F::N>],
    ) -> Option<MoveId> {
        self.graph.moves_under(state, test).reduce(|best, other| {
            let mut orders = ranking
                .iter()
                .map(|v| self.field.compare(&self.product(other, v), &self.product(best, v)));
            if orders.find(|order| order.is_ne()).is_some_and(|order| order.is_gt()) {
                other
            } else {
                best
            }
        })
    }

    /// The formula node Step. The last vector of `ranking` is its value.
    pub(crate) fn step(&self, test: &[LabelId], ranking: &[&Vector<F::N>]) -> Vector<F::N> {
        let value = ranking[ranking.len() - 1];
        let steps = value
            .iter()
            .flat_map(|(target, _)| self.graph.incoming(*target))
            .map(|&(step, _)| step);
        let taken = steps.filter(|&step| test.binary_search(&self.graph.label(step)).is_ok());
        let mut states: Vec<State> = taken.map(|step| self.graph.source(step)).collect();
        states.sort_unstable();
        states.dedup();
        let yields = |state: State| {
            Some((state, self.product(self.best_move(state, test, ranking)?, value)))
        };
        states.into_iter().filter_map(yields).filter(|(_, value)| !F::is_zero(value)).collect()
    }
}
