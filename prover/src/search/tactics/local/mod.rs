//! Proves two distributions equivalent with only the relations that they need. Any stable matrix
//! is a proof, and where two models differ by local changes a small one is far cheaper than the
//! minimal one. This search may fail on an equivalent pair; the complete closure then takes over.

mod choice_states;
mod fingerprints;
mod powers;
mod relate;
mod seeds;
mod substitution;
#[cfg(test)]
mod tests;

use crate::algebra::{Modular, Vector, primes, scramble};
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::Matrix;
use crate::search::graph::Graph;
use fingerprints::{Fingerprints, Resolution};
use relate::{Failure, Relater};

/// The next one is tried if the closure had to guess, and then failed. Before them all come the
/// [`powers`], where the graph has any.
const RESOLUTIONS: [Resolution; 3] = [
    Resolution { seeds: 2, window: 2 },
    Resolution { seeds: 3, window: 8 },
    Resolution { seeds: 4, window: 24 },
];

/// A stable matrix under which the difference μ − ν vanishes, if one is found quickly. Cancel
/// settles all its rows. That they hide what is observed is only tested modulo a prime.
/// Each attempt may take `work`, and as much again for the waves from the choice states.
pub(crate) fn prove(
    graph: &Graph,
    difference: &Vector,
    work: u64,
    monitor: &Monitor,
) -> Result<Option<Matrix>, Stop> {
    monitor.begin("guess");
    let Some(modular) = primes().find_map(|prime| graph.over(Modular::new(prime))) else {
        return Ok(None);
    };
    let mut fingerprints = Fingerprints::new(&modular);
    let deep = fingerprints.deepen(&modular, &mut monitor.unlimited())?;
    for resolution in deep.then_some(None).into_iter().chain(RESOLUTIONS.map(Some)) {
        monitor.begin("guess");
        if let Some(resolution) = resolution {
            fingerprints.sharpen(&modular, resolution, &mut monitor.budget(work))?;
        }
        monitor.begin("relate");
        let mut meter = monitor.budget(work);
        let mut relater = Relater::new(graph, &fingerprints, &mut meter);
        let closed = relater.close(difference);
        let Relater { rows, guessed, .. } = relater;
        match closed {
            Ok(()) => {
                drop(fingerprints);
                let relations = within_budget(rows.into_relations(&mut meter))?;
                return Ok(relations.map(Matrix::bare));
            }
            Err(Failure::Stopped(stop)) if stop != Stop::Budget => return Err(stop),
            Err(_) if guessed => {}
            Err(_) => break,
        }
    }
    Ok(None)
}

/// A scrambled remainder for each number.
#[inline]
fn factor(field: Modular, number: u64) -> u32 {
    field.reduce(scramble(number) >> 1)
}
