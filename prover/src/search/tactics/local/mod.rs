//! Proves two distributions equivalent with only the relations that they need. Any stable matrix
//! is a proof, and where two models differ by local changes a small one is far cheaper than the
//! minimal one. This search may fail on an equivalent pair; the complete closure then takes over.

mod anchors;
mod forward;
mod powers;
mod prints;
mod rows;
mod seeds;
#[cfg(test)]
mod tests;

use crate::algebra::{Modular, Q, Vector, primes};
use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::{Formula, Matrix, Solution, Witnesses};
use crate::search::graph::Graph;
use forward::{Failure, Forward};
use prints::{Prints, Sight};

/// The next one is tried if the closure had to guess, and then failed. Before them all come the
/// [`powers`], where the graph has any.
const SIGHTS: [Sight; 3] =
    [Sight { seeds: 2, window: 2 }, Sight { seeds: 3, window: 8 }, Sight { seeds: 4, window: 24 }];

/// The work of one closure, and of the waves from the anchors. A closure that succeeds mostly needs
/// one to three times the graph's size.
fn patience(graph: &Graph) -> u64 {
    (1 << 16) + 24 * graph.size()
}

/// A stable matrix under which the difference μ − ν vanishes, if one is found quickly. Cancel
/// settles all its rows. That they hide what is observed is only tested modulo a prime. Sharper
/// fingerprints are dear, so `refute` is asked first whether the two sides simply differ.
pub(crate) fn prove(
    graph: &Graph,
    difference: &Vector,
    refute: impl Fn() -> Result<Option<Formula<Q>>, Stop>,
    monitor: &Monitor,
) -> Result<Option<Solution>, Stop> {
    monitor.begin("guess");
    let Some(modular) = primes().find_map(|prime| graph.over(Modular::new(prime))) else {
        return Ok(None);
    };
    let (mut prints, patience) = (Prints::new(&modular), patience(graph));
    let deep = prints.deepen(&modular, &mut monitor.unlimited())?;
    for (attempt, sight) in deep.then_some(None).into_iter().chain(SIGHTS.map(Some)).enumerate() {
        if attempt == 1 {
            monitor.begin("refute");
            if let Some(formula) = refute()? {
                return Ok(Some(Solution::Separated(formula)));
            }
        }
        monitor.begin("guess");
        if let Some(sight) = sight {
            prints.sharpen(&modular, sight, &mut monitor.budget(patience))?;
        }
        monitor.begin("relate");
        let mut meter = monitor.budget(patience);
        let mut forward = Forward::new(graph, &prints, &mut meter);
        let closed = forward.close(difference);
        let Forward { rows, guessed, .. } = forward;
        match closed {
            Ok(()) => {
                drop(prints);
                let relations = within_budget(rows.into_relations(&mut meter))?;
                let (witnesses, independence) = (Witnesses::new(), None);
                let matrix =
                    relations.map(|relations| Matrix { relations, witnesses, independence });
                return Ok(matrix.map(Solution::Matrix));
            }
            Err(Failure::Stopped(Stop::Timeout)) => return Err(Stop::Timeout),
            Err(_) if guessed => {}
            Err(_) => break,
        }
    }
    Ok(None)
}
