//! A formula with Await nodes under construction, with the value of every node.

use crate::algebra::{Exact, Vector, sparse};
use crate::search::graph::Graph;
use distbisim_certs::{Index, Node, Test};

enum Made {
    Observed(u32),
    Sum(Vector),
    Await(Test, Index),
}

#[derive(Default)]
pub(super) struct Program(Vec<(Made, Vector)>);

impl Program {
    pub(super) fn value(&self, node: Index) -> &Vector {
        &self.0[node as usize].1
    }

    pub(super) fn combination(&self, terms: &Vector) -> Vector {
        sparse::combination(Exact, terms.iter().map(|(node, factor)| (factor, self.value(*node))))
    }

    fn push(&mut self, made: Made, value: Vector) -> Index {
        self.0.push((made, value));
        self.0.len() as Index - 1
    }

    pub(super) fn observed(&mut self, graph: &Graph, vector: u32) -> Index {
        let entries = graph.observed.get(vector as usize).into_iter().flatten();
        let value = entries.map(|&(state, weight)| (state, graph.numbers[weight as usize].clone()));
        self.push(Made::Observed(vector), value.collect())
    }

    /// Terms may come in any order.
    pub(super) fn sum(&mut self, terms: Vector) -> Index {
        let terms = sparse::gather(Exact, terms);
        let value = self.combination(&terms);
        self.push(Made::Sum(terms), value)
    }

    pub(super) fn awaited(&mut self, test: &[u32], value: Index, result: Vector) -> Index {
        self.push(Made::Await(test.to_vec(), value), result)
    }

    /// The tests of the Await nodes from this one on, and the first node of another kind.
    pub(super) fn trace(&self, mut node: Index) -> (Vec<Test>, Index) {
        let mut tests = Vec::new();
        while let Made::Await(test, value) = &self.0[node as usize].0 {
            tests.push(test.clone());
            node = *value;
        }
        (tests, node)
    }

    /// The nodes that `last` needs.
    pub(super) fn formula(&self, last: Index) -> Vec<Node> {
        let nodes = &self.0[..=last as usize];
        let mut needed = vec![false; nodes.len()];
        needed[last as usize] = true;
        for (at, (made, _)) in nodes.iter().enumerate().rev() {
            match made {
                Made::Sum(terms) if needed[at] => {
                    terms.iter().for_each(|term| needed[term.0 as usize] = true)
                }
                Made::Await(_, value) if needed[at] => needed[*value as usize] = true,
                _ => {}
            }
        }
        let kept: Vec<Index> = (0..=last).filter(|&at| needed[at as usize]).collect();
        let place = |node: Index| kept.partition_point(|&other| other < node) as Index;
        let node = |&at: &Index| match &nodes[at as usize] {
            (Made::Observed(vector), _) => Node::Observed(*vector),
            (Made::Sum(terms), _) => Node::Sum(sparse::to_terms(
                &terms.iter().map(|(at, q)| (place(*at), q.clone())).collect::<Vector>(),
            )),
            (Made::Await(test, value), result) => Node::Await {
                test: test.clone(),
                value: place(*value),
                result: sparse::to_terms(result),
            },
        };
        kept.iter().map(node).collect()
    }
}
