//! Splitting by edge directions. Seen through a vector v and a second vector u of the space, each
//! state's moves form a polygon. The widths of the upper edges with one slope λ are a vector of V:
//! the moves best for u − λv, from their lowest v to their highest. States rarely share a slope,
//! so these vectors are sparse, and they get there without any elimination.

use super::{Closure, RowId, Space, Task};
use crate::algebra::{Field, Q, State, Vector, scramble, sparse};
use crate::search::draft::{Node, NodeId};
use crate::search::graph::LabelId;
use crate::search::tactic::Tactic;
use std::rc::Rc;

/// The vector u, and a way to record it that is only taken if some slope is of use.
pub(super) struct Second<'a, F: Field> {
    pub(super) vector: &'a Vector<F::N>,
    pub(super) node: &'a dyn Fn(&mut Space<F>) -> NodeId,
    /// How much later than their cost would have it the parts are due.
    pub(super) delay: u64,
}

/// A split that reads more weights than this waits for its turn. By then, cheaper vectors have often
/// set its states apart.
const AT_ONCE: u64 = 256;
/// It goes after the tasks that cost less than this, and before long vectors are eliminated.
const TURN: u64 = 32;

/// The rows that are considered at each successor. Scrambled, a few of them part most slopes.
const ROWS_NEARBY: usize = 8;
/// The most factors for those rows. More would make slopes agree by chance less often, but longer.
const FACTORS: u64 = 4093;

/// A split that waits.
pub(super) struct Later<N> {
    vector: Rc<Vector<N>>,
    node: NodeId,
    test: Vec<LabelId>,
    choosing: Vec<State>,
}

