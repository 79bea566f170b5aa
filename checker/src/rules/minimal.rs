//! Minimality: a formula with one pivot node for each state of the reduced system. The pivots form
//! a triangular matrix, so they are independent, and no further reduction exists.

use super::formula;
use super::goal::Goal;
use crate::arithmetic::{Arithmetic, Exact, Modular};
use crate::budget::Budget;
use crate::failure::{Result, Rule};
use crate::vector::{ascending, entry};
use distbisim_certs::Independence;

pub(super) fn verify(
    goal: &Goal<'_>,
    observed: usize,
    witness: &Independence,
    budget: &Budget,
) -> Result<()> {
    match witness.modulus {
        Some(modulus) => triangular(goal, observed, witness, &Modular::new(modulus, budget)?),
        None => triangular(goal, observed, witness, &Exact(budget)),
    }
}

fn triangular(
    goal: &Goal<'_>,
    observed: usize,
    witness: &Independence,
    arithmetic: &impl Arithmetic,
) -> Result<()> {
    let Independence { nodes, pivots, .. } = witness;
    let full = pivots.len() == goal.system.state_count();
    Rule::MinimalRank.require(full, "there is not one pivot for each basis state")?;
    // Ascending below the number of nodes, so `evaluate` meets every pivot.
    ascending(pivots.iter().map(|pivot| pivot.node), nodes.len())?;
    let (mut pivots, mut taken) =
        (pivots.iter().peekable(), vec![false; goal.system.state_count()]);
    formula::evaluate(goal, observed, nodes, arithmetic, |index, vector| {
        let Some(pivot) = pivots.next_if(|pivot| pivot.node as usize == index) else {
            return Ok(());
        };
        let clear = vector.iter().all(|(state, _)| !taken[*state as usize]);
        Rule::MinimalPivot.require(clear, "it is not 0 at an earlier pivot's state")?;
        Rule::MinimalPivot
            .require(entry(vector, pivot.state).is_some(), "it is 0 at its own state")?;
        taken[pivot.state as usize] = true;
        Ok(())
    })
}
