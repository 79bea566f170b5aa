//! The candidates that follow from one vector: its steps, found through the moves into its support.

use super::Closure;
use crate::algebra::{Field, State, Vector, sparse};
use crate::search::draft::{Node, NodeId};
use crate::search::graph::{LabelId, MoveId};
use std::collections::BTreeSet;
use std::rc::Rc;

/// What the states under a test can make of a vector.
pub(super) struct Reach<N> {
    /// The best value of each.
    pub(super) best: Vector<N>,
    /// Its lead over the worst.
    pub(super) widths: Vector<N>,
}

impl<F: Field> Closure<'_, F> {
    /// Offers the best value that each state can reach and its lead over the worst, for each test.
    pub(super) fn expand(&mut self, vector: &Vector<F::N>, node: NodeId) {
        let (field, cost) = (self.graph.field, sparse::cost::<F>(vector));
        let mut shared = None;
        self.for_each_test(vector, |closure, test, Reach { best, widths }| {
            let step = |value: NodeId| Node::Step { test: test.to_vec(), ranking: vec![value] };
            closure.offer(best, 0, |_| step(node));
            let choosing = widths.iter().map(|(state, _)| *state).collect();
            let kept = || Rc::clone(shared.get_or_insert_with(|| Rc::new(vector.clone())));
            closure.split_in_turn(test, choosing, (node, cost), kept);
            closure.offer(widths, 0, |space| {
                let negated =
                    space.trace.record(|| Node::Sum(vec![(node, field.negate(&field.one()))]));
                Node::Sum(
                    [node, negated]
                        .map(|value| (space.trace.record(|| step(value)), field.one()))
                        .to_vec(),
                )
            });
        });
    }

    /// Visits the tests under which a vector matters to a state that is not isolated: each label,
    /// and under label sets that state's enabled labels. Meanwhile `products` holds the vector's.
    pub(super) fn for_each_test(
        &mut self,
        vector: &Vector<F::N>,
        mut visit: impl FnMut(&mut Self, &[LabelId], Reach<F::N>),
    ) {
        let graph = self.graph.graph;
        let touched = self.multiply(vector);
        let mut offering: BTreeSet<State> = BTreeSet::new();
        for run in touched.chunk_by(|a, b| a.0 == b.0) {
            let mut states: Vec<State> = run.iter().map(|&(_, step)| graph.source(step)).collect();
            states.dedup();
            let mut open =
                states.iter().copied().filter(|&state| !self.space.is_isolated(state)).peekable();
            if open.peek().is_some() {
                offering.extend(open.filter(|&state| graph.offers_label_sets(state)));
                let reach = self.reach(&[run[0].0], &states);
                visit(self, &[run[0].0], reach);
            }
        }
        for test in BTreeSet::from_iter(offering.into_iter().map(|state| graph.enabled(state))) {
            let with = |label: &LabelId| {
                let later = &touched[touched.partition_point(|(other, _)| other < label)..];
                &later[..later.partition_point(|(other, _)| other == label)]
            };
            let mut states: Vec<State> =
                test.iter().flat_map(with).map(|&(_, step)| graph.source(step)).collect();
            states.sort();
            states.dedup();
            let reach = self.reach(&test, &states);
            visit(self, &test, reach);
        }
        self.forget_products(touched);
    }

    pub(super) fn forget_products(&mut self, touched: Vec<(LabelId, MoveId)>) {
        touched.into_iter().for_each(|(_, step)| self.products[step as usize] = F::N::default());
    }

    /// Fills in `products`, and returns the moves that it touched, by label.
    pub(super) fn multiply(&mut self, vector: &Vector<F::N>) -> Vec<(LabelId, MoveId)> {
        let (graph, mut touched) = (self.graph.graph, Vec::new());
        for (target, value) in vector {
            self.space.work += graph.incoming(*target).len() as u64 * F::cost(value);
            for &(step, weight) in graph.incoming(*target) {
                let product = &mut self.products[step as usize];
                if F::is_zero(product) {
                    touched.push((graph.label(step), step));
                }
                self.graph.field.add_product(product, &self.graph.weights[weight as usize], value);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    fn reach(&mut self, test: &[LabelId], states: &[State]) -> Reach<F::N> {
        let (graph, field) = (self.graph.graph, self.graph.field);
        let mut reach = Reach { best: Vec::with_capacity(states.len()), widths: Vec::new() };
        for &state in states {
            let products = graph.moves_under(state, test).map(|step| &self.products[step as usize]);
            let high = products.clone().max_by(|a, b| field.compare(a, b));
            let (Some(high), Some(low)) = (high, products.min_by(|a, b| field.compare(a, b)))
            else {
                continue;
            };
            if !F::is_zero(high) {
                reach.best.push((state, high.clone()));
            }
            if high != low {
                let mut width = field.negate(low);
                field.add_product(&mut width, &field.one(), high);
                reach.widths.push((state, width));
                self.real_choice[state as usize] = true;
            }
        }
        reach
    }
}
