//! A system's looks by observed vector and its moves by target, so that a node of a formula costs
//! only as much as the states that it concerns.

use crate::budget::Budget;
use crate::failure::Result;
use crate::statement::{Label, NumberId, StateId, System};
use distbisim_certs::{Index, Node};

/// A move that has weight on some state.
#[derive(Clone, Copy)]
struct Incoming {
    source: StateId,
    label: Label,
}

pub(crate) struct Transposed {
    /// For each observed vector, the states where it is not 0, ascending, with its values there.
    observed: Vec<Vec<(Index, NumberId)>>,
    /// For each state, the moves that have weight on it. Empty if no node takes a step.
    incoming: Vec<Vec<Incoming>>,
}

impl Transposed {
    /// What the evaluation of these nodes needs.
    pub(crate) fn of(system: &System, observed_count: usize, nodes: &[Node]) -> Self {
        let mut observed = vec![Vec::new(); observed_count];
        for state in system.states() {
            for &(vector, value) in system.observed(state) {
                observed[vector.0 as usize].push((state.0, value));
            }
        }

        let mut incoming = Vec::new();
        let steps = |node: &Node| matches!(node, Node::Step { .. } | Node::Await { .. });
        if nodes.iter().any(steps) {
            incoming.resize(system.state_count(), Vec::new());
            for source in system.states() {
                for step in system.moves(source) {
                    for branch in step.branches {
                        let label = step.label;
                        incoming[branch.target.index()].push(Incoming { source, label });
                    }
                }
            }
        }
        Self { observed, incoming }
    }

    /// The entries of an observed vector.
    pub(crate) fn observed(&self, vector: Index) -> impl Iterator<Item = (Index, NumberId)> {
        self.observed[vector as usize].iter().copied()
    }

    /// The states that have an open move with weight on one of the targets, ascending.
    pub(crate) fn sources(
        &self,
        targets: impl Iterator<Item = StateId>,
        is_open: impl Fn(Label) -> bool,
        budget: &Budget,
    ) -> Result<Vec<StateId>> {
        let mut sources = Vec::new();
        for target in targets {
            let incoming = &self.incoming[target.index()];
            budget.spend(incoming.len().saturating_add(1), 16)?;
            let open = incoming.iter().filter(|step| is_open(step.label));
            sources.extend(open.map(|step| step.source));
        }
        sources.sort_unstable();
        sources.dedup();
        Ok(sources)
    }
}