impl<F: Field> Closure<'_, F> {
    /// Splits the states whose moves differ on a vector, now or later. Its products are in `products`.
    pub(super) fn split_in_turn(
        &mut self,
        test: &[LabelId],
        choosing: Vec<State>,
        (node, cost): (NodeId, u64),
        vector: impl FnOnce() -> Rc<Vector<F::N>>,
    ) {
        if !Tactic::Splitting.runs_if(!choosing.is_empty()) {
            return;
        }
        let graph = self.graph.graph;
        let moves = choosing.iter().flat_map(|&state| graph.moves_under(state, test));
        let (count, weights) = moves.fold((0, 0), |(count, sum), step| {
            (count + 1, sum + graph.branches(step).len() as u64)
        });
        // With short rows a split is as cheap as the step that it follows.
        if weights <= AT_ONCE.max(8 * count) {
            self.split_nearby(test, &choosing, node, cost);
        } else if self.has_open_pair(&choosing) {
            self.later.push(Some(Later { vector: vector(), node, test: test.to_vec(), choosing }));
            self.enqueue(cost.max(TURN), Task::Split(self.later.len() - 1));
        }
    }

    pub(super) fn split_later(&mut self, Later { vector, node, test, choosing }: Later<F::N>) {
        if self.has_open_pair(&choosing) {
            let touched = self.multiply(&vector);
            self.split_nearby(&test, &choosing, node, sparse::cost::<F>(&vector));
            self.forget_products(touched);
        }
    }

    fn has_open_pair(&self, states: &[State]) -> bool {
        states.iter().filter(|&&state| !self.space.is_isolated(state)).nth(1).is_some()
    }

    /// Splits with the help of cheap rows nearby. `cost` is that of the value of `node`.
    fn split_nearby(&mut self, test: &[LabelId], choosing: &[State], node: NodeId, cost: u64) {
        let open: Vec<State> =
            choosing.iter().copied().filter(|&state| !self.space.is_isolated(state)).collect();
        if open.len() < 2 {
            return;
        }
        // The rows may cost a few times as much as the vector that they help to split.
        let mix = self.mix_near(test, &open, 64 + 8 * (cost + open.len() as u64));
        let rows: Vec<Vector<F::N>> = mix.iter().map(|&(row, _)| self.space.vector(row)).collect();
        let vector =
            sparse::combination(self.graph.field, mix.iter().map(|(_, factor)| factor).zip(&rows));
        let cost = cost + sparse::cost::<F>(&vector);
        self.space.work += cost;
        let record = |space: &mut Space<F>| {
            let terms =
                mix.iter().map(|(row, factor)| (space.node(*row), factor.clone())).collect();
            space.trace.record(|| Node::Sum(terms))
        };
        // The checker evaluates each slope's formula in full, so use few of them for long vectors.
        let delay = if self.space.trace.0.is_some() { cost / 16 } else { 0 };
        self.split(test, choosing, node, &Second { vector: &vector, node: &record, delay });
    }

    /// Offers one vector for each slope. `products` holds the products of the value of `node`.
    pub(super) fn split(
        &mut self,
        test: &[LabelId],
        choosing: &[State],
        node: NodeId,
        second: &Second<'_, F>,
    ) {
        let (graph, field) = (self.graph.graph, self.graph.field);
        let mut edges: Vec<(F::N, State, F::N)> = Vec::new();
        for &state in choosing {
            let point = |step: u32| {
                (self.products[step as usize].clone(), self.graph.product(step, second.vector))
            };
            let hull = upper_edges(field, graph.moves_under(state, test).map(point).collect());
            edges.extend(hull.into_iter().map(|(slope, width)| (slope, state, width)));
        }
        edges.sort_by(|a, b| field.compare(&a.0, &b.0));
        self.space.work += edges.iter().map(|(slope, ..)| 8 * F::cost(slope)).sum::<u64>();
        let mut shared: Option<[NodeId; 2]> = None;
        for run in edges.chunk_by(|a, b| a.0 == b.0) {
            // Widths can be huge where their ratios are small.
            let scale = field.invert(&run[0].2);
            let part = run
                .iter()
                .map(|(_, state, width)| (*state, field.multiply(&scale, width)))
                .collect();
            self.offer(part, second.delay, |space| {
                let [second, negated] = *shared.get_or_insert_with(|| {
                    [
                        (second.node)(space),
                        space.trace.record(|| Node::Sum(vec![(node, field.negate(&field.one()))])),
                    ]
                });
                let across = space
                    .trace
                    .record(|| Node::Sum(vec![(second, field.one()), (negated, run[0].0.clone())]));
                let end = |value| {
                    (
                        space.trace.record(|| Node::Step {
                            test: test.to_vec(),
                            ranking: vec![across, value],
                        }),
                        scale.clone(),
                    )
                };
                Node::Sum([node, negated].map(end).to_vec())
            });
        }
    }

    /// The cheapest rows that reach the successors of these states, each with a scrambled factor.
    fn mix_near(
        &self,
        test: &[LabelId],
        states: &[State],
        mut allowance: u64,
    ) -> Vec<(RowId, F::N)> {
        let graph = self.graph.graph;
        let moves = states.iter().flat_map(|&state| graph.moves_under(state, test));
        let targets = moves.flat_map(|step| graph.branches(step)).map(|&(target, _)| target);
        let rows = targets.flat_map(|target| self.space.rows_near(target).take(ROWS_NEARBY));
        let mut rows: Vec<(u64, RowId)> =
            rows.map(|row| (self.space.rows[row as usize].cost(), row)).collect();
        rows.sort_unstable();
        rows.dedup();
        let affordable = |&(cost, row): &(u64, RowId)| {
            allowance = allowance.checked_sub(cost)?;
            let factor = Q::ratio(1 + (scramble(u64::from(row)) % FACTORS) as i64, 1);
            Some((row, self.graph.field.import(&factor)?))
        };
        rows.iter().map_while(affordable).collect()
    }
}

/// The slope and the width of each edge of the upper hull of points (x, y).
pub(crate) fn upper_edges<F: Field>(field: F, mut points: Vec<(F::N, F::N)>) -> Vec<(F::N, F::N)> {
    points.sort_by(|a, b| field.compare(&a.0, &b.0).then_with(|| field.compare(&b.1, &a.1)));
    points.dedup_by(|next, kept| next.0 == kept.0);
    let minus_one = field.negate(&field.one());
    let gap = |from: &F::N, to: &F::N| {
        let mut gap = to.clone();
        field.add_product(&mut gap, &minus_one, from);
        gap
    };
    // Each edge with the position of its left end.
    let mut edges: Vec<(F::N, F::N, usize)> = Vec::new();
    for right in 1..points.len() {
        let mut left = right - 1;
        loop {
            let width = gap(&points[left].0, &points[right].0);
            let slope =
                field.multiply(&gap(&points[left].1, &points[right].1), &field.invert(&width));
            match edges.pop_if(|(before, ..)| field.compare(before, &slope).is_le()) {
                Some((_, _, start)) => left = start,
                None => break edges.push((slope, width, left)),
            }
        }
    }
    edges.into_iter().map(|(slope, width, _)| (slope, width)).collect()
}
