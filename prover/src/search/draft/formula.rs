//! Formulas as the prover records, evaluates and prunes them.

use crate::algebra::{Field, Vector, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::graph::{LabelId, Weighted};
use distbisim_certs as certs;

/// A position in a formula.
pub(crate) type NodeId = u32;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Node<N> {
    Observed(u32),
    /// Terms in any order; a node may occur twice.
    Sum(Vec<(NodeId, N)>),
    /// The last node of `ranking` is the value, and the others are preferred before it.
    Step {
        test: Vec<LabelId>,
        ranking: Vec<NodeId>,
    },
}

impl<N> Node<N> {
    pub(crate) fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Observed(_) => Vec::new(),
            Self::Sum(terms) => terms.iter().map(|(node, _)| *node).collect(),
            Self::Step { ranking, .. } => ranking.clone(),
        }
    }
}

/// A straight-line program: every node uses earlier ones only.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Formula<N> {
    pub(crate) nodes: Vec<Node<N>>,
}

impl<N> Default for Formula<N> {
    fn default() -> Self {
        Self { nodes: Vec::new() }
    }
}

impl<N: Clone> Formula<N> {
    pub(crate) fn push(&mut self, node: Node<N>) -> NodeId {
        self.nodes.push(node);
        self.last()
    }

    pub(crate) fn last(&self) -> NodeId {
        self.nodes.len() as NodeId - 1
    }

    /// Keeps only what `roots` need, and renumbers them.
    pub(crate) fn pruned(mut self, roots: &mut [NodeId]) -> Self {
        let mut needed = vec![false; self.nodes.len()];
        roots.iter().for_each(|&root| needed[root as usize] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if needed[index] {
                node.operands().into_iter().for_each(|operand| needed[operand as usize] = true);
            }
        }
        let (mut places, mut kept) = (Vec::with_capacity(needed.len()), 0);
        self.nodes.retain_mut(|node| {
            let keep = needed[places.len()];
            places.push(kept);
            kept += NodeId::from(keep);
            match node {
                Node::Sum(terms) if keep => {
                    terms.iter_mut().for_each(|(node, _)| *node = places[*node as usize])
                }
                Node::Step { ranking, .. } if keep => {
                    ranking.iter_mut().for_each(|node| *node = places[*node as usize])
                }
                _ => {}
            }
            keep
        });
        roots.iter_mut().for_each(|root| *root = places[*root as usize]);
        self
    }

    /// The values of all nodes.
    pub(crate) fn evaluate<F: Field<N = N>>(
        &self,
        graph: &Weighted<'_, F>,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Vector<N>>, Stop> {
        let mut values: Vec<Vector<N>> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let of = |node: NodeId| &values[node as usize];
            meter.spend(
                node.operands().into_iter().map(|node| sparse::cost::<F>(of(node))).sum::<u64>()
                    + 1,
            )?;
            let value = match node {
                Node::Observed(vector) => graph.observed(*vector),
                Node::Sum(terms) => sparse::combination(
                    graph.field,
                    terms.iter().map(|(node, factor)| (factor, of(*node))),
                ),
                Node::Step { test, ranking } => {
                    graph.step(test, &ranking.iter().map(|&node| of(node)).collect::<Vec<_>>())
                }
            };
            meter.spend(sparse::cost::<F>(&value))?;
            values.push(value);
        }
        Ok(values)
    }

    pub(crate) fn to_certificate<F: Field<N = N>>(&self, field: F) -> Vec<certs::Node> {
        let node = |node: &Node<N>| match node {
            Node::Observed(vector) => certs::Node::Observed(*vector),
            Node::Sum(terms) => {
                let term = |(index, factor)| certs::Term {
                    index,
                    value: field.export(&factor).to_fraction(),
                };
                certs::Node::Sum(
                    sparse::gather(field, terms.clone()).into_iter().map(term).collect(),
                )
            }
            Node::Step { test, ranking } => {
                let (prefer, value) = ranking.split_at(ranking.len() - 1);
                certs::Node::Step { test: test.clone(), prefer: prefer.to_vec(), value: value[0] }
            }
        };
        self.nodes.iter().map(node).collect()
    }
}
