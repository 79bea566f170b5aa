//! The first step of every search: lump the reachable states, and build the graph of the blocks.

use crate::algebra::{Q, Vector};
use crate::monitor::{Monitor, Stop};
use crate::search::graph::{self, Graph, Partition};
use crate::search::lump;
use distbisim_models::{StateId, System};
use std::cell::OnceCell;

/// A system under its coarsest classical bisimulation.
pub(crate) struct Quotient<'a> {
    system: &'a System,
    /// The system's numbers, by id.
    pub(crate) numbers: Vec<Q>,
    pub(crate) partition: Partition,
    graph: OnceCell<Graph>,
}

impl<'a> Quotient<'a> {
    /// Lumps the states that can be reached from `roots`. Each `seed` gives other hashes.
    pub(crate) fn new(
        system: &'a System,
        roots: impl Iterator<Item = StateId>,
        seed: u64,
        monitor: &Monitor,
    ) -> Result<Self, Stop> {
        monitor.begin("lump");
        let numbers = graph::numbers_of(system);
        let partition = lump::lump(system, &numbers, roots, seed, monitor)?;
        Ok(Self { system, numbers, partition, graph: OnceCell::new() })
    }

    /// The same from two distributions, with left minus right as a vector over blocks.
    pub(crate) fn of_pair(
        system: &'a System,
        [left, right]: [&Vector; 2],
        seed: u64,
        monitor: &Monitor,
    ) -> Result<(Self, Vector), Stop> {
        let roots = left.iter().chain(right).map(|(state, _)| StateId(*state));
        let quotient = Self::new(system, roots, seed, monitor)?;
        let difference = quotient.partition.lift(&crate::algebra::sparse::minus(left, right));
        Ok((quotient, difference))
    }

    /// The graph of the blocks. It is built on first use: a classical equivalence needs none.
    pub(crate) fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Graph::quotient(self.system, &self.numbers, &self.partition))
    }
}
