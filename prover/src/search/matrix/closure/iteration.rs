//! Help for a closure whose numbers swell. Value iteration with scrambled factors gives two vectors
//! of V that see far into the graph, and whose numbers grow only with the depth. In their plane,
//! edges are parallel only if they are so in V, so one split sets most choices apart at once.

use super::Closure;
use super::split::Second;
use crate::algebra::{Field, Q, State, Vector, scramble, sparse};
use crate::monitor::{Monitor, Stop};
use crate::search::draft::{Node, NodeId};
use crate::search::graph::Graph;
use crate::search::tactic::Tactic;

pub(super) struct Iteration<N> {
    vectors: [(Vector<N>, NodeId); 2],
    /// The closure's work since the last iteration, and how much of it earns the next.
    work: u64,
    due: u64,
    factors: u64,
}

impl<N> Iteration<N> {
    pub(super) fn new(graph: &Graph) -> Self {
        // A closure whose numbers stay small has ended before this much work.
        let due = 100_000 + 200 * graph.size();
        Self { vectors: Default::default(), work: 0, due, factors: 0 }
    }
}

impl<F: Field> Closure<'_, F> {
    /// Counts the closure's `work`. Each time that has doubled, as much again goes into the iteration.
    pub(super) fn iterate_if_due(&mut self, work: u64, monitor: &Monitor) -> Result<(), Stop> {
        let due = |iteration: &mut Iteration<F::N>| {
            iteration.work += work;
            Tactic::ValueIteration.runs_if(iteration.work > iteration.due)
        };
        let Some(mut iteration) = self.iteration.take_if(due) else { return Ok(()) };
        while self.space.work < iteration.due {
            monitor.in_time()?;
            for index in 0..2 {
                iteration.vectors[index] =
                    self.deepen(&iteration.vectors[index], &mut iteration.factors);
            }
        }
        let [(first, first_node), (second, second_node)] = &iteration.vectors;
        let second = Second { vector: second, node: &|_| *second_node, delay: 0 };
        self.for_each_test(first, |closure, test, reach| {
            closure.split(
                test,
                &reach.widths.iter().map(|(state, _)| *state).collect::<Vec<_>>(),
                *first_node,
                &second,
            );
        });
        self.space.work = 0;
        self.iteration = Some(Iteration { work: 0, due: 2 * iteration.due, ..iteration });
        Ok(())
    }

    /// One round: the observed vectors, plus the vector's step under each test, each with a factor.
    fn deepen(
        &mut self,
        (vector, node): &(Vector<F::N>, NodeId),
        factors: &mut u64,
    ) -> (Vector<F::N>, NodeId) {
        let field = self.graph.field;
        let mut factor = |size: u64| {
            *factors += 1;
            let sign = if scramble(!*factors).is_multiple_of(2) { 1 } else { -1 };
            field
                .import(&Q::ratio(sign * (1 + (scramble(*factors) % size) as i64), 1))
                .unwrap_or_default()
        };
        let mut entries: Vec<(State, F::N)> = Vec::new();
        let mut terms: Vec<(NodeId, F::N)> = Vec::new();
        for observed in 0..self.graph.graph.observed.len() as u32 {
            let factor = factor(1 << 16);
            entries.extend(sparse::scaled(field, &factor, &self.graph.observed(observed)));
            terms.push((self.space.trace.record(|| Node::Observed(observed)), factor));
        }
        self.for_each_test(vector, |closure, test, reach| {
            let factor = factor(3);
            entries.extend(sparse::scaled(field, &factor, &reach.best));
            let step = || Node::Step { test: test.to_vec(), ranking: vec![*node] };
            terms.push((closure.space.trace.record(step), factor));
        });
        self.space.work += sparse::cost::<F>(&entries);
        (sparse::gather(field, entries), self.space.trace.record(|| Node::Sum(terms)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::graph::Partition;
    use crate::search::matrix::closure::{Aim, End};
    use distbisim_models::{Flags, Format, Model, Statement};

    /// Small graphs never earn value iteration, so this one gets it at once.
    #[test]
    fn every_row_found_by_value_iteration_is_the_value_of_its_formula() {
        let mut text = String::from("label goal: s0 s1 s2 s3 s4\n");
        for (state, choice) in (0..12u64).flat_map(|state| (0..3).map(move |c| (state, c))) {
            let [a, b] = [0, 1].map(|i| scramble(100 * state + 10 * choice + i) % 12);
            text += &format!("s{state} -{}-> 1/3 s{a} + 2/3 s{b}\n", choice / 2);
        }
        let flags = Flags::default();
        let model = Model::parse(text.as_bytes(), Format::Pa, &flags.read).unwrap();
        let statement = Statement::matrix(&model, &flags).unwrap();
        let numbers = crate::search::graph::numbers_of(statement.system());
        let graph = Graph::quotient(statement.system(), &numbers, &Partition::discrete(12));
        let monitor = Monitor::default();

        let aim = Aim { traced: true, ..Aim::default() };
        let mut closure = Closure::new(graph.exactly(), aim).unwrap();
        closure.iteration.as_mut().unwrap().due = 1_000;
        closure.iterate_if_due(1_001, &monitor).unwrap();
        assert_eq!(closure.run(&mut monitor.unlimited()), Ok(End::Closed));

        let rows = 0..closure.space.rows.len() as u32;
        let mut nodes: Vec<NodeId> = rows.clone().map(|row| closure.space.node(row)).collect();
        let iterated = closure.iteration.as_ref().unwrap().vectors[0].1;
        let formula = closure.take_trace().0;
        let values = formula.evaluate(&graph.exactly(), &mut monitor.unlimited()).unwrap();
        for (row, &node) in rows.zip(&nodes) {
            assert_eq!(values[node as usize], closure.space.vector(row));
        }
        let needed = formula.clone().pruned(&mut nodes);
        assert!(
            needed.nodes.len() > formula.pruned(&mut [iterated]).nodes.len(),
            "no row came from value iteration"
        );
        assert_eq!(nodes.len(), 12);
    }
}
