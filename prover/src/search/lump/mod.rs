//! Classical lumping: the coarsest partition in which the states of a block look alike and have
//! the same moves over blocks. Hashes decide it here; the checker confirms it exactly.

mod acyclic;
mod hash;
mod network;
mod quotient;
mod refine;
#[cfg(test)]
mod tests;

pub(crate) use quotient::Quotient;

use crate::algebra::Q;
use crate::monitor::{Monitor, Stop};
use crate::search::graph::{Partition, numbered};
use crate::search::tactic::Tactic;
use distbisim_models::{StateId, System};
use network::Network;

/// Lumps the states that can be reached from `roots`. `numbers` are the system's, by id. Each
/// `seed` gives other hashes, for the rare case that the checker finds a collision.
pub(crate) fn lump(
    system: &System,
    numbers: &[Q],
    roots: impl Iterator<Item = StateId>,
    seed: u64,
    monitor: &Monitor,
) -> Result<Partition, Stop> {
    let (hasher, weights) = hash::Hasher::new(numbers, seed);
    let roots = Vec::from_iter(roots);
    let in_one_pass = if Tactic::AcyclicLumping.runs() {
        acyclic::blocks(system, &roots, (&hasher, &weights), &mut monitor.unlimited())?
    } else {
        None
    };
    let blocks = match in_one_pass {
        Some((found, bound)) => {
            numbered(found.into_iter().map(|block| (block != u32::MAX).then_some(block)), bound)
        }
        None => {
            let (network, places) = Network::explore(system, roots.into_iter(), &hasher, &weights);
            let (found, count) = refine::refine(network, &hasher, &weights, monitor)?;
            numbered(places.into_iter().map(|place| found.get(place as usize).copied()), count)
        }
    };
    let count = blocks.iter().max().map_or(0, |&last| last as usize);
    Ok(Partition { blocks, count })
}
